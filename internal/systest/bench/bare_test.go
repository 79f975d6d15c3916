//go:build linux

package bench

import (
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// bare carries out the plan with the least that a generator can be, and returns this
// process's CPU time. Its links answer with octets that were made beforehand, and a
// plain net/http server counts the notifications without reading what they say.
func (p loadPlan) bare(b *testing.B) time.Duration {
	amf := startAMF(b)
	defer amf.stop()
	nodes := generate(p.nodes, 3, amf.n2).Nodes
	transfers, answers := p.rehearse(nodes[0])
	var setups [][]byte
	for _, config := range nodes {
		var host sink
		upNode(config, &host, nil)
		setups = append(setups, host.last)
	}

	cpu := cpuTime()
	var notified atomic.Int64
	callback, stopReceiver := bareReceiver(&notified)
	defer stopReceiver()
	dialer, n2 := transport.NewDialer(transport.Options{}), must(transport.ParseAddress(ngap.Protocol, amf.n2))
	for _, setup := range setups {
		c := must(dialer.Dial(b.Context(), n2))
		defer c.Abort()
		check(c.Send(setup))
		must(c.Receive())
		echo(c, func(request []byte) []byte { return answers[string(request)] })
	}
	client := must(namf.NewClient(amf.sbi, namf.ClientOptions{}))
	defer client.Close()
	must(client.Subscribe(b.Context(), namf.Subscription{Class: namf.ClassResponses, Callback: callback}))

	// As in pwsim load, a cancel goes halfway between two warnings.
	pace := time.NewTicker(time.Duration(float64(time.Second) / p.rate / 2))
	defer pace.Stop()
	for _, t := range transfers {
		must(client.Transfer(b.Context(), t))
		<-pace.C
	}
	for deadline := time.Now().Add(time.Minute); notified.Load() != int64(p.deliveries()); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("%d notifications, want %d", notified.Load(), p.deliveries())
		}
	}
	return cpuTime() - cpu
}

// rehearse returns each warning and its cancel, and what a node answers to them.
func (p loadPlan) rehearse(config ran.NodeConfig) (transfers []namf.Transfer, answers map[string][]byte) {
	var host sink
	node, answers := upNode(config, &host, nil), map[string][]byte{}
	for serial := range p.warnings {
		cancel := cbcf.Cancel{Key: dedupe.Key{MessageID: 4380, Serial: dedupe.Serial(serial)}}
		for _, request := range []cbcf.Request{cbcf.Raw{PDU: flood(serial, time.Hour, 9, cells.Area{})}, cancel} {
			t := must(cbcf.NamfTransfer(request))
			node.Receive(0, 0, t.PDU)
			transfers, answers[string(t.PDU)] = append(transfers, t), host.last
		}
	}
	return transfers, answers
}

func bareReceiver(count *atomic.Int64) (callback string, stop func()) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	server := &http.Server{Protocols: new(http.Protocols), ReadHeaderTimeout: time.Minute}
	server.Protocols.SetUnencryptedHTTP2(true)
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil {
			count.Add(1)
		}
		w.WriteHeader(http.StatusNoContent)
	})
	go func() { _ = server.Serve(listener) }() // it ends at Close
	return "http://" + listener.Addr().String(), func() { check(server.Close()) }
}
