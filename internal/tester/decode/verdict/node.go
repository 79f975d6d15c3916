package verdict

import (
	"math"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scheduler"
)

// node is a captured node, as a pwsim node would be after the same requests.
type node struct {
	*exchange.Node
	judge    *judge
	settings *ran.Settings
	air      *scheduler.Scheduler
	// cells is by Cell.Index. One more, at the end, stands for the cells that no
	// message names.
	cells []cell
	sibs  map[dedupe.Key]*capturedSIBs
}

type cell struct {
	*exchange.Cell
	index   int
	failed  bool
	restart *exchange.Record
	// deliveries has the latest of each key.
	deliveries map[dedupe.Key]*delivery
}

// delivery is a warning that a cell accepted, and how it ended.
type delivery struct {
	request, endedBy *exchange.Record
	endedAt          time.Duration
	// memory holds only this warning and never forgets it, so that a copy is still
	// recognised when it comes after the node's late-copy window.
	memory dedupe.Memory
}

func (j *judge) newNode(captured *exchange.Node) *node {
	n := &node{Node: captured, judge: j, settings: ran.DefaultSettings(), cells: make([]cell, len(captured.Cells)+1)}
	// The responses show whether a cell had room, so the scheduler needs no limit.
	n.air = scheduler.New(len(n.cells), n.settings.SIPeriodicity, math.MaxInt)
	for i, c := range captured.Cells {
		n.cells[i] = cell{Cell: c, index: i}
	}
	n.unnamed().index = len(captured.Cells)
	j.Settings[captured] = n.settings
	return n
}

func (n *node) unnamed() *cell { return &n.cells[len(n.cells)-1] }

func (n *node) radio() sib.Radio {
	s := n.settings
	return sib.Radio{RAT: n.ID.RAT, Periodicity: s.SIPeriodicity, SegmentSize: s.SegmentSize, PrimarySends: s.PrimarySends}
}

type planKey struct {
	request *warning.Request
	radio   sib.Radio
}

// plan returns nil if the request puts nothing on air.
func (n *node) plan(m *warning.Request) *scheduler.Plan {
	j, key := n.judge, planKey{m, n.radio()}
	plan, known := j.plans[key]
	if !known {
		if b, err := key.radio.Prepare(m); err == nil {
			plan = new(b.Plan)
			plan.ID, j.keys = len(j.keys), append(j.keys, m.Key)
		}
		j.plans[key] = plan
	}
	return plan
}

// advance makes the broadcasts that are due up to and including now.
func (n *node) advance(now time.Duration) {
	for at := n.air.Next(); at <= now && n.judge.slots <= maxSlots; at = n.air.Next() {
		n.air.Advance(at, n.transmit)
	}
}

func (n *node) transmit(s *scheduler.Slot) {
	// A slot takes longer to find in a cell that holds very many warnings.
	n.judge.slots += 1 + n.air.Len(s.Cell)/64
	c := &n.cells[s.Cell]
	if s.Complete && n.HasSIBs {
		n.attributeSIB(c, s)
	}
	if s.Finished {
		n.end(c, s.Plan, s.At, nil, dedupe.Finished)
	}
}

// end notes that a warning has left a cell's schedule.
func (n *node) end(c *cell, plan *scheduler.Plan, at time.Duration, by *exchange.Record, how dedupe.Verdict) *delivery {
	key := n.judge.keys[plan.ID]
	d := c.deliveries[key]
	d.endedAt, d.endedBy = at, by
	d.memory.End(at, key, how, dedupe.Policy{Window: exchange.MaxSpan, AMFs: len(n.AMFs)})
	return d
}
