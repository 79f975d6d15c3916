package alertserver

import (
	"context"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// retry sends an alert's chosen requests again. If one went out after all, cells
// drop the copy by its key. The caller holds intake.
func (s *Server) retry(r *record, chosen func(*delivery) bool) *refusal {
	var orders []cbcf.Order
	retried := map[*delivery]bool{}
	s.mu.Lock()
	// A cancel that went alone would not wait for a warning that is still on its way.
	waiting := slices.ContainsFunc(r.deliveries, func(d *delivery) bool { return d.warns() && d.pending() })
	for _, d := range r.deliveries {
		if !d.ended || !chosen(d) || d.warns() && r.stoppedBy != nil || !d.warns() && waiting {
			continue
		}
		if o, due := r.again(d.order); due {
			// An order for both kinds of core has two deliveries, and becomes two again.
			if len(orders) == 0 || orders[len(orders)-1].Message != o.Message {
				orders = append(orders, o)
			}
			retried[d] = true
		}
	}
	s.mu.Unlock()
	if refused := s.submit(r, orders); refused != nil {
		return refused
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	r.deliveries = slices.DeleteFunc(r.deliveries, func(d *delivery) bool { return retried[d] })
	return nil
}

func untaken(d *delivery) bool { return d.err != nil }

// keepRepeating makes up for what the cores and the cells have missed.
func (s *Server) keepRepeating(ctx context.Context) {
	tick := time.NewTicker(s.patience())
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		s.repeat()
	}
}

func (s *Server) repeat() {
	s.intake.Lock()
	defer s.intake.Unlock()
	stoppers := s.stoppers()
	// Only the holder of intake changes the list.
	for _, r := range s.records {
		stops := slices.Contains(stoppers, r)
		if stops {
			s.keepStopping(r)
		}
		s.repeatUnconfirmed(r, stops)
	}
}

// keepStopping repeats an Update or a Cancel that a core has missed, for as long as
// the warning that it stops can be on air. Nothing else would ever end that warning.
func (s *Server) keepStopping(r *record) {
	// Some nodes may be behind only the core that missed a cancel.
	refused := s.retry(r, func(d *delivery) bool { return untaken(d) || !d.warns() && d.missed && !s.opts.Via.Failover })
	if refused != nil {
		s.opts.Log("cannot repeat a cancel: " + refused.Error())
	}
}

// stoppers lists the alerts that stop one whose time has not run out.
func (s *Server) stoppers() (list []*record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range s.records {
		if r.stoppedBy != nil && r.hasTimeLeft() && !slices.Contains(list, r.stoppedBy) {
			list = append(list, r.stoppedBy)
		}
	}
	return list
}
