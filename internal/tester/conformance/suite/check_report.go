package suite

import (
	"cmp"
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Words are what the sender's interface calls the things that these checks look for.
type Words struct {
	// Receiver gets a Report, such as "the subscriber" and "notification".
	Receiver, Report string
	// EmptyList names the nodes without a list, and Asking is the flag that asks for reports.
	EmptyList, Asking string
}

// CheckWarningReport expects the cells in which two nodes have scheduled a warning.
func (t *Testbed) CheckWarningReport(ctx context.Context) Outcome {
	x, o := t.Deliver(ctx, t.Warning(t.First, t.Second), To(t.First, t.Second).Reporting(), t.First, t.Second)
	if !o.Passed() {
		return o
	}
	return t.awaitCells(ctx, warning.TypeResponse, x.Key, ReportsWarnings)
}

// CheckCancelReport expects the counts of the cells in which two nodes have stopped a warning.
func (t *Testbed) CheckCancelReport(ctx context.Context) Outcome {
	w := t.Warning(t.First, t.Second)
	if _, o := t.Deliver(ctx, w, To(t.First, t.Second), t.First, t.Second); !o.Passed() {
		return o
	}
	// Earlier warnings may hold the air, and a count of 0 would prove little.
	t.AwaitFor(ctx, airTime, func() bool { return t.aired(w.Key) == len(w.Area.Cells) })
	if _, o := t.Deliver(ctx, CancelOf(w), In(t.TAI(t.First)).Reporting(), t.First, t.Second); !o.Passed() {
		return o
	}
	return t.awaitCells(ctx, warning.TypeCancelResponse, w.Key, ReportsCancels)
}

// Listed returns the cells of a node's response, if it has this key.
func Listed(m ap.Message, key dedupe.Key) (listed []cells.Reported, ok bool) {
	switch m := m.(type) {
	case *warning.Response:
		listed, ok = warning.Listed(m.Completed), m.Key == key
	case *warning.CancelResponse:
		listed, ok = warning.Listed(m.Cancelled), m.Key == key
	}
	if !ok {
		return nil, false
	}
	return listed, true
}

// responses returns what the nodes of the first one's RAT have answered so far.
func (t *Testbed) responses(kind warning.Type, key dedupe.Key) (all []cells.Reported, empty []cells.NodeID) {
	for _, node := range t.peersIn(t.TAI(t.First)) {
		for _, pdu := range t.Sent(node, kind) {
			listed, ok := Listed(t.Protocol.Receive(pdu).Message, key)
			if all = append(all, listed...); ok && len(listed) == 0 {
				empty = append(empty, t.ID(node))
			}
		}
	}
	return all, empty
}

func sortedOnce(list []cells.Reported) []cells.Reported {
	slices.SortFunc(list, func(a, b cells.Reported) int {
		return cmp.Or(cmp.Compare(a.CGI.Identity, b.CGI.Identity), cmp.Compare(a.Broadcasts, b.Broadcasts))
	})
	return slices.Compact(list)
}

// awaitCells expects what the first two nodes reported, in one message or in several.
func (t *Testbed) awaitCells(ctx context.Context, kind warning.Type, key dedupe.Key, shows Ability) Outcome {
	var got Reports
	read := func() bool {
		got = t.sender.Reported(kind, key)
		got.Cells = sortedOnce(got.Cells)
		return got.CellsErr != nil || len(got.Cells) >= len(t.CellsOf(t.First, t.Second).Cells)
	}
	if t.Await(ctx, read) {
		t.Settle(ctx) // for cells that no node reported
		read()
	}
	if got.Messages == 0 {
		return NotSupported.Because("no %s with the nodes' %s reached %s within %s", t.Words.Report, t.Protocol.MessageName(kind), t.Words.Receiver, t.Timeout)
	}
	t.Works[shows] = true
	if got.CellsErr != nil {
		return Fail.Because("%v", got.CellsErr)
	}
	if want, _ := t.responses(kind, key); !slices.Equal(got.Cells, sortedOnce(want)) {
		return Fail.Because("the nodes reported the cells and counts %v, but %s got %v", sortedOnce(want), t.Words.Receiver, got.Cells[:min(len(got.Cells), 8)])
	}
	return Pass.Because("the cells of both nodes came in %s", text.Count(got.Messages, t.Words.Report))
}

// CheckEmptyAreaOfWarning expects the nodes that have no cell in a warning's area.
func (t *Testbed) CheckEmptyAreaOfWarning(ctx context.Context) Outcome {
	x, o := t.Deliver(ctx, t.Warning(t.First), To(t.First, t.Second).Reporting(), t.First, t.Second)
	if !o.Passed() {
		return o
	}
	return t.awaitEmpty(ctx, warning.TypeResponse, x.Key)
}

// CheckEmptyAreaOfCancel expects the nodes that had nothing to stop.
func (t *Testbed) CheckEmptyAreaOfCancel(ctx context.Context) Outcome {
	w := t.Warning(t.First)
	if _, o := t.Deliver(ctx, w, To(t.First), t.First); !o.Passed() {
		return o
	}
	if _, o := t.Deliver(ctx, CancelOf(w), In(t.TAI(t.First)).Reporting(), t.First, t.Second); !o.Passed() {
		return o
	}
	return t.awaitEmpty(ctx, warning.TypeCancelResponse, w.Key)
}

// awaitEmpty expects the nodes that answered without a list, of which the second
// is one and the first is not. Real nodes of the TAI may be named too.
func (t *Testbed) awaitEmpty(ctx context.Context, kind warning.Type, key dedupe.Key) Outcome {
	var got Reports
	var missing []cells.NodeID
	read := func() bool {
		_, want := t.responses(kind, key)
		got = t.sender.Reported(kind, key)
		missing = slices.DeleteFunc(append(want, t.ID(t.Second)), func(n cells.NodeID) bool { return slices.Contains(got.Empty, n) })
		return got.EmptyErr != nil || len(missing) == 0
	}
	if t.Await(ctx, read) {
		t.Settle(ctx)
		t.Await(ctx, read)
	}
	switch list := t.Words.EmptyList; {
	case got.EmptyErr != nil:
		return Fail.Because("%v", got.EmptyErr)
	case len(got.Empty) == 0:
		return NotSupported.Because("no %s came for a node that answered without a list", list)
	case slices.Contains(got.Empty, t.ID(t.First)):
		return Fail.Because("the %s names %s, which answered with a list", list, t.ID(t.First))
	case len(missing) > 0:
		return Fail.Because("the %s has %v, but not %s", list, got.Empty[:min(len(got.Empty), 4)], missing[0])
	}
	return Pass.Because("the %s names each node that answered without a list", t.Words.EmptyList)
}

// CheckUnasked expects no report on a warning that did not ask for one, nor on
// such a cancel if the core reports on cancels.
func (t *Testbed) CheckUnasked(ctx context.Context) Outcome {
	unasked, asked := t.Warning(t.First), t.Warning(t.First)
	o := t.unreported(ctx, warning.TypeResponse, unasked, asked, To(t.First))
	if o.Passed() && t.Works[ReportsCancels] {
		// The roles change, because a core may remember the flag by the key.
		return t.unreported(ctx, warning.TypeCancelResponse, CancelOf(asked), CancelOf(unasked), In(t.TAI(t.First)))
	}
	return o
}

// unreported sends a second request that does ask. Once its report is in, the
// first one's would have come too, however slow the core is.
func (t *Testbed) unreported(ctx context.Context, kind warning.Type, unasked, asked warning.Message, r Route) Outcome {
	x, o := t.Deliver(ctx, unasked, r, t.First)
	if !o.Passed() {
		return o
	}
	control, o := t.Deliver(ctx, asked, r.Reporting(), t.First)
	if !o.Passed() {
		return o
	}
	if !t.Await(ctx, func() bool { return t.sender.Reported(kind, control.Key).Messages > 0 }) {
		return Inconclusive.Because("a response that was asked for did not come either")
	}
	t.Settle(ctx)
	if t.sender.Reported(kind, x.Key).Messages > 0 {
		return Fail.Because("a %s was passed on although %s was not set", t.Protocol.MessageName(kind), t.Words.Asking)
	}
	return Pass.Because("nothing was passed on without %s", t.Words.Asking)
}
