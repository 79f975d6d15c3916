//go:build linux

package bench

import (
	"flag"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

var (
	address = flag.String("address", "sctp+udp://127.0.0.1:0", "where the AMF's end listens")
	binary  = flag.String("binary", "", "the pwsim binary")
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

var (
	plmn       = must(cells.ParsePLMN("001-01"))
	acceptance = must(ngap.Encode(&ap.SetupResponse{
		Name: "amf", GUAMIs: []ap.GUAMI{{PLMN: plmn}}, PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{{SST: 1}}}},
	}))
)

func generate(nodes, cellsEach int, amf string) ran.Network {
	n := must(network.Flags{AMFs: []string{amf}, Nodes: nodes, Cells: cellsEach}.Network())
	quiet := ran.DefaultSettings()
	quiet.RestartAtStart, quiet.SetupTimeout = false, time.Minute
	for i := range n.Nodes {
		n.Nodes[i].Settings = quiet
	}
	return n
}

// flood is one page of text. Alternating serials make each replace the last.
func flood(serial int, period time.Duration, broadcasts uint16, area cells.Area) []byte {
	w := cbcf.Warning{
		Key:  dedupe.Key{MessageID: 4380, Serial: dedupe.Serial(serial)},
		Text: "This is a test.", Period: period, Broadcasts: broadcasts, Area: area,
	}
	return must(cbcf.NamfTransfer(must(w.Order()))).PDU
}

// cellList names n cells, starting with the first node's own.
func cellList(node ran.NodeConfig, n int) cells.Area {
	area := cells.Area{Form: cells.ByCell}
	for id := node.ID; len(area.Cells) < n; id.ID++ {
		for _, c := range node.Cells[:min(len(node.Cells), n-len(area.Cells))] {
			area.Cells = append(area.Cells, id.CGI(c.ID))
		}
	}
	return area
}

// sink is a Host that keeps only the latest message.
type sink struct{ last []byte }

func (*sink) Dial(int)                 {}
func (*sink) Hangup(int)               {}
func (s *sink) Send(_ int, pdu []byte) { s.last = pdu }

func upNode(config ran.NodeConfig, host *sink, counters *ran.Counters) *ran.Node {
	n := must(ran.NewNode(config, []string{"a"}, 0, host, ran.NodeOptions{Counters: counters}))
	n.Advance(0)
	n.Connected(0, 0)
	n.Receive(0, 0, acceptance)
	return n
}

// linkedFleet starts nodes, and returns the AMF's end of each link after NG Setup.
func linkedFleet(b *testing.B, nodes int) (*ran.Fleet, []transport.Conn) {
	listener := listen()
	fleet := must(ran.Start(generate(nodes, 3, listener.Addr().String()), ran.Options{Heartbeat: calm, Ramp: time.Duration(nodes) * time.Millisecond / 2}))
	conns := make([]transport.Conn, nodes)
	for i := range conns {
		conns[i] = must(listener.Accept())
		must(conns[i].Receive())
		check(conns[i].Send(acceptance))
	}
	check(fleet.WaitUp(b.Context()))
	check(listener.Close())
	return fleet, conns
}

// calm keeps heartbeats out of the figures.
const calm = time.Hour

func listen() transport.Listener {
	return must(transport.Listen(must(transport.ParseAddress(ngap.Protocol, *address)), transport.Options{Heartbeat: calm}))
}

func abort(conns []transport.Conn) {
	for _, c := range conns {
		c.Abort()
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// held is the live heap and the stacks.
func held() float64 {
	runtime.GC()
	runtime.GC() // pools are emptied by the second
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc + m.StackInuse)
}

// figures replaces the time per run, which means nothing here, with named figures.
func figures(b *testing.B, byUnit map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range byUnit {
		b.ReportMetric(value, unit)
	}
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
