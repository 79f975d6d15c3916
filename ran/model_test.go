package ran_test

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// This file is a second, deliberately plain statement of the rules. It shares no
// logic with the node: it counts time in ticks and looks at everything on each.

const (
	ticksPerSecond = 25
	ticksPerSlot   = 4 // si-Periodicity, 160 ms
	pieceSize      = 10
)

type modelWarning struct {
	key           dedupe.Key
	amfs          map[int]bool
	sib           string // of the content
	segments      int
	period        int
	wanted        int // passes; -1 is endless
	passes, count int
	due, started  int
	segment       int
	spoiled       bool

	primariesLeft, primaryDue, primaries int
	waitsForPrimary                      bool

	// Once it has ended:
	endedAt  int
	finished bool
}

func (w *modelWarning) broadcasts() int {
	if w.segments == 0 {
		return w.primaries
	}
	return w.count
}

func (w *modelWarning) hasContentLeft() bool { return w.segments > 0 && w.passes != w.wanted }

type modelCell struct {
	cells.Cell
	state              string
	refuses, announced bool
	onAir, ended       []*modelWarning
	freeAt             map[string]int
	// The truth, which no fault erases.
	byKey map[dedupe.Key]int
	bySIB map[string]int
}

type model struct {
	node                     cells.NodeID
	cells                    []*modelCell
	now                      int
	window, limit, primaries int
}

func (m *model) advanceTo(tick int) {
	for m.play(); m.now < tick; m.play() {
		m.now++
	}
}

func (m *model) play() {
	for _, c := range m.cells {
		m.sendPrimary(c)
		m.sendContent(c, "secondary")
		m.sendContent(c, "cmas")
		for _, w := range slices.Clone(c.onAir) {
			if w.primariesLeft == 0 && !w.hasContentLeft() {
				m.end(c, w, true)
			}
		}
	}
}

func (m *model) sendPrimary(c *modelCell) {
	var next *modelWarning
	for _, w := range c.onAir {
		if w.primariesLeft > 0 && w.primaryDue <= m.now && (next == nil || w.primaryDue < next.primaryDue) {
			next = w
		}
	}
	if next == nil || m.now < c.freeAt["primary"] {
		return
	}
	c.freeAt["primary"], next.primaryDue = m.now+ticksPerSlot, m.now+ticksPerSlot
	next.primariesLeft--
	if next.waitsForPrimary {
		next.waitsForPrimary, next.due = false, m.now
	}
	if c.state == "ready" {
		next.primaries++
		c.bySIB["primary"]++
		if next.segments == 0 {
			c.byKey[next.key]++
		}
	}
}

func (m *model) sendContent(c *modelCell, sib string) {
	var next *modelWarning
	for _, w := range c.onAir {
		if w.sib != sib || !w.hasContentLeft() || w.waitsForPrimary || w.due > m.now {
			continue
		}
		if w.segment > 0 {
			next = w
			break
		}
		if next == nil || w.due < next.due {
			next = w
		}
	}
	if next == nil || m.now < c.freeAt[sib] {
		return
	}
	c.freeAt[sib] = m.now + ticksPerSlot
	if next.segment == 0 {
		next.started, next.spoiled = m.now, false
	}
	next.spoiled = next.spoiled || c.state != "ready"
	if next.segment++; next.segment < next.segments {
		return
	}
	next.segment, next.due = 0, next.started+next.period
	next.passes++
	if !next.spoiled {
		next.count++
		c.byKey[next.key]++
		c.bySIB[sib]++
	}
}

func (m *model) end(c *modelCell, w *modelWarning, finished bool) {
	c.onAir = slices.DeleteFunc(c.onAir, func(o *modelWarning) bool { return o == w })
	w.endedAt, w.finished = m.now, finished
	c.ended = append([]*modelWarning{w}, c.ended...)
}

func find(list []*modelWarning, key dedupe.Key) *modelWarning {
	for _, w := range list {
		if w.key == key {
			return w
		}
	}
	return nil
}

func (m *model) plmns(c *modelCell) []cells.PLMN {
	if c.PLMNs == nil {
		return []cells.PLMN{m.node.PLMN}
	}
	return c.PLMNs
}

func (m *model) cgi(c *modelCell) cells.CGI {
	cgi := m.node.CGI(c.ID)
	cgi.PLMN = m.plmns(c)[0]
	return cgi
}

func (m *model) inTAI(c *modelCell, tai cells.TAI) bool {
	return tai.TAC == c.TAC && slices.Contains(m.plmns(c), tai.PLMN)
}

func (m *model) covers(a cells.Area, c *modelCell) bool {
	return a.Form == cells.Everywhere ||
		slices.Contains(a.Cells, m.cgi(c)) ||
		slices.ContainsFunc(a.TAIs, func(tai cells.TAI) bool { return m.inTAI(c, tai) }) ||
		slices.ContainsFunc(a.EmergencyAreas, func(id cells.EmergencyAreaID) bool { return slices.Contains(c.EmergencyAreas, id) })
}

func (m *model) newWarning(r *warning.Request, amf int) *modelWarning {
	w := &modelWarning{key: r.Key, amfs: map[int]bool{amf: true}, sib: "cmas", due: m.now, primaryDue: m.now}
	if r.Key.MessageID < 4360 {
		w.sib = "secondary"
	}
	if r.WarningType != nil {
		w.primariesLeft, w.waitsForPrimary = m.primaries, true
	}
	switch {
	case r.Content == nil || r.DCS == nil:
	case r.Broadcasts == 0 && r.Period > 0 && r.Concurrent:
		w.wanted = -1
	case r.Broadcasts == 1 || r.Broadcasts > 1 && r.Period > 0:
		w.wanted = int(r.Broadcasts)
	}
	if w.wanted != 0 {
		w.segments, w.period = (len(r.Content)+pieceSize-1)/pieceSize, int(r.Period)*ticksPerSecond
	}
	return w
}

// write returns the cells of the Completed list, and whether any saw a copy.
func (m *model) write(r *warning.Request, amf int) (listed map[cells.ID]int, copied bool) {
	listed = map[cells.ID]int{}
	for _, c := range m.cells {
		if !m.covers(r.Area, c) || c.refuses {
			continue
		}
		if w := find(c.onAir, r.Key); w != nil {
			w.amfs[amf], listed[c.ID], copied = true, 0, true
			continue
		}
		if w := find(c.ended, r.Key); w != nil && m.now-w.endedAt < m.window && !w.amfs[amf] {
			if w.amfs[amf], copied = true, true; w.finished {
				listed[c.ID] = 0
			}
			continue
		}
		w := m.newWarning(r, amf)
		if w.segments == 0 && w.primariesLeft == 0 || r.Concurrent && len(c.onAir) >= m.limit {
			continue
		}
		for !r.Concurrent && len(c.onAir) > 0 {
			m.end(c, c.onAir[0], false)
		}
		c.onAir, listed[c.ID] = append(c.onAir, w), 0
	}
	return listed, copied
}

func (m *model) cancel(r *warning.Cancel) map[cells.ID]int {
	listed := map[cells.ID]int{}
	for _, c := range m.cells {
		for _, w := range slices.Clone(c.onAir) {
			if m.covers(r.Area, c) && (r.All || w.key == r.Key) {
				if m.end(c, w, false); r.All {
					listed[c.ID] = 0
				} else {
					listed[c.ID] = w.broadcasts()
				}
			}
		}
	}
	return listed
}

// fault returns how many cells a Failure and a Restart Indication should name.
func (m *model) fault(f ran.Fault) (failed, restarted int) {
	states := map[ran.FaultKind]string{ran.Fail: "failed", ran.Bar: "barred", ran.Sleep: "asleep", ran.Disable: "disabled"}
	for _, c := range m.cells {
		if len(f.Cells) > 0 && !slices.Contains(f.Cells, c.ID) {
			continue
		}
		if f.Kind == ran.Move {
			c.EmergencyAreas = f.EmergencyAreas
		}
		switch {
		case states[f.Kind] != "":
			c.state = states[f.Kind]
			if !f.Silent || f.Kind == ran.Fail || f.Kind == ran.Disable {
				c.refuses, c.onAir, c.ended = true, nil, nil
			}
			if !f.Silent {
				c.announced, failed = true, failed+1
			}
		case f.Kind == ran.Restart, f.Kind == ran.Resume && c.announced, f.Kind == ran.Move && !f.Silent && c.state == "ready":
			c.state, c.refuses, c.announced, c.onAir, c.ended = "ready", false, false, nil, nil
			if !f.Silent {
				restarted++
			}
		case f.Kind == ran.Resume:
			c.state, c.refuses = "ready", false
		}
	}
	return failed, restarted
}

func (m *model) query(key dedupe.Key) (answers []ran.Answer) {
	for _, c := range m.cells {
		answer := ran.Answer{Cell: c.ID, Cause: "no-such-warning"}
		if c.state != "ready" {
			answer.Cause = c.state
		} else if w := find(slices.Concat(c.onAir, c.ended[:min(16, len(c.ended))]), key); w != nil {
			answer = ran.Answer{Cell: c.ID, Count: uint32(w.broadcasts())}
		}
		answers = append(answers, answer)
	}
	return answers
}
