package decode

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

const (
	// copyWindow is how far apart two messages may be and still belong together.
	copyWindow = 10 * time.Second
	maxSpells  = 5_000_000
)

var defaults = ran.DefaultSettings()

// verdict is what a Write-Replace Warning Request is to a cell, if it is not just new.
type verdict uint8

const (
	duplicate verdict = iota
	late
	// revived is a late copy that the node put on air again.
	revived
	reload
	replaces
)

// finding is one verdict for some cells of a node, or for the node as a whole.
type finding struct {
	verdict verdict
	// earlier is the request that this one copies or replaces, or the Restart
	// Indication that it follows.
	earlier *record
	// ender is what ended the warning before a late copy, or nil if it had finished.
	ender *record
	cells []*cell
}

// history is what a node has been through so far.
type history struct {
	// whole stands in for the cells when a request concerns none that is known.
	whole cell
	// touched is set from the first request or failure.
	touched bool
	// revival is the first copy that came back on air within pwsim's own window.
	revival *record
	air
}

// state is what a cell has been through so far.
type state struct {
	failed  bool
	restart *record
	// spells has the latest of each key, and live those that nothing has stopped.
	spells map[dedupe.Key]*spell
	live   []*spell
}

// spell is one stay of a warning in a cell.
type spell struct {
	first, ender *record
	via          []*amf
	// until is when it ends: by its schedule, unless ender comes first.
	until time.Duration
	// stopped is set even after until, since a busy cell runs behind the schedule.
	stopped bool
	passes  int
}

type echoKey struct {
	node *node
	pdu  *pdu
}

type echo struct {
	first *record
	via   []*amf
}

type judge struct {
	firsts map[dedupe.Key]*record
	echoes map[echoKey]*echo
	spells int
}

// judge follows every cell through the capture. Like a node it decides per cell,
// which is what tells a reload from a duplicate.
func (c *Capture) judge() error {
	j := judge{firsts: map[dedupe.Key]*record{}, echoes: map[echoKey]*echo{}}
	for i, r := range c.records {
		if j.spells > maxSpells {
			c.records, c.end = c.records[:i], r.time
			return input.Mistake(fmt.Sprintf("frame %d: the limit of %d warnings in cells is reached", r.frame, maxSpells), cutRemedy)
		}
		switch r.role {
		case onAir:
			r.node.hear(r)
		case indication:
			j.indicate(r)
		case request:
			r.node.touched = true
			if m, ok := r.message.(*warning.Request); ok && !r.refused() {
				j.write(r, m)
			} else if m, ok := r.message.(*warning.Cancel); ok && !r.refused() {
				j.cancel(r, m)
			}
		}
	}
	return nil
}

// markCopy notes whether the same octets just passed between the node and another AMF.
func (j *judge) markCopy(r *record) {
	key := echoKey{r.node, r.pdu}
	if e := j.echoes[key]; e != nil && r.at-e.first.at <= copyWindow && !slices.Contains(e.via, r.amf) {
		r.copyOf, e.via = e.first, append(e.via, r.amf)
	} else {
		j.echoes[key] = &echo{r, []*amf{r.amf}}
	}
}

func (j *judge) indicate(r *record) {
	if j.markCopy(r); r.copyOf != nil {
		r.routine = r.copyOf.routine
		return
	}
	n, failed := r.node, r.typ == warning.TypeFailure
	n.touched = n.touched || failed
	r.routine = !n.touched
	affected := n.listedIn(r)
	if len(affected) == len(n.cells) {
		affected[&n.whole] = true
	}
	for c := range affected {
		c.stopAll(r)
		if c.state = (state{failed: failed}); !failed {
			c.restart = r
		}
	}
}

// concerned is the cells in a request's area or in its response.
func concerned(r *record) (all []*cell, answered map[*cell]bool) {
	n := r.node
	if r.responded() {
		answered = n.listedIn(r.answer)
	}
	for c := range answered {
		all = append(all, c)
	}
	if n.table != nil {
		for _, i := range n.table.Match(r.area()).Cells {
			if !answered[n.cells[i]] {
				all = append(all, n.cells[i])
			}
		}
	}
	slices.SortFunc(all, func(a, b *cell) int { return int(a.ID) - int(b.ID) })
	return all, answered
}

func (j *judge) cancel(r *record, m *warning.Cancel) {
	j.markCopy(r)
	all, _ := concerned(r)
	for _, c := range append(all, &r.node.whole) {
		if m.All {
			c.stopAll(r)
		} else if s := c.spells[m.Key]; s != nil {
			s.stop(r)
		}
	}
}

func (j *judge) write(r *record, m *warning.Request) {
	if j.firsts[m.Key] == nil {
		j.firsts[m.Key] = r
	}
	all, answered := concerned(r)
	involved := false
	for _, c := range all {
		taken := answered[c] || r.answer == nil && !c.failed && m.Airs()
		involved = involved || taken || c.spells[m.Key] != nil
		j.writeCell(r, m, c, taken, answered[c])
	}
	if !involved {
		j.writeCell(r, m, &r.node.whole, true, false)
	}
}

func (j *judge) writeCell(r *record, m *warning.Request, c *cell, taken, answered bool) {
	s := c.spells[m.Key]
	switch {
	case s == nil:
		if taken && c.restart != nil && j.firsts[m.Key].before(c.restart) {
			r.find(finding{verdict: reload, earlier: c.restart}, c)
		}
	case !s.stopped && r.at <= s.until:
		r.find(finding{verdict: duplicate, earlier: s.first}, c)
		s.via, taken = with(s.via, r.amf), false
	case slices.Contains(s.via, r.amf):
		// An AMF that had delivered it is asking anew.
	case s.ender != nil && answered:
		r.find(finding{verdict: revived, earlier: s.first, ender: s.ender}, c)
		if r.node.revival == nil && r.at-s.until < defaults.LateCopyWindow {
			r.node.revival = r
		}
	default:
		r.find(finding{verdict: late, earlier: s.first, ender: s.ender}, c)
		s.via = with(s.via, r.amf)
		// The response lists the cell whether or not a finished warning starts again.
		taken = answered && (r.node.revival != nil || r.at-s.until >= defaults.LateCopyWindow)
	}
	if taken {
		j.start(r, m, c)
	}
}

func (j *judge) start(r *record, m *warning.Request, c *cell) {
	if !m.Concurrent && m.Airs() {
		for _, s := range c.live {
			if s.stop(r); s.ender == r && c.node != nil {
				r.find(finding{verdict: replaces, earlier: s.first}, c)
			}
		}
		c.live = nil
	}
	s := &spell{first: r, via: []*amf{r.amf}, until: r.at + defaults.SIPeriodicity}
	if period := m.Interval(); m.AirsContent() && (m.Broadcasts == 0 || period > maxSpan/time.Duration(m.Broadcasts)) {
		s.until += maxSpan
	} else if m.AirsContent() {
		s.until += time.Duration(m.Broadcasts-1) * period
	}
	if c.spells == nil {
		c.spells = map[dedupe.Key]*spell{}
	}
	c.spells[m.Key], c.live = s, append(c.live, s)
	j.spells++
	c.node.schedule(c, r)
}

func (s *spell) stop(by *record) {
	if !s.stopped && by.at <= s.until {
		s.ender, s.until = by, by.at
	}
	s.stopped = true
}

func (c *cell) stopAll(by *record) {
	for _, s := range c.live {
		s.stop(by)
	}
	c.live = nil
}

func (r *record) before(o *record) bool { return r.at < o.at || r.at == o.at && r.frame < o.frame }

func (r *record) find(f finding, c *cell) {
	i := slices.IndexFunc(r.findings, func(o finding) bool {
		return o.verdict == f.verdict && o.earlier == f.earlier && o.ender == f.ender
	})
	if i < 0 {
		i, r.findings = len(r.findings), append(r.findings, f)
	}
	if c.node != nil {
		r.findings[i].cells = append(r.findings[i].cells, c)
	}
}

// with adds an item to a short list, unless it is there.
func with[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
