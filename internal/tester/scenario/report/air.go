package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

const (
	maxStrips, maxStripsOfCell = 60, 20
	// Marks nearer to each other than this become one.
	barGap, crossGap percent = 0.7, 1.5
)

// airChart is each cell's broadcasts over time. Cells that would look the same share a block.
type airChart struct {
	Ticks  []tick
	Blocks []*block
	// MoreCells counts those without a block.
	MoreCells int
	// Unknown is the part of the run for which the history had no room.
	Unknown *span
	KeptTo  time.Duration
	// OutagesCut is set if outages may be missing from that part too.
	OutagesCut bool
	length     time.Duration
}

type tick struct {
	X  percent
	At time.Duration
}

type span struct{ From, To percent }

// Width is never 0, which SVG would not draw.
func (s span) Width() percent { return max(s.To-s.From, 0.01) }

type block struct {
	Cells   cellSet
	Outages []span
	Reasons excerpt[string]
	Strips  excerpt[strip]
}

// strip is one warning in one cell.
type strip struct {
	Key          dedupe.Key
	Made, Missed int
	Held, Bars   []span
	Crosses      []percent
	holding      bool
}

// cellLog is what has been gathered for one cell's block.
type cellLog struct {
	strips  []*strip
	byKey   map[dedupe.Key]*strip
	outages []span
	reasons []string
	out     bool
}

func (c *cellLog) strip(key dedupe.Key) *strip {
	if c.byKey[key] == nil {
		c.byKey[key] = &strip{Key: key}
		c.strips = append(c.strips, c.byKey[key])
	}
	return c.byKey[key]
}

func (h *history) airChart() airChart {
	a := airChart{length: max(h.Scenario.End, time.Second), KeptTo: min(h.BroadcastsEnd, h.HistoryEnd), OutagesCut: h.HistoryEnd != ran.Never}
	if a.KeptTo != ran.Never {
		a.Unknown = &span{a.x(a.KeptTo), 100}
	}
	a.addTicks()
	var order []scenario.Cell
	logs := map[scenario.Cell]*cellLog{}
	for _, node := range h.Scenario.Network.Nodes {
		for _, c := range node.Cells {
			cell := scenario.Cell{Node: node.Name, ID: c.ID}
			order, logs[cell] = append(order, cell), &cellLog{byKey: map[dedupe.Key]*strip{}}
		}
	}
	for i := range h.Events {
		e := h.Events[i]
		// At the instant when the history filled up it has only some cells' events, so that instant is left out.
		at, log := h.at(e), logs[scenario.Cell{Node: e.Node, ID: e.Cell}]
		if e.HasCell && log != nil && at < h.HistoryEnd && (e.Kind&broadcastKinds == 0 || at < h.BroadcastsEnd) {
			log.add(e, at, span{a.x(at), a.x(h.HistoryEnd)})
		}
	}
	for _, row := range h.Audit {
		logs[scenario.Cell{Node: row.Node, ID: row.Cell}].strip(row.Key).Made = row.Actual
	}
	a.addBlocks(order, logs)
	return a
}

// x is rounded to about a pixel, so that the jitter of real time seldom gives two
// similar cells separate blocks.
func (a *airChart) x(at time.Duration) percent {
	return percent(math.Round(1000*float64(min(max(at, 0), a.length))/float64(a.length)) / 10)
}

func (a *airChart) addTicks() {
	const s, m, h = time.Second, time.Minute, time.Hour
	steps := []time.Duration{s / 5, s / 2, s, 2 * s, 5 * s, 10 * s, 20 * s, 30 * s, m, 2 * m, 5 * m, 10 * m, 30 * m, h, 2 * h, 6 * h, 12 * h, 24 * h, 48 * h}
	step := 7 * 24 * h
	if i := slices.IndexFunc(steps, func(step time.Duration) bool { return a.length <= 6*step }); i >= 0 {
		step = steps[i]
	}
	for at := time.Duration(0); at <= a.length; at += step {
		a.Ticks = append(a.Ticks, tick{a.x(at), at})
	}
}

// add takes an event. rest is from the event to the end of what is known.
func (c *cellLog) add(e *ran.Event, at time.Duration, rest span) {
	const ended = ran.EventFinished | ran.EventReplaced | ran.EventCancelled | ran.EventLost
	switch {
	case e.Kind == ran.EventFailure:
		if c.reasons = append(c.reasons, e.Reason+" at "+clock(at)); !c.out {
			c.outages, c.out = extend(c.outages, rest, 0), true
		}
	case e.Kind&(ran.EventRestart|ran.EventResumed) != 0:
		if !c.out {
			c.outages = extend(c.outages, rest, 0)
		}
		c.reasons = append(c.reasons, map[bool]string{true: "restarted", false: "resumed"}[e.Kind == ran.EventRestart]+" at "+clock(at))
		c.outages[len(c.outages)-1].To, c.out = rest.From, false
	case e.Kind&(ran.EventScheduled|ended|broadcastKinds) != 0 && !e.Uncounted:
		c.strip(e.Key).add(e.Kind, rest)
	}
}

func (s *strip) add(kind ran.Kinds, rest span) {
	switch x := rest.From; kind {
	case ran.EventScheduled:
		s.Held, s.holding = extend(s.Held, rest, 0), true
	case ran.EventBroadcast:
		s.Bars = extend(s.Bars, span{x, x}, barGap)
	case ran.EventMissed:
		if s.Missed++; len(s.Crosses) == 0 || x-s.Crosses[len(s.Crosses)-1] >= crossGap {
			s.Crosses = append(s.Crosses, x)
		}
	default:
		if s.holding {
			s.Held[len(s.Held)-1].To, s.holding = x, false
		}
	}
}

// extend adds a span, or joins it to the last one if that is near.
func extend(spans []span, next span, gap percent) []span {
	if last := len(spans) - 1; last >= 0 && next.From-spans[last].To <= gap {
		spans[last].To = next.To
		return spans
	}
	return append(spans, next)
}

func (a *airChart) addBlocks(order []scenario.Cell, logs map[scenario.Cell]*cellLog) {
	var blocks []*block
	byDrawing := map[string]*block{}
	for _, cell := range order {
		log := logs[cell]
		var strips []strip
		for _, s := range log.strips {
			strips = append(strips, *s)
		}
		drawn := fmt.Sprint(strips, log.outages, log.reasons)
		if byDrawing[drawn] == nil {
			byDrawing[drawn] = &block{Cells: cellSet{}, Outages: log.outages, Reasons: firstOf(log.reasons, 6), Strips: firstOf(strips, maxStripsOfCell)}
			blocks = append(blocks, byDrawing[drawn])
		}
		byDrawing[drawn].Cells.add(cell.Node, cell.ID)
	}
	if !a.fit(blocks) {
		a.fit(toFront(blocks, func(b *block) bool { return b.Outages != nil }))
	}
}

// fit takes blocks for as long as there is room, and reports whether that was all.
func (a *airChart) fit(blocks []*block) bool {
	a.Blocks, a.MoreCells = nil, 0
	room := maxStrips
	for _, b := range blocks {
		if room -= max(len(b.Strips.Shown), 1); room >= 0 {
			a.Blocks = append(a.Blocks, b)
		} else {
			a.MoreCells += b.Cells.cells()
		}
	}
	return a.MoreCells == 0
}
