package city

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

var harbour = []ran.NodeConfig{{
	Name: "harbour", ID: cells.NodeID{PLMN: cells.PLMN{0, 0xf1, 0x10}, Bits: 24, ID: 1}, Slices: []cells.Slice{{SST: 1}},
	Cells: []cells.Cell{{ID: 1, TAC: 1, Position: &cells.Position{Lat: 53.55, Lon: 9.97}}},
}}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The stream goes past the point where its serial numbers start again.
func TestTheStreamLeavesRoomForOtherWarnings(t *testing.T) {
	stream, ends := Around(harbour).Stream(), map[dedupe.Key]time.Duration{}
	for i := range 300 {
		steps, err := stream.next()
		check(t, err)
		for _, step := range steps {
			now, onAir := time.Duration(i)*interval+step.at, 0
			for _, o := range step.orders {
				switch m := o.Message.(type) {
				case *warning.Cancel:
					if ends[m.Key] = now; m.All || !Sends(m.Key) {
						t.Fatalf("incident %d cancels %+v", i, m)
					}
				case *warning.Request:
					if !m.Concurrent || m.Broadcasts == 0 || m.Key.MessageID.IsETWS() || !Sends(m.Key) || len(m.Coordinates) == 0 {
						t.Fatalf("incident %d sends %+v", i, m)
					}
					if end, used := ends[m.Key]; used && step.at == 0 && end <= now && now-end < 30*time.Minute {
						t.Fatalf("%s comes again after %s", m.Key, now-end)
					}
					ends[m.Key] = now + time.Duration(uint32(m.Broadcasts)*m.Period)*time.Second
				}
			}
			for _, end := range ends {
				if end > now {
					onAir++
				}
			}
			if onAir < 1 || onAir > 4 {
				t.Fatalf("%d warnings are on air at %s", onAir, now)
			}
		}
	}
}

// rig is a city on two AMFs, with what its nodes have told.
type rig struct {
	Stage
	mu     sync.Mutex
	events []ran.Event
}

func start(t *testing.T, c *City) *rig {
	r, network := &rig{}, ran.Network{Nodes: slices.Concat(harbour, c.Nodes)}
	var peers []cbcf.Peer
	for _, name := range []string{"a", "b"} {
		server, err := amf.Start(amf.Options{Config: amf.Config{Name: name}, N2: []string{"mem://"}})
		check(t, err)
		t.Cleanup(func() { _ = server.Close() })
		network.AMFs, peers = append(network.AMFs, ran.AMF{Name: name, Address: server.N2()[0]}), append(peers, cbcf.Peer{Name: name, Embedded: server})
	}
	var err error
	// The test's restart comes soon after the nodes' start, and is no copy of that.
	r.Centre, err = cbcf.Start(t.Context(), cbcf.Options{AMFs: peers, Config: cbcf.Config{RestartWindow: -1}})
	check(t, err)
	t.Cleanup(func() { _ = r.Centre.Close() })
	r.Fleet, err = ran.Start(network, ran.Options{Events: ran.EventScheduled | ran.EventDuplicate | ran.EventCancelled | ran.EventLost | ran.EventReplaced, OnEvent: func(e ran.Event) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.events = append(r.events, e)
	}})
	check(t, err)
	t.Cleanup(func() { _ = r.Fleet.Close() })
	check(t, r.Fleet.WaitUp(t.Context()))
	return r
}

func (r *rig) count(kind ran.Kinds, serial dedupe.Serial) (n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.events {
		if e.Kind == kind && e.Key.Serial == serial {
			n++
		}
	}
	return n
}

func TestTheNodesSeeEachPlot(t *testing.T) {
	c := Around(harbour)
	r := start(t, c)
	var size []int // the cells of each incident's first warning
	for plan := c.Stream(); len(size) < 4; {
		steps, err := plan.next()
		check(t, err)
		size = append(size, 0)
		for _, o := range steps[0].orders {
			size[len(size)-1] += len(o.Area().Cells)
		}
	}
	const own = 0x3000
	check(t, r.Centre.Do(t.Context(), cbcf.Warning{Key: dedupe.Key{MessageID: 4371, Serial: own}, Text: "Mine", Period: time.Minute, Concurrent: true}, cbcf.Via{}))

	// In place of each pause, the test waits for what the nodes must have seen by then.
	type seen struct {
		kind   ran.Kinds
		serial dedupe.Serial
		least  int
	}
	pauses := [][]seen{
		{{ran.EventScheduled, own, c.Cells() + 1}}, {{ran.EventDuplicate, 0xe000, size[0]}}, {{ran.EventLost, 0xe000, 1}}, {{ran.EventScheduled, 0xe000, size[0] + 1}},
		nil, {{ran.EventScheduled, 0xe010, size[1]}}, {{ran.EventScheduled, 0xe011, size[1] + 1}, {ran.EventCancelled, 0xe010, size[1]}},
		nil, {{ran.EventScheduled, 0xe020, size[2]}}, {{ran.EventCancelled, 0xe020, size[2]}},
		nil, {{ran.EventScheduled, 0xe030, size[3]}}, {{ran.EventDuplicate, 0xe030, size[3]}},
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r.wait = func(context.Context, time.Duration) {
		for _, want := range pauses[0] {
			for end := time.Now().Add(20 * time.Second); r.count(want.kind, want.serial) < want.least; time.Sleep(5 * time.Millisecond) {
				if time.Now().After(end) {
					t.Fatalf("%d events for %+v", r.count(want.kind, want.serial), want)
				}
			}
		}
		if pauses = pauses[1:]; len(pauses) == 0 {
			stop()
		}
	}
	r.Say = func(line string) {
		if strings.HasPrefix(line, "could not") {
			t.Error(line)
		}
	}
	check(t, r.Play(ctx, c.Stream()))
	if ended := r.count(ran.EventCancelled, own) + r.count(ran.EventReplaced, own); ended > 0 || c.Cells() < 250 || slices.Min(size) < 10 {
		t.Errorf("the user's warning ended in %d of %d cells; the city's went to %v", ended, c.Cells(), size)
	}
}
