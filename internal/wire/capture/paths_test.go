package capture

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// seen is a packet as a capture has it.
type seen struct {
	at     time.Duration
	packet []byte
}

func timed(packets ...[]seen) []byte {
	file := slices.Concat(little.section(), little.device(101))
	for _, s := range slices.Concat(packets...) {
		file = append(file, little.frame(0, uint64(s.at.Microseconds()), s.packet)...)
	}
	return file
}

// service is an association through address translation. The node sends from node to
// front, and the pod gets that from masked.
type service struct {
	node, front, masked, pod string
	// tag is the one towards the pod, and tag+1 the one from it.
	tag uint32
}

func hop(at time.Duration, from, to string, ttl uint8, tag uint32, chunks ...[]byte) seen {
	src, dst := netip.MustParseAddrPort(from), netip.MustParseAddrPort(to)
	packet := ipv4(src.Addr(), dst.Addr(), 132, 0, sctpBetween(src.Port(), dst.Port(), tag, chunks...))
	packet[8] = ttl
	return seen{at, packet}
}

func (s service) up(at time.Duration, tag uint32, chunks ...[]byte) []seen {
	return []seen{hop(at, s.node, s.front, 64, tag, chunks...), hop(at+20*time.Microsecond, s.masked, s.pod, 63, tag, chunks...)}
}

func (s service) down(at time.Duration, chunks ...[]byte) []seen {
	return []seen{hop(at, s.pod, s.masked, 64, s.tag+1, chunks...), hop(at+20*time.Microsecond, s.front, s.node, 63, s.tag+1, chunks...)}
}

func (s service) handshake(at time.Duration) []seen {
	return slices.Concat(s.up(at, 0, chunk(1, 0, wire(s.tag+1, uint32(1<<16), uint16(1), uint16(1), uint32(7)))),
		s.down(at, chunk(2, 0, wire(s.tag, uint32(1<<16), uint16(1), uint16(1), uint32(7)))))
}

// exchange is a request to the node, and a message back.
func (s service) exchange(at time.Duration) []seen {
	return slices.Concat(s.down(at, data(whole, 7, 0, request)), s.up(at+time.Millisecond, s.tag, data(whole, 7, 0, cancel)))
}

// lines is what exchange must be read as.
func (s service) lines() []string { return []string{s.pod + " > " + s.node, s.node + " > " + s.pod} }

type translation struct {
	file  []byte
	want  []string
	stats Stats
}

func translations() map[string]translation {
	const s = time.Second
	nodePort := service{"198.51.100.1:40001", "192.0.2.10:31412", "10.244.0.1:1234", "10.244.0.7:38412", 0x5eed0000}
	clusterIP := service{nodePort.node, "10.96.0.5:38412", nodePort.node, nodePort.pod, nodePort.tag}
	secondPod := service{nodePort.node, nodePort.front, "10.244.0.1:1234", "10.244.0.8:38412", 0x77770000}
	second := nodePort.down(s, data(whole, 8, 1, request))
	skewed := nodePort.exchange(s)
	skewed[0].at, skewed[3].at = 3*s, 3*s
	return map[string]translation{
		"NodePort":               {timed(nodePort.exchange(s)), nodePort.lines(), Stats{Translated: 2}},
		"NodePort, handshake":    {timed(nodePort.handshake(0), nodePort.exchange(s)), nodePort.lines(), Stats{Translated: 2}},
		"ClusterIP":              {timed(clusterIP.exchange(s)), clusterIP.lines(), Stats{Translated: 2}},
		"ClusterIP, handshake":   {timed(clusterIP.handshake(0), clusterIP.exchange(s)), clusterIP.lines(), Stats{Translated: 2}},
		"two pods":               {timed(nodePort.exchange(s), secondPod.exchange(s)), append(nodePort.lines(), secondPod.lines()...), Stats{Translated: 4}},
		"one copy of the answer": {timed(nodePort.exchange(s)[:3]), nodePort.lines(), Stats{Translated: 1}},
		"clocks that differ":     {timed(skewed[1:3], skewed[:1], skewed[3:]), nodePort.lines(), Stats{Translated: 2}},
		"begun between copies":   {timed(nodePort.exchange(0)[1:2], second), slices.Repeat(nodePort.lines()[:1], 2), Stats{Translated: 1}},
		"retransmitted":          {timed(second, nodePort.down(2*s, data(whole, 8, 1, request))), nodePort.lines()[:1], Stats{Translated: 2, Retransmissions: 1}},
		"in fragments": {timed(nodePort.down(0, data(flagBegin, 7, 0, request[:9])), nodePort.down(0, data(flagEnd, 8, 0, request[9:]))),
			nodePort.lines()[:1], Stats{Translated: 1}},
		"multi-homed, answered on the other path": {
			timed([]seen{hop(0, "10.0.0.1:38412", "10.0.0.2:1", 64, 9, data(whole, 7, 0, request)), hop(s, "10.1.0.1:38412", "10.1.0.2:1", 64, 9, data(whole, 7, 0, request)),
				hop(s, "10.1.0.2:1", "10.1.0.1:38412", 64, 8, data(whole, 7, 0, cancel))}),
			[]string{"10.0.0.1:38412 > 10.0.0.2:1", "10.0.0.2:1 > 10.0.0.1:38412"}, Stats{Retransmissions: 1}},
		"made-up tags on two ports": {
			timed([]seen{hop(0, "10.0.0.1:38412", "10.0.0.2:1", 64, 1, data(whole, 0, 0, request)), hop(0, "10.0.0.1:38412", "10.0.0.2:2", 64, 1, data(whole, 0, 0, request))}),
			[]string{"10.0.0.1:38412 > 10.0.0.2:1", "10.0.0.1:38412 > 10.0.0.2:2"}, Stats{}},
	}
}

func TestEachEndKeepsItsOwnAddress(t *testing.T) {
	for name, c := range translations() {
		r, messages := drained(t, c.file)
		var got []string
		for _, m := range messages {
			ends, corrected := r.OwnEnds()[m.Flow]
			if !corrected {
				ends = Ends{m.Src, m.Dst}
			}
			got = append(got, fmt.Sprint(ends.Src, " > ", ends.Dst))
		}
		c.stats.Frames = r.Stats().Frames
		if diff := cmp.Diff(c.want, got); diff != "" || r.Stats() != c.stats {
			t.Errorf("%s: %+v\n%s", name, r.Stats(), diff)
		}
	}
}

func TestPathsAreBounded(t *testing.T) {
	table := newFlowTable(&Stats{})
	for port := range uint16(maxPaths + 5) {
		table.add(path{netip.AddrPortFrom(amf4, port), netip.AddrPortFrom(node4, 2), 1 << 30}, sighting{}, 1, fragment{begin: true, end: true, data: cancel})
	}
	if len(table.byPath) != maxPaths || table.stats.Translated != maxPaths+4 {
		t.Errorf("%d paths, %+v", len(table.byPath), table.stats)
	}
	if table.remove(table.byTagAlone[1<<30]); len(table.byPath)+len(table.byEnds)+len(table.byTag)+len(table.byTagAlone) > 0 {
		t.Errorf("a removed flow is still in %+v", table)
	}
}
