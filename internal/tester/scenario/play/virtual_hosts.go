package play

import (
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/ran"
)

// association joins a virtual node to a virtual AMF. A core must not be called
// from its own host, so every effect goes through the queue.
type association struct {
	node *virtualNode
	amf  *virtualAMF
	// slot is the node's number for the link, and id the AMF's.
	slot int
	id   amf.Link
}

func (a *association) atNode() bool { return a.node.current[a.slot] == a }
func (a *association) atAMF() bool  { return a.amf.associations[a.id] == a }

func (a *association) direction(toNode bool) direction {
	return direction{a.node.core.Name(), a.amf.index, toNode}
}

// end tells whichever side does not know yet.
func (a *association) end(reason string) {
	if a.atAMF() {
		delete(a.amf.associations, a.id)
		a.amf.core.Disconnected(a.amf.now, a.id, reason)
	}
	if a.atNode() {
		a.node.current[a.slot] = nil
		a.node.core.Disconnected(a.node.now, a.slot, reason)
		a.node.requeue()
	}
}

// virtualNode implements ran.Host.
type virtualNode struct {
	*virtual
	index   int
	core    *ran.Node
	amfs    []string
	current []*association
}

func (n *virtualNode) requeue() { n.wakes.Set(n.index, n.core.NextWake()) }

func (n *virtualNode) Dial(slot int) {
	peer := n.virtual.amfs[n.amfIndex(n.amfs[slot])]
	peer.lastLink++
	a := &association{node: n, amf: peer, slot: slot, id: peer.lastLink}
	n.current[slot] = a
	n.queue.add(n.now, func() {
		if n.links.down[peer.index] {
			a.end("connection refused")
		} else if a.atNode() {
			peer.associations[a.id] = a
			peer.core.Connected(n.now, a.id)
			n.core.Connected(n.now, slot)
			n.requeue()
		}
	})
}

func (n *virtualNode) Send(slot int, pdu []byte) {
	a := n.current[slot]
	n.carry(a.direction(false), pdu, a.atAMF, func() { a.amf.core.Receive(n.now, a.id, pdu) })
}

func (n *virtualNode) Hangup(slot int) {
	a := n.current[slot]
	n.current[slot] = nil
	n.closeAfter(a.direction(false), func() { a.end("the node closed the association") })
}
