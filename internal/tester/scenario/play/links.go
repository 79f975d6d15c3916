package play

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/ran"

	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/corelink"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
)

// direction is one direction of the link between a node and an AMF.
type direction struct {
	node   string
	amf    int
	toNode bool
}

type laneState struct {
	delay        time.Duration
	lose, repeat int
	// last is the arrival time of the latest message. SCTP delivers in order, so
	// the next message cannot arrive before it.
	last time.Duration
	// association numbers the direction's SCTP associations, so that a message sent on
	// one is never delivered on the next.
	association int
}

// links carries the octets between the nodes and the AMFs, with the delays and
// losses that the scenario asks for. No other part of a run names a protocol.
type links struct {
	directions map[direction]laneState
	// protocols is what each AMF's links speak, by the AMF's name.
	protocols map[string]*ap.Protocol
	// These are indexed by AMF.
	delays []time.Duration
	down   []bool
}

func newLinks(s *scenario.Scenario) links {
	n := len(s.Network.AMFs)
	l := links{directions: map[direction]laneState{}, protocols: map[string]*ap.Protocol{}, delays: make([]time.Duration, n), down: make([]bool, n)}
	for _, peer := range s.Network.AMFs {
		l.protocols[peer.Name] = corelink.Protocol(peer.MME)
	}
	return l
}

func (r *run) amfConfig(index int) amf.Config {
	return amf.Config{Name: ap.PrintableName(r.amfName(index)), Aggregate: r.Aggregate}
}

func (r *run) amfName(amf int) string { return r.Network.AMFs[amf].Name }

// party returns the AMF or the MME of that name.
func (r *run) party(name string) Party {
	return PartyOf(ran.AMF{Name: name, MME: r.links.protocols[name] == s1ap.Protocol})
}

func (r *run) amfIndex(name string) int {
	return slices.IndexFunc(r.Network.AMFs, func(a ran.AMF) bool { return a.Name == name })
}

// delayOf is the link's own delay and, towards the node, the AMF's.
func (l *links) delayOf(d direction) time.Duration {
	if d.toNode {
		return l.directions[d].delay + l.delays[d.amf]
	}
	return l.directions[d].delay
}

func (r *run) changeLink(change scenario.Link) error {
	for _, node := range change.Nodes {
		for _, toNode := range []bool{true, false} {
			if toNode && !change.ToNode || !toNode && !change.ToAMF {
				continue
			}
			l := direction{node, change.AMF, toNode}
			state := r.links.directions[l]
			set(&state.delay, change.Delay)
			set(&state.lose, change.Lose)
			set(&state.repeat, change.Repeat)
			r.links.directions[l] = state
			if err := r.world.disturb(l, change.Lose, change.Repeat); err != nil {
				return err
			}
		}
	}
	if change.Delay != nil {
		r.noteAMF(Disturbance, change.AMF, fmt.Sprintf("has links that take %s", *change.Delay))
	}
	return nil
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
		for _, node := range r.Network.Nodes {
			if err := r.world.disturb(direction{node.Name, change.AMF, true}, nil, nil); err != nil {
				return err
			}
		}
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
	r.note(Note{Kind: kind, Who: PartyOf(r.Network.AMFs[amf]), Text: text})
}

// carry sends a message along a direction, which may delay, lose or repeat it. At each
// arrival it calls deliver, unless open reports that the association has ended.
func (r *run) carry(l direction, pdu []byte, open func() bool, deliver func()) {
	// Setup messages are never disturbed, so that a slow link still comes up.
	if isSetup(r.links.protocols[r.amfName(l.amf)].TypeOf(pdu)) {
		state := r.links.directions[l]
		state.last, state.association = 0, state.association+1
		r.links.directions[l] = state
		r.queue.add(r.now, func() {
			if open() {
				deliver()
			}
		})
		return
	}
	state, message := r.links.directions[l], r.linkMessage(l.node, r.amfName(l.amf), l.toNode)
	arrival, copies, association := r.now+r.links.delayOf(l), 1, state.association
	switch {
	case state.lose > 0:
		state.lose, copies = state.lose-1, 0
		r.lose(message, l.node, pdu)
	case state.repeat > 0:
		state.repeat, copies = state.repeat-1, 2
	}
	for range copies {
		state.last = max(state.last, arrival)
		r.queue.add(state.last, func() {
			if !open() || r.links.directions[l].association != association {
				r.lose(message, l.node, pdu)
				return
			}
			r.arrived(message, pdu)
			deliver()
		})
	}
	r.links.directions[l] = state
}

// closeAfter ends an association once all that was sent on the direction has arrived.
func (r *run) closeAfter(l direction, end func()) {
	r.queue.add(max(r.now, r.links.directions[l].last), end)
}

func (r *run) lose(m Message, node string, pdu []byte) {
	m.Lost = true
	r.recordN2(&m, pdu)
	r.note(Note{Kind: Caption, Who: m.To, Node: node, Text: fmt.Sprintf("never gets a %s from %s", m.Name, m.From)})
}

func (r *run) arrived(m Message, pdu []byte) {
	protocol := r.recordN2(&m, pdu)
	if m.From.Role == Node {
		key, _ := protocol.PeekKey(pdu)
		decoded, _ := protocol.Decode(pdu) // pwsim's own node encoded it
		r.tallies.atAMF(uplink{m.To.Name, m.From.Name, protocol.TypeOf(pdu), key}, decoded)
	}
}

// recordN2 reads a message's name and key with its link's protocol, which it returns,
// and adds the message to the history.
func (r *run) recordN2(m *Message, pdu []byte) *ap.Protocol {
	peer := m.To
	if peer.Role == Node {
		peer = m.From
	}
	protocol := r.links.protocols[peer.Name]
	m.Type = protocol.TypeOf(pdu)
	m.Name = protocol.MessageName(m.Type)
	if key, ok := protocol.PeekKey(pdu); ok {
		m.Key = &key
	}
	r.record(Entry{At: r.now, Message: m})
	return protocol
}

func (r *run) linkMessage(node, amf string, toNode bool) Message {
	m := Message{Sent: r.now, From: Party{Node, node}, To: r.party(amf)}
	if toNode {
		m.From, m.To = m.To, m.From
	}
	return m
}
