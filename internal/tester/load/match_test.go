package load

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// private stands for the trigger of an AMF that writes its own warning, always as
// 4375 and to all nodes, and cannot cancel.
type private struct {
	cbcf.Client
	serial func(dedupe.Serial) dedupe.Serial
}

func (p private) Send(ctx context.Context, o cbcf.Order) (cbcf.Receipt, error) {
	if o.Message.Type() != warning.TypeRequest {
		return cbcf.Receipt{}, fmt.Errorf("no %s can be sent", o.Message.Type())
	}
	return p.Client.Send(ctx, foreignWarning(p.serial(o.Key.Serial), cells.Area{}))
}

func foreignWarning(serial dedupe.Serial, area cells.Area) cbcf.Order {
	return testenv.Must(cbcf.Warning{Key: dedupe.Key{MessageID: 4375, Serial: serial}, Text: "Its own words", Broadcasts: 1, Area: area}.Order())
}

// spoil delays or, with a negative time, drops the warnings for the node with an id.
func spoil(id uint32, delay time.Duration) amf.Interceptor {
	return func(node cells.NodeID, _ bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		if node.ID != id || ngap.TypeOf(pdu) != warning.TypeRequest {
			deliver(node, pdu)
		} else if delay >= 0 {
			time.AfterFunc(delay, func() { deliver(node, pdu) })
		}
	}
}

func TestMatch(t *testing.T) {
	kept, fixed := func(s dedupe.Serial) dedupe.Serial { return s }, func(dedupe.Serial) dedupe.Serial { return 0x3000 }
	for name, c := range map[string]struct {
		match     cbcf.Match
		serial    func(dedupe.Serial) dedupe.Serial
		intercept amf.Interceptor
		lost      uint64
		text      string
	}{
		"serial":           {cbcf.MatchSerial, kept, nil, 0, "PASSED"},
		"serial, dropped":  {cbcf.MatchSerial, kept, spoil(2, -1), 10, "FAILED"},
		"serial, overdue":  {cbcf.MatchSerial, kept, spoil(2, 6*time.Second), 10, "arrived after the timeout"},
		"order":            {cbcf.MatchOrder, fixed, nil, 0, "PASSED"},
		"order, dropped":   {cbcf.MatchOrder, fixed, spoil(2, -1), 10, "FAILED"},
		"the key is wrong": {cbcf.MatchKey, kept, nil, 40, "use --match serial"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				opts, server := inMemory(t, network.Flags{Nodes: 4}, c.intercept)
				opts.UseTrigger(&cbcf.Trigger{Send: "never run"})
				opts.Match = c.match
				r := testenv.Must(start(t, opts))
				r.locked(func() { r.peers[0].client = private{cbcf.NewEmbeddedClient(server), c.serial} })
				got := r.Run(t.Context())
				wantFlow(t, got, report.Transfers, all(10))
				wantFlow(t, got, report.Warnings, report.Counts{Expected: 40, Delivered: 40 - c.lost, Lost: c.lost})
				wantFlow(t, got, report.Cancels, report.Counts{})
				wantText(t, got, c.text)
				time.Sleep(time.Minute)
			})
		})
	}
}

func TestObserve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// The nodes take TACs 1 and 2 in turn. AMF b never reaches the third, and a is slow to the fourth.
		_, b := inMemory(t, network.Flags{Nodes: 1}, spoil(3, -1))
		opts, a := inMemory(t, network.Flags{Nodes: 4, TAC: "1-2", AMFs: b.N2()}, spoil(4, 300*time.Millisecond))
		opts.Workload = workload.Observe
		area := func(tac cells.TAC) cells.Area {
			return cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: opts.Network.Nodes[0].ID.PLMN, TAC: tac}}}
		}
		send := func(at time.Duration, through *amf.Server, o cbcf.Order) {
			time.AfterFunc(at, func() { testenv.Must(cbcf.NewEmbeddedClient(through).Send(t.Context(), o)) })
		}
		send(time.Second, a, foreignWarning(1, cells.Area{}))
		send(2*time.Second, b, foreignWarning(1, cells.Area{}))
		send(3*time.Second, b, foreignWarning(2, area(2)))
		send(4*time.Second, b, foreignWarning(3, area(1)))
		_, got := run(t.Context(), t, opts)
		for i := range got.Observed {
			got.Observed[i].First = time.Time{}
		}
		copies := func(a, b uint64) map[string]uint64 {
			if a == 0 {
				return map[string]uint64{"b": b}
			}
			return map[string]uint64{"a": a, "b": b}
		}
		want := []report.Observation{
			{Kind: report.Warnings, MessageID: 4375, Serial: 1, Reached: 4, Copies: copies(4, 3), Spread: 300},
			{Kind: report.Warnings, MessageID: 4375, Serial: 2, Reached: 2, Copies: copies(0, 2)},
			{Kind: report.Warnings, MessageID: 4375, Serial: 3, Reached: 1, Missed: 1, MissedNodes: []string{opts.Network.Nodes[2].Name}, Copies: copies(0, 1)},
		}
		if diff := cmp.Diff(want, got.Observed); diff != "" {
			t.Error(diff)
		}
		wantText(t, got, "FAILED", "warnings through any: 1 (12.5%) lost")
	})
}

func TestObservingIsInconclusiveWithoutEvidence(t *testing.T) {
	for want, sends := range map[string]bool{"no warning and no cancel arrived": false, "its sender may not have named": true} {
		synctest.Test(t, func(t *testing.T) {
			opts, server := inMemory(t, network.Flags{Nodes: 2}, spoil(2, -1))
			if opts.Workload = workload.Observe; sends {
				time.AfterFunc(time.Second, func() {
					testenv.Must(cbcf.NewEmbeddedClient(server).Send(t.Context(), foreignWarning(1, cells.Area{})))
				})
			}
			_, got := run(t.Context(), t, opts)
			wantText(t, got, "INCONCLUSIVE", want)
		})
	}
}
