package play

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// lane is one direction of the link between a node and an AMF.
type lane struct {
	node   string
	amf    int
	toNode bool
}

type laneState struct {
	delay        time.Duration
	lose, repeat int
	// last is when the latest message arrives. SCTP keeps a link in order, so no
	// later one may come sooner.
	last time.Duration
	// setups tells the lane's associations apart.
	setups int
}

// links is what the scenario has done to N2.
type links struct {
	lanes map[lane]laneState
	// By AMF:
	delays []time.Duration
	down   []bool
}

func newLinks(s *scenario.Scenario) links {
	n := len(s.Network.AMFs)
	return links{lanes: map[lane]laneState{}, delays: make([]time.Duration, n), down: make([]bool, n)}
}

func (r *run) amfName(amf int) string { return r.Network.AMFs[amf].Name }

func (r *run) changeLink(change scenario.Link) {
	for _, node := range change.Nodes {
		for _, toNode := range []bool{true, false} {
			if toNode && !change.ToNode || !toNode && !change.ToAMF {
				continue
			}
			l := lane{node, change.AMF, toNode}
			state := r.links.lanes[l]
			set(&state.delay, change.Delay)
			set(&state.lose, change.Lose)
			set(&state.repeat, change.Repeat)
			r.links.lanes[l] = state
		}
	}
	if change.Delay != nil {
		r.noteAMF(Disturbance, change.AMF, fmt.Sprintf("has links that take %s", *change.Delay))
	}
}

func set[T int | time.Duration](field, value *T) {
	if value != nil {
		*field = *value
	}
}

func (r *run) changeAMF(change scenario.AMF) error {
	if change.Delay != nil {
		r.links.delays[change.AMF] = *change.Delay
		r.noteAMF(Disturbance, change.AMF, fmt.Sprintf("now takes %s to pass a request on", *change.Delay))
	}
	if change.Up == nil || *change.Up != r.links.down[change.AMF] {
		return nil
	}
	r.links.down[change.AMF] = !*change.Up
	if *change.Up {
		r.noteAMF(Remark, change.AMF, "is back")
	} else {
		r.noteAMF(Disturbance, change.AMF, "goes down")
	}
	return r.world.setAMF(change.AMF, *change.Up)
}

func (r *run) noteAMF(kind NoteKind, amf int, text string) {
	r.note(Note{Kind: kind, Who: Party{AMF, r.amfName(amf)}, Text: text})
}

// carry puts a message on a lane. It may arrive never or twice, and deliver is
// called each time if open says that its association still exists.
func (r *run) carry(l lane, pdu []byte, open func() bool, deliver func()) {
	// A slow link should still come up.
	if t := ngap.TypeOf(pdu); t == ap.TypeSetupRequest || t == ap.TypeSetupResponse || t == ap.TypeSetupFailure {
		state := r.links.lanes[l]
		state.last, state.setups = 0, state.setups+1 // what is still under way is the old association's
		r.links.lanes[l] = state
		r.agenda.add(r.now, func() {
			if open() {
				deliver()
			}
		})
		return
	}
	state, message := r.links.lanes[l], n2Message(r.now, l.node, r.amfName(l.amf), l.toNode, pdu)
	arrival, copies, setups := r.now+state.delay, 1, state.setups
	if l.toNode {
		arrival += r.links.delays[l.amf]
	}
	switch {
	case state.lose > 0:
		state.lose, copies = state.lose-1, 0
		r.lose(message, l.node)
	case state.repeat > 0:
		state.repeat, copies = state.repeat-1, 2
	}
	for range copies {
		state.last = max(state.last, arrival)
		r.agenda.add(state.last, func() {
			if !open() || r.links.lanes[l].setups != setups {
				r.lose(message, l.node)
				return
			}
			r.arrived(message, pdu)
			deliver()
		})
	}
	r.links.lanes[l] = state
}

// closeAfter ends an association once all that was sent on the lane has arrived.
func (r *run) closeAfter(l lane, end func()) { r.agenda.add(max(r.now, r.links.lanes[l].last), end) }

func (r *run) lose(m Message, node string) {
	m.Lost = true
	r.record(Happening{At: r.now, Message: &m})
	r.note(Note{Kind: Caption, Who: m.To, Node: node, Text: fmt.Sprintf("never gets a %s from %s", m.Name, m.From)})
}

func (r *run) arrived(m Message, pdu []byte) {
	r.record(Happening{At: r.now, Message: &m})
	if m.To.Role == AMF {
		r.book.atAMF(m.To.Name, m.From.Name, pdu)
	}
}

func n2Message(now time.Duration, node, amf string, toNode bool, pdu []byte) Message {
	m := Message{Sent: now, From: Party{Node, node}, To: Party{AMF, amf}, Name: ngap.TypeOf(pdu).String()}
	if toNode {
		m.From, m.To = m.To, m.From
	}
	if key, ok := ngap.PeekKey(pdu); ok {
		m.Key = &key
	}
	return m
}
