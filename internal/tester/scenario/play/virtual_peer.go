package play

import (
	"time"

	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// nodeSide is what the cores of an AMF and an MME have in common.
type nodeSide interface {
	Connected(now time.Duration, link amf.Link)
	Disconnected(now time.Duration, link amf.Link, reason string)
	Receive(now time.Duration, link amf.Link, pdu []byte)
	Advance(now time.Duration)
	NextWake() time.Duration
}

// virtualAMF is an AMF or an MME. It implements both amf.Host and mme.Host.
type virtualAMF struct {
	*virtual
	index        int
	role         string
	core         nodeSide
	associations map[amf.Link]*association
	lastLink     amf.Link

	// take is the CBCF's way in. subscribe lets it hear of what the nodes send from then on.
	take      func(cbcf.Order) (cbcf.Receipt, error)
	subscribe func() error
	// hasCBC is set on an MME once the CBCF has connected.
	hasCBC bool
}

func newVirtualAMF(v *virtual, index int) (*virtualAMF, error) {
	peer := v.Network.AMFs[index]
	m := &virtualAMF{virtual: v, index: index, role: peer.Role(), associations: map[amf.Link]*association{}}
	if peer.MME {
		return m, m.becomeMME()
	}
	return m, m.becomeAMF()
}

func (m *virtualAMF) becomeAMF() error {
	core, err := amf.NewCore(m.amfConfig(m.index), m)
	m.core = core
	m.take = func(o cbcf.Order) (cbcf.Receipt, error) {
		return cbcf.SendNamf(o, func(t namf.Transfer) (namf.TransferResult, error) { return core.Transfer(m.now, t) })
	}
	m.subscribe = func() error {
		_, err := core.Subscribe(namf.Subscription{Class: namf.ClassPWS})
		return err
	}
	return err
}

func (m *virtualAMF) becomeMME() error {
	core, err := mme.NewCore(m.amfConfig(m.index), m)
	m.core = core
	m.take = func(o cbcf.Order) (cbcf.Receipt, error) {
		return cbcf.SendSBc(o, cbcf.MME, func(request []byte) ([]byte, error) { return core.Request(m.now, request), nil })
	}
	m.subscribe = func() error {
		m.hasCBC = true
		return nil
	}
	return err
}

func (m *virtualAMF) Send(link amf.Link, pdu []byte) {
	a, request := m.associations[link], m.relaying
	m.carry(a.direction(true), pdu, a.atNode, func() {
		m.tallies.delivering = request
		a.node.core.Receive(m.now, a.slot, pdu)
		m.tallies.delivering = 0
		a.node.requeue()
	})
}

func (m *virtualAMF) Hangup(link amf.Link) {
	a := m.associations[link]
	delete(m.associations, link)
	m.queue.add(m.now, func() { a.end("the " + m.role + " closed the association") })
}

func (m *virtualAMF) Notify(given namf.Notification) { m.notify(cbcf.NamfNotification(given)) }

func (m *virtualAMF) Indicate(pdu []byte) {
	if !m.hasCBC {
		return
	}
	list, err := cbcf.SBcNotifications(sbcap.Receive(pdu), cbcf.MME)
	if err != nil {
		m.notify(cbcf.Notification{}, err)
	}
	for _, n := range list {
		m.notify(n, nil)
	}
}

func (m *virtualAMF) notify(n cbcf.Notification, err error) {
	m.queue.add(m.now, func() { m.centre.Notified(m.now, m.index, n, err) })
}

func (*virtualAMF) Trace(amf.Trace) {}
