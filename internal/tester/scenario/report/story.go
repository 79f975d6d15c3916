package report

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// happening is a note, a node's event or a message that gets a row.
type happening struct {
	play.Happening
	// effects is what a node did about a request.
	effects []*ran.Event
}

type delivery struct {
	node, amf, name string
	key             dedupe.Key
}

var requestNames = map[ran.Kinds]string{ran.EventWarning: warning.TypeRequest.String(), ran.EventCancel: warning.TypeCancel.String()}

// story picks what the sequence shows, and gives each request its effects.
func (h *history) story() (list []*happening) {
	const effects = ran.EventScheduled | ran.EventDuplicate | ran.EventSkipped | ran.EventReplaced | ran.EventCancelled
	const alone = ran.EventFailure | ran.EventRestart | ran.EventResumed | ran.EventMoved | ran.EventError | ran.EventNotice
	waiting, handling, down := deliveries{}, map[string]*happening{}, map[delivery]bool{}
	for _, what := range h.History {
		shown := &happening{Happening: what}
		switch m, e := what.Message, what.Event; {
		case m != nil:
			if m.To.Role == play.Node && m.Key != nil && !m.Lost {
				d := delivery{m.To.Name, m.From.Name, m.Name, *m.Key}
				waiting[d] = append(waiting[d], shown)
			}
		case e == nil:
			if what.Note == nil || what.Note.Kind == play.Caption {
				continue // phones have a table, and a caption's message is drawn
			}
		case requestNames[e.Kind] != "":
			handling[e.Node] = waiting.take(delivery{e.Node, e.AMF, requestNames[e.Kind], e.Key}, what.At-40*h.slack)
			continue
		case e.Kind&effects != 0 && handling[e.Node] != nil:
			handling[e.Node].effects = append(handling[e.Node].effects, e)
			continue
		case e.Kind == ran.EventLink:
			link, was := delivery{node: e.Node, amf: e.AMF}, e.Link == ran.LinkUp
			if e.Link != ran.LinkUp && e.Link != ran.LinkDown || down[link] != was {
				continue // a retry
			}
			down[link] = !was
		case e.Kind&alone == 0:
			continue
		}
		list = append(list, shown)
	}
	return list
}

// deliveries is the requests that have arrived and whose events are still to
// come, as in real time they may lag.
type deliveries map[delivery][]*happening

// take passes over those before a time: a request that the node refused to read
// has no event.
func (waiting deliveries) take(d delivery, oldest time.Duration) *happening {
	for i, request := range waiting[d] {
		if request.At >= oldest {
			waiting[d] = waiting[d][i+1:]
			return request
		}
	}
	delete(waiting, d)
	return nil
}

// tellEvent words an event so that it holds for any number of cells.
func tellEvent(e *ran.Event) string {
	text := e.Kind.String()
	switch e.Kind {
	case ran.EventScheduled:
		return "put on air"
	case ran.EventDuplicate:
		if e.Reason == "running" {
			return "duplicate dropped, on air through AMF " + e.FirstAMF
		}
		return "late copy dropped, already " + e.Reason
	case ran.EventSkipped:
		return "left out (" + e.Reason + ")"
	case ran.EventReplaced, ran.EventCancelled:
		return text + " " + e.Key.String()
	case ran.EventLink:
		return "link to AMF " + e.AMF + " is " + e.Link.String()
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
