package report

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/n2"
	"github.com/pwsim/pwsim/internal/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

// happening is a note, a node's event or a message.
type happening struct {
	at time.Duration
	// before is the index of the message that it precedes, or is.
	before  int
	note    *play.Note
	event   *ran.Event
	message *play.Message
	// effects is what a node did about a request.
	effects []*ran.Event
}

// story joins a result's three lists. They share only the clock, so within an
// instant it goes by cause: what a step does comes before the exchange it starts.
type story struct {
	*history
	messages []happening
}

func (h *history) story() []happening {
	s := story{history: h}
	for i := range h.Messages {
		s.messages = append(s.messages, happening{at: h.Messages[i].Arrived, message: &h.Messages[i]})
	}
	slices.SortStableFunc(s.messages, func(a, b happening) int { return cmp.Compare(a.at, b.at) })
	for i := range s.messages {
		s.messages[i].before = i
	}
	notes, events := s.notes(), s.events()
	all := slices.Concat(notes, events, s.messages)
	slices.SortStableFunc(all, func(a, b happening) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.before, b.before)) })
	return all
}

func (s *story) firstAt(from int, at time.Duration) int {
	return max(from, sort.Search(len(s.messages), func(i int) bool { return s.messages[i].at >= at }))
}

// nextExchange finds the first message from an index on that is later than a
// time, or starts an exchange at that time.
func (s *story) nextExchange(from int, at time.Duration) int {
	i := s.firstAt(from, at)
	for ; i < len(s.messages) && s.messages[i].at == at; i++ {
		if m := s.messages[i].message; m.From.Role == play.CBCF || strings.HasSuffix(m.Name, "Indication") {
			break
		}
	}
	return i
}

func (s *story) notes() (list []happening) {
	next := 0
	for i := range s.Notes {
		n := &s.Notes[i]
		verb, _, _ := strings.Cut(n.Text, " ")
		switch {
		case n.Who == "N2" || strings.HasPrefix(n.Who, "phone "):
			// A loss is drawn as its message, and phones have a table.
		case n.Who == "CBCF" && (verb == "sends" || verb == "cancels" || verb == "reloads"):
			next = s.afterTransfers(next, n.At)
		case n.Who == "CBCF" && n.Node != "":
			// It answers a notification, the last link of its chain.
			list = append(list, happening{at: n.At, before: len(s.messages), note: n})
		default:
			next = s.nextExchange(next, n.At)
			list = append(list, happening{at: n.At, before: next, note: n})
		}
	}
	return list
}

// afterTransfers passes the next request's transfers, one to each of its AMFs.
func (s *story) afterTransfers(i int, at time.Duration) int {
	var reached []play.Party
	for i = s.nextExchange(i, at); i < len(s.messages) && s.messages[i].at <= at+s.slack; i++ {
		m := s.messages[i].message
		if m.From.Role == play.CBCF && !slices.Contains(reached, m.To) {
			reached = append(reached, m.To)
		} else if len(reached) > 0 {
			break
		}
	}
	return i
}

// afterDelivery passes the message that a node complains of, if one came then.
func (s *story) afterDelivery(from int, e *ran.Event) int {
	at := s.at(e)
	for i := s.firstAt(from, at); i < len(s.messages) && s.messages[i].at == at; i++ {
		if m := s.messages[i].message; m.To == (play.Party{Role: play.Node, Name: e.Node}) && m.From.Name == e.AMF {
			return i + 1
		}
	}
	return from
}

type delivery struct {
	node, amf, name string
	key             dedupe.Key
}

var requestNames = map[ran.Kinds]string{ran.EventWarning: n2.TypeWriteReplaceRequest.String(), ran.EventCancel: n2.TypeCancelRequest.String()}

// events gives each request its effects, and returns the events that stand alone.
func (s *story) events() (list []happening) {
	const effects = ran.EventScheduled | ran.EventDuplicate | ran.EventSkipped | ran.EventReplaced | ran.EventCancelled
	const alone = ran.EventFailure | ran.EventRestart | ran.EventResumed | ran.EventMoved | ran.EventError | ran.EventNotice
	waiting, handling, down := s.deliveries(), map[string]*happening{}, map[delivery]bool{}
	next := 0
	for i := range s.Events {
		e := &s.Events[i]
		at, link := s.at(e), delivery{node: e.Node, amf: e.AMF}
		switch {
		case at < 0:
		case requestNames[e.Kind] != "":
			d := delivery{e.Node, e.AMF, requestNames[e.Kind], e.Key}
			// A request that the node refused to read has no event. A real node may lag.
			oldest, queue := at-40*s.slack, waiting[d]
			for len(queue) > 0 && queue[0].at < oldest {
				queue = queue[1:]
			}
			if delete(handling, e.Node); len(queue) > 0 {
				handling[e.Node], next, queue = queue[0], max(next, queue[0].before), queue[1:]
			}
			waiting[d] = queue
		case e.Kind&effects != 0 && handling[e.Node] != nil:
			handling[e.Node].effects = append(handling[e.Node].effects, e)
		case e.Kind == ran.EventLink && (e.Link == ran.LinkDown && !down[link] || e.Link == ran.LinkUp && down[link]):
			down[link] = !down[link]
			fallthrough
		case e.Kind&alone != 0:
			if e.Kind == ran.EventError {
				next = s.afterDelivery(next, e)
			}
			next = s.nextExchange(next, at)
			list = append(list, happening{at: at, before: next, event: e})
		}
	}
	return list
}

func (s *story) deliveries() map[delivery][]*happening {
	waiting := map[delivery][]*happening{}
	for i := range s.messages {
		if m := s.messages[i].message; m.To.Role == play.Node && m.Key != nil && !m.Lost {
			d := delivery{m.To.Name, m.From.Name, m.Name, *m.Key}
			waiting[d] = append(waiting[d], &s.messages[i])
		}
	}
	return waiting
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
