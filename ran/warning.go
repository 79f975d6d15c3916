package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/scheduler"
)

// warning is what the cells that took one request share.
type warning struct {
	key      dedupe.Key
	plan     scheduler.Plan
	primary  []byte
	segments [][]byte
	// cells is how many cells still hold it.
	cells   int
	reports *reports
}

// refusal is why no cell can take a request.
type refusal struct{ reason, detail string }

// newWarning encodes a request's SIBs, once for all its cells. NGAP names no
// SIB: a Warning Type makes a primary notification, and the identifier says
// whether content is an ETWS secondary notification.
func (n *Node) newWarning(m *ngap.WriteReplaceRequest) (*warning, refusal) {
	w := &warning{key: m.Key, plan: scheduler.Plan{
		Period: m.Interval(), Broadcasts: m.Broadcasts, Concurrent: m.Concurrent,
		Channel: scheduler.CMAS,
	}}
	if m.Key.MessageID.IsETWS() {
		w.plan.Channel = scheduler.Secondary
	}
	id, serial := uint16(m.Key.MessageID), uint16(m.Key.Serial)
	if m.WarningType != nil {
		w.primary = sib.EncodePrimary(n.sibType(scheduler.Primary), id, serial, *m.WarningType)
		w.plan.Primaries = uint16(n.settings.PrimarySends)
	}
	var empty string
	switch {
	case m.Content == nil:
		empty = "the request has neither a Warning Type nor content"
	case m.DCS == nil:
		empty = "the content has no Data Coding Scheme"
	case !m.AirsContent():
		empty = "this number of broadcasts and repetition period ask for none (TS 38.413 8.9.1.4)"
	default:
		content := sib.Content{MessageID: id, Serial: serial, DCS: *m.DCS, Data: m.Content, Coordinates: m.Coordinates}
		var err error
		if w.segments, err = sib.Segments(n.sibType(w.plan.Channel), content, n.settings.SegmentSize); err != nil {
			return nil, refusal{SkipTooLarge, err.Error()}
		}
		w.plan.Segments = uint8(len(w.segments))
	}
	if w.primary == nil && w.segments == nil {
		return nil, refusal{SkipEmpty, empty}
	}
	return w, refusal{}
}

func (n *Node) sibType(c scheduler.Channel) sib.Type {
	lte := n.ID().RAT == cells.EUTRA
	switch c {
	case scheduler.Primary:
		return sib.Primary(lte)
	case scheduler.Secondary:
		return sib.Secondary(lte)
	}
	return sib.CMAS(lte)
}

func sibName(number uint8) string { return sib.Type(number).String() }

// hold gives a warning its place in n.warnings, until release.
func (n *Node) hold(w *warning) {
	w.plan.ID = slices.Index(n.warnings, nil)
	if w.plan.ID < 0 {
		w.plan.ID = len(n.warnings)
		n.warnings = append(n.warnings, nil)
	}
	n.warnings[w.plan.ID] = w
}

func (n *Node) release(w *warning) { n.warnings[w.plan.ID] = nil }

var endings = [...]struct {
	kind    Kinds
	verdict dedupe.Verdict
}{
	WarningFinished:  {EventFinished, dedupe.Finished},
	WarningReplaced:  {EventReplaced, dedupe.Replaced},
	WarningCancelled: {EventCancelled, dedupe.Cancelled},
	WarningLost:      {kind: EventLost},
}

// ending is why a warning leaves a cell.
type ending struct {
	at    time.Duration
	state WarningState
	amf   string
	by    dedupe.Key
}

// ended does the books for a warning that the scheduler has let go of.
func (n *Node) ended(cell int, plan *scheduler.Plan, count uint32, why *ending) {
	w, c, how := n.warnings[plan.ID], &n.cells[cell], endings[why.state]
	if w.cells--; w.cells == 0 {
		n.release(w)
	}
	if n.wants(how.kind) {
		n.emitKey(why.at, cell, w.key, &Event{Kind: how.kind, AMF: why.amf, Count: count, By: why.by})
	}
	if w.reports != nil {
		n.reportLater(w, why.state)
	}
	if why.state == WarningLost {
		return // the cell is about to forget everything
	}
	c.history.add(WarningStatus{Key: w.key, Count: count, State: why.state})
	if !c.memory.End(why.at, w.key, how.verdict, dedupe.Policy{Window: n.settings.LateCopyWindow, AMFs: len(n.links)}) {
		n.emitCell(why.at, cell, &Event{Kind: EventError, Reason: "the memory of ended warnings is full; a late copy may be taken as new"})
	}
}
