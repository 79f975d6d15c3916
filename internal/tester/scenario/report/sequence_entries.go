package report

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// sequenceEntry is a note, a node's event or a message that gets a row.
type sequenceEntry struct {
	play.Entry
	// effects is what a node did about a request.
	effects []*ran.Event
}

type delivery struct {
	node, amf string
	message   warning.Type
	key       dedupe.Key
}

var requestTypes = map[ran.Kinds]warning.Type{ran.EventWarning: warning.TypeRequest, ran.EventCancel: warning.TypeCancel}

// sequenceEntries picks what the sequence shows, and gives each request its effects.
func (h *history) sequenceEntries() (list []*sequenceEntry) {
	const effects = ran.EventScheduled | ran.EventDuplicate | ran.EventSkipped | ran.EventReplaced | ran.EventCancelled
	const ownRow = ran.EventFailure | ran.EventRestart | ran.EventResumed | ran.EventMoved | ran.EventError | ran.EventNotice
	waiting, handling, down := deliveries{}, map[string]*sequenceEntry{}, map[delivery]bool{}
	for _, what := range h.History {
		shown := &sequenceEntry{Entry: what}
		switch m, e := what.Message, what.Event; {
		case m != nil:
			if m.To.Role == play.Node && m.Key != nil && !m.Lost {
				d := delivery{m.To.Name, m.From.Name, m.Type, *m.Key}
				waiting[d] = append(waiting[d], shown)
			}
		case e == nil:
			if what.Note == nil || what.Note.Kind == play.Caption {
				continue // phones have their own table, and a caption would repeat its message's row
			}
		case requestTypes[e.Kind] != "":
			handling[e.Node] = waiting.take(delivery{e.Node, e.AMF, requestTypes[e.Kind], e.Key}, what.At-40*h.tolerance)
			continue
		case e.Kind&effects != 0 && handling[e.Node] != nil:
			handling[e.Node].effects = append(handling[e.Node].effects, e)
			continue
		case e.Kind == ran.EventLink:
			link, was := delivery{node: e.Node, amf: e.AMF}, e.Link == ran.LinkUp
			if e.Link != ran.LinkUp && e.Link != ran.LinkDown || down[link] != was {
				continue // only a change between up and down is shown
			}
			down[link] = !was
		case e.Kind&ownRow == 0:
			continue
		}
		list = append(list, shown)
	}
	return list
}

// deliveries holds the requests that have reached a node, until the node's event for
// each is found. In real time that event may come a little later.
type deliveries map[delivery][]*sequenceEntry

// take removes and returns the first request that arrived at oldest or later. It drops
// the earlier ones, because a request that the node could not decode has no event.
func (waiting deliveries) take(d delivery, oldest time.Duration) *sequenceEntry {
	for i, request := range waiting[d] {
		if request.At >= oldest {
			waiting[d] = waiting[d][i+1:]
			return request
		}
	}
	delete(waiting, d)
	return nil
}

// describeEvent describes an event in words that suit any number of cells.
func describeEvent(e *ran.Event) string {
	text := e.Kind.String()
	switch e.Kind {
	case ran.EventScheduled:
		return "put on air"
	case ran.EventDuplicate:
		if e.Reason == "running" {
			return "duplicate dropped, on air through " + play.PartyOf(ran.AMF{Name: e.FirstAMF, MME: e.FirstMME}).String()
		}
		return "late copy dropped, already " + e.Reason
	case ran.EventSkipped:
		return "left out (" + e.Reason + ")"
	case ran.EventReplaced, ran.EventCancelled:
		return text + " " + e.Key.String()
	case ran.EventLink:
		return "link to " + play.PartyOf(ran.AMF{Name: e.AMF, MME: e.MME}).String() + " is " + e.Link.String()
	case ran.EventError, ran.EventNotice:
		return e.Reason
	case ran.EventFailure:
		text = "unavailable (" + e.Reason + ")"
	case ran.EventRestart:
		text = "restarted without warnings"
	case ran.EventMoved:
		text = "moved to other emergency areas"
	}
	if e.Silent {
		text += ", unannounced"
	}
	return text
}
