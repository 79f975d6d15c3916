package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

const maxSequenceRows = 300

// sequence is the message sequence chart. Each row is a drawing of its own, so
// that its words can wrap in a narrow window.
type sequence struct {
	lanes
	Rows    []*row
	Caveats []string
}

// The kinds of row, which are classes in the stylesheet.
const (
	narration = "say"
	remark    = "remark"
	fault     = "fault"
	arrived   = "arrived"
	dropped   = "dropped"
	lost      = "lost"
	departed  = "departed"
)

// row is one thing that happened at one instant, to any number of nodes.
type row struct {
	rowKey
	At, sent time.Duration
	count    int
	nodes    cellSet
	effects  cellGroups[string]
	// from and to are lanes. A row that is no message has only from.
	from, to []int
	// departure is the row that shows a delayed message being sent.
	departure *row
	Drawing   drawing
}

// rowKey is what the entries of one row have in common.
type rowKey struct {
	Kind, Text string
	// The names of nodes are left out of these.
	source, target play.Party
	outcome        string
	late           bool
}

func (h *history) sequence() sequence {
	s := sequence{lanes: h.lanes()}
	s.Caveats = s.folded
	end := h.HistoryEnd
	open := map[rowKey]*row{}
	for _, what := range h.sequenceEntries() {
		if what.At > end {
			break
		}
		s.add(open, what, h.tolerance)
	}
	for _, r := range s.Rows {
		if r.late {
			r.departure = &row{rowKey: r.rowKey, At: r.sent, count: r.count, nodes: r.nodes, from: r.from, to: r.to}
			r.departure.Kind = departed
			s.Rows = append(s.Rows, r.departure)
		}
	}
	slices.SortStableFunc(s.Rows, func(a, b *row) int { return cmp.Compare(a.At, b.At) })
	s.draw()
	if more := len(s.Rows) - maxSequenceRows; more > 0 {
		s.Caveats = append(s.Caveats, fmt.Sprintf("The chart leaves out its last %s, from %s on.", text.Count(more, "row"), clock(s.Rows[maxSequenceRows].At)))
		s.Rows = s.Rows[:maxSequenceRows]
	}
	if end != ran.Never {
		s.Caveats = append(s.Caveats, fmt.Sprintf("The run's history was full at %s: rows at that time are incomplete, and nothing later is drawn.", clock(end)))
	}
	return s
}

func (s *sequence) add(open map[rowKey]*row, what *sequenceEntry, tolerance time.Duration) {
	about, node, sent := rowKeyOf(what, tolerance)
	r := open[about]
	if r == nil || what.At-r.At > tolerance || (sent-r.sent).Abs() > tolerance || what.Message != nil && r.nodes.has(node) {
		r = &row{rowKey: about, At: what.At, sent: sent, nodes: cellSet{}}
		open[about], s.Rows = r, append(s.Rows, r)
	}
	r.count++
	switch m := what.Message; {
	case about.Kind == narration:
		clear(open) // later entries must not join a row above the narration
	case m != nil:
		r.from, r.to = s.with(r.from, m.From), s.with(r.to, m.To)
		if node != "" {
			r.nodes.add(node)
		}
	case what.Event != nil:
		r.from = s.with(r.from, play.Party{Role: play.Node, Name: node})
		r.nodes.addEvent(what.Event)
	default:
		r.from = s.with(r.from, about.source)
	}
	for _, e := range what.effects {
		r.effects.of(describeEvent(e)).addEvent(e)
	}
}

func rowKeyOf(what *sequenceEntry, tolerance time.Duration) (about rowKey, node string, sent time.Duration) {
	if n := what.Note; n != nil {
		about = rowKey{Kind: remark, Text: n.Who.String() + " " + n.Text, source: n.Who}
		switch n.Kind {
		case play.Narration:
			about = rowKey{Kind: narration, Text: n.Text}
		case play.Disturbance:
			about.Kind = fault
		}
		return about, "", what.At
	}
	if e := what.Event; e != nil {
		about = rowKey{Kind: fault, Text: describeEvent(e)}
		if e.Kind&(ran.EventRestart|ran.EventResumed) != 0 || e.Kind == ran.EventLink && e.Link == ran.LinkUp {
			about.Kind = remark
		}
		return about, e.Node, what.At
	}
	m := what.Message
	about = rowKey{Kind: arrived, Text: m.Name, source: m.From, target: m.To, late: what.At-m.Sent > tolerance}
	if m.Key != nil {
		about.Text += " " + m.Key.String()
	}
	for _, party := range []*play.Party{&about.source, &about.target} {
		if party.Role == play.Node {
			node, party.Name = party.Name, ""
		}
	}
	var kinds ran.Kinds
	for _, e := range what.effects {
		kinds |= e.Kind
	}
	if about.outcome = kinds.String(); m.Lost {
		about.Kind = lost
	} else if kinds&(ran.EventDuplicate|ran.EventScheduled) == ran.EventDuplicate {
		about.Kind = dropped
	}
	return about, node, m.Sent
}

// Where says in words what the drawing shows, and how many share the row.
func (r *row) Where() string {
	name := func(p play.Party) string {
		if p.Role == play.Node {
			return r.nodes.String()
		}
		return p.String()
	}
	words := r.nodes.String()
	if r.to != nil {
		words = name(r.source) + " → " + name(r.target)
	} else if words != "" {
		words = "in " + words
	}
	if len(r.nodes) == 0 && r.count > 1 {
		words += " (" + text.Count(r.count, "time") + ")"
	}
	return words
}

// Fate is the words for a message that did not simply arrive.
func (r *row) Fate() string {
	switch {
	case r.Kind == departed:
		return "sent, held up"
	case r.Kind == lost:
		return "lost"
	case r.late:
		return clock(r.At-r.sent) + " late"
	}
	return ""
}

// Effects is what the nodes did about a request.
func (r *row) Effects() string {
	var parts []string
	var last cellSet
	effects := firstOf(r.effects.order, 6)
	for _, effect := range effects.Shown {
		where := r.effects.of(effect)
		if maps.EqualFunc(where, last, slices.Equal) {
			parts[len(parts)-1] += ", " + effect
		} else {
			parts, last = append(parts, where.String()+": "+effect), where
		}
	}
	if effects.More > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", effects.More))
	}
	return strings.Join(parts, "; ")
}
