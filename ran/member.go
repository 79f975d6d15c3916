package ran

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/wire/transport"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// maxOutbox bounds the messages that wait for an AMF which has stopped reading.
// Responses cannot reach it, since the node then stops reading requests.
const maxOutbox = 1024

// member is the Host of one node in a Fleet. Each association has one goroutine,
// which dials, reads and sends the answers. None does I/O with the lock held, so
// a stalled AMF delays neither the broadcasts nor the node's other links.
type member struct {
	fleet *Fleet
	index int

	mu     sync.Mutex
	node   *Node
	links  []memberLink
	queued time.Duration // the node's time in the fleet's queue
	latest time.Duration // the last time that the node was given
	closed bool
}

type memberLink struct {
	address *transport.Address
	current *association // nil while down
}

// addressCache lets the links to one AMF share one parsed address.
type addressCache map[addressKey]*transport.Address

type addressKey struct {
	amf      string
	protocol *ap.Protocol
}

// of returns where links of a protocol reach an AMF, which the network must have.
func (c addressCache) of(network *Network, amf string, p *ap.Protocol) (*transport.Address, error) {
	key := addressKey{amf, p}
	if c[key] == nil {
		i := slices.IndexFunc(network.AMFs, func(a AMF) bool { return a.Name == amf })
		address, err := transport.ParseAddressFor(p, network.AMFs[i].Address)
		if err != nil {
			return nil, err
		}
		c[key] = &address
	}
	return c[key], nil
}

// association is one attempt at a link, guarded by its member's lock.
type association struct {
	cancel context.CancelFunc // ends the dial
	conn   transport.Conn
	outbox [][]byte
	// flushing is set while some goroutine has undertaken to empty the outbox.
	flushing bool
	// hungUp asks whoever empties the outbox to close the connection.
	hungUp bool
	// trouble is why sending failed, which says more than the read error after it.
	trouble string
}

// drive runs step on the node, unless the fleet is closed.
func (m *member) drive(now time.Duration, step func(now time.Duration)) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return false
	}
	m.latest = max(m.latest, now) // another goroutine may have got the lock first
	step(m.latest)
	m.setWake(m.node.NextWake())
	return true
}

func (m *member) setWake(at time.Duration) {
	if at != m.queued {
		m.queued = at
		m.fleet.requeue(m.index, at)
	}
}

func (m *member) inspect(read func(*Node)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	read(m.node)
}

func (m *member) close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.closed {
		m.closed = true
		m.node.play(m.fleet.now())
		m.setWake(Never)
		for amf := range m.links {
			m.Hangup(amf)
		}
	}
}

// Dial implements Host.
func (m *member) Dial(amf int) {
	ctx, cancel := context.WithCancel(context.Background())
	a := &association{cancel: cancel}
	m.links[amf].current = a
	m.fleet.running.Go(func() { m.serve(ctx, amf, a) })
}

// Send implements Host.
func (m *member) Send(amf int, pdu []byte) {
	a := m.links[amf].current
	if len(a.outbox) < maxOutbox {
		a.outbox = append(a.outbox, pdu)
		m.startFlush(a)
	} else if a.trouble == "" {
		a.trouble = "the AMF has stopped reading"
		m.fleet.running.Go(a.conn.Abort)
	}
}

// Hangup implements Host.
func (m *member) Hangup(amf int) {
	if a := m.links[amf].current; a != nil {
		m.links[amf].current, a.hungUp = nil, true
		a.cancel()
		if a.conn != nil {
			m.startFlush(a)
		}
	}
}

func (m *member) startFlush(a *association) {
	if !a.flushing {
		a.flushing = true
		m.fleet.running.Go(func() { m.flush(a) })
	}
}

func (m *member) serve(ctx context.Context, amf int, a *association) {
	conn, err := m.fleet.dialer.Dial(ctx, *m.links[amf].address)
	a.cancel()
	if err == nil && !m.deliver(m.fleet.now(), a, func(now time.Duration) {
		a.conn = conn
		m.node.Connected(now, amf)
	}) {
		conn.Abort()
		return
	}
	for err == nil {
		var pdu []byte
		if pdu, err = conn.Receive(); err == nil {
			read := m.fleet.now()
			m.deliver(read, a, func(now time.Duration) { m.node.Receive(now, amf, pdu) })
			if m.node.links[amf].protocol.TypeOf(pdu).IsRequest() {
				m.fleet.counters.response.observe(m.fleet.now()-read, 1)
			}
		}
	}
	m.deliver(m.fleet.now(), a, func(now time.Duration) {
		reason := a.trouble
		if reason == "" {
			reason = err.Error()
		}
		m.Hangup(amf)
		m.node.Disconnected(now, amf, reason)
	})
}

// deliver runs step unless the node has hung up, then sends the answers itself:
// that saves a goroutine, and pushes back on an AMF that reads too slowly.
func (m *member) deliver(now time.Duration, a *association, step func(now time.Duration)) (delivered bool) {
	var flush bool
	m.drive(now, func(now time.Duration) {
		if delivered = !a.hungUp; delivered {
			flush, a.flushing = !a.flushing, true
			step(now)
		}
	})
	if flush {
		m.flush(a)
	}
	return delivered
}

func (m *member) flush(a *association) {
	m.mu.Lock()
	for len(a.outbox) > 0 {
		pdu := a.outbox[0]
		last := copy(a.outbox, a.outbox[1:])
		a.outbox[last], a.outbox = nil, a.outbox[:last]
		m.mu.Unlock()
		err := a.conn.Send(pdu)
		m.mu.Lock()
		if err != nil && a.trouble == "" {
			a.trouble, a.outbox = err.Error(), nil
			m.fleet.running.Go(a.conn.Abort)
		}
	}
	a.flushing = false
	closing := a.hungUp && a.conn != nil
	m.mu.Unlock()
	if closing {
		_ = a.conn.Close() // the node has already given the link up
	}
}
