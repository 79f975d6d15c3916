package play

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

var errInterrupted = errors.New("interrupted before the scenario's end")

// kinds is the events that the loop needs.
func (r *run) kinds() ran.Kinds {
	if len(r.Phones) > 0 {
		return timeline.Kinds | ran.EventSIB
	}
	return timeline.Kinds
}

// forgetStart clears what was recorded before time 0, such as the Restart Indications
// that nodes send when they start.
func (r *run) forgetStart() {
	clear(r.tallies.uplinks)
	r.result.History, r.result.Events = nil, nil
	clear(r.links.directions)
}

func (r *run) fromNode(e *ran.Event) {
	if e.Kind == ran.EventSIB {
		r.hear(e)
	}
	if e.Kind&timeline.Kinds == 0 {
		return
	}
	r.audit.Node(e)
	at := e.Time.Sub(r.result.Epoch)
	if race, found := r.tallies.fromNode(e, at); found {
		r.result.Races = append(r.result.Races, race)
	}
	// The history leaves out the Restart Indications that nodes send when they start.
	if e.Kind != ran.EventIndication || r.tallies.disturbed {
		r.record(Entry{At: at, Event: e})
	}
	if e.Kind == ran.EventBroadcast {
		r.recordPhones()
	}
}

func (r *run) record(h Entry) {
	r.result.keep(h)
	if r.timeline != nil {
		r.result.addTo(r.timeline, h)
	}
}

func (r *run) note(n Note) { r.record(Entry{At: r.now, Note: &n}) }

func (r *run) fromCBCF(e cbcf.Event) {
	r.audit.CBCF(r.withOwnIDs(e))
	peer, ask, tell := r.party(e.AMF), "transfer ", "notify "
	if peer.Role == MME {
		ask, tell = "request ", "indicate "
	}
	m := Message{Sent: r.now, From: peer, To: Party{Role: CBCF}, Name: tell + string(e.Kind)}
	note := Note{Kind: Remark, Who: Party{Role: CBCF}}
	switch e.Kind {
	case cbcf.Sent, cbcf.Reload:
		m.From, m.To, m.Name, m.Key = m.To, m.From, ask+requestName(e), &e.Key
		// A request gets one note, however many AMFs it goes through.
		if r.tallies.lastSent != e.Request {
			note.Kind, note.Key, note.Text = Caption, &e.Key, r.describeRequest(e)
		}
		r.tallies.lastSent = e.Request
	case cbcf.Scheduled, cbcf.Cancelled, cbcf.Empty:
		m.Key = &e.Key
	case cbcf.Failure, cbcf.Restart:
	case cbcf.DuplicateRestart:
		note.Node, note.Text = r.tallies.names[*e.Node], fmt.Sprintf("ignores %s's copy of the restart report", peer)
	case cbcf.Unanswered:
		m.Name, note.Key, note.Text = "", &e.Key, couldNotSend(e.Key, peer, e.Err)
	case cbcf.Trouble:
		m.Name, note.Text = "", e.Err.Error()
	default:
		return
	}
	if m.Name != "" {
		r.record(Entry{At: r.now, Message: &m})
	}
	if note.Text != "" {
		r.note(note)
	}
}

// withOwnIDs names an order's nodes as the network does. An ng-eNB with both cores is an
// eNB to its MMEs.
func (r *run) withOwnIDs(e cbcf.Event) cbcf.Event {
	if e.Order == nil || len(e.Order.Target.Nodes) == 0 {
		return e
	}
	e.Order = new(*e.Order)
	e.Order.Target.Nodes = slices.Clone(e.Order.Target.Nodes)
	for i, id := range e.Order.Target.Nodes {
		e.Order.Target.Nodes[i] = r.tallies.ids[r.tallies.names[id]]
	}
	return e
}

func requestName(e cbcf.Event) string {
	switch m := e.Message.(type) {
	case *warning.Request:
		if e.Kind == cbcf.Reload {
			return "reload"
		}
		return "warning"
	case *warning.Cancel:
		if m.All {
			return "cancel-all"
		}
		return "cancel"
	}
	return "raw PDU"
}

func (r *run) describeRequest(e cbcf.Event) string {
	switch name := requestName(e); name {
	case "reload":
		node := r.tallies.names[*e.Node]
		var ids []cells.ID
		for _, c := range e.Cells {
			id, _ := e.Node.Cell(c.CGI)
			ids = append(ids, id)
		}
		return fmt.Sprintf("reloads %s into %s", e.Key, text.Cells(map[string][]cells.ID{node: ids}))
	case "warning":
		return "sends warning " + e.Key.String()
	case "cancel":
		return "cancels " + e.Key.String()
	case "cancel-all":
		return "sends a cancel of all warnings"
	default:
		return "sends a " + name
	}
}
