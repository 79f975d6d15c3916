package alertserver

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/warning"
)

// maxRepeatTicks is the longest wait between repeats, in ticks of keepRepeating.
const maxRepeatTicks = 64

// backOff spaces out the repeats for cells that never confirm.
type backOff struct {
	// cells is how many were unconfirmed at the last tick.
	cells, ticks int
}

// due counts a tick. Repeats come 1, 2, 4 and so on ticks after the number of
// unconfirmed cells last rose, which gives answers on their way one tick to arrive.
func (b *backOff) due(cells int) bool {
	if b.ticks++; cells > b.cells {
		b.ticks = 0
	}
	b.cells = cells
	return cells > 0 && b.ticks > 0 && (b.ticks&(b.ticks-1) == 0 || b.ticks%maxRepeatTicks == 0)
}

// repeatUnconfirmed sends the requests that a core took again, to the cells that have
// not confirmed them. A core also takes a request while nodes are disconnected from
// it, as most are just after its restart. stops is set while the alert's cancels matter.
func (s *Server) repeatUnconfirmed(r *record, stops bool) {
	var orders []cbcf.Order
	count := 0
	for _, o := range s.repeatable(r, stops) {
		if missing := s.unconfirmed(o); len(missing) > 0 {
			orders, count = append(orders, o.Within(missing)), count+len(missing)
		}
	}
	if !r.repeats.due(count) {
		return
	}
	line := "sent again for " + text.Count(count, "missing confirmation")
	// The alert's report keeps to its own requests, and the Server's log has any failure of these.
	if err := s.centre.SubmitAll(orders, s.opts.Via, cbcf.Untracked); err != nil {
		line = "cannot be sent again: " + err.Error()
	}
	s.opts.Log(fmt.Sprintf("%s %s: %s", r.kind, input.Quote(r.plan.Alert.Identifier), line))
}

// repeatable lists the orders that a core has taken and that still hold. It leaves out
// a warning that is not concurrent, whose repeat could replace a later one.
func (s *Server) repeatable(r *record, stops bool) (orders []cbcf.Order) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, d := range r.deliveries {
		holds := stops
		if m, warns := d.order.Message.(*warning.Request); warns {
			holds = m.Concurrent && r.stoppedBy == nil
		}
		if o, due := r.again(d.order); holds && due && d.ended && d.err == nil {
			orders = append(orders, o)
		}
	}
	return orders
}

// unconfirmed lists the cells in which an order may not have had its effect.
func (s *Server) unconfirmed(o cbcf.Order) (missing []cells.CGI) {
	// A failed cell may have restarted unheard. A node's answer that left a cell out may
	// have been to a reload or a repeat for its other cells.
	doubtful := []audit.State{audit.Unconfirmed, audit.Interrupted, audit.Failed, audit.NotScheduled}
	if _, cancels := o.Message.(*warning.Cancel); cancels {
		doubtful = append(doubtful, audit.Stopping)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Since(s.opts.CBCF.Epoch)
	for _, cell := range o.Area().Cells {
		if slices.Contains(doubtful, s.watch.Find(now, o.Key, cell).State) {
			missing = append(missing, cell)
		}
	}
	return missing
}
