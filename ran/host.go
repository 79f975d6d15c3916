package ran

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/wire/transport"
)

// maxOutbox bounds the messages that wait for an AMF which has stopped reading.
// Responses cannot reach it, since the node then stops reading requests.
const maxOutbox = 1024

// nodeHost is the Host of one node in a Fleet. Whichever goroutine reads a message
// also sends the answers. None does I/O with the lock held, so
// a stalled AMF delays neither the broadcasts nor the node's other links.
type nodeHost struct {
	fleet *Fleet
	index int
	bind  netip.Addr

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
type addressCache map[string]*transport.Address

// parseAddresses checks the AMFs' names and addresses.
func parseAddresses(amfs []AMF) (addressCache, error) {
	addresses := addressCache{}
	for _, amf := range amfs {
		if addresses[amf.Name] != nil {
			return nil, fmt.Errorf("two %ss are named %q", amf.Role(), amf.Name)
		}
		address, err := transport.ParseAddress(coreOf(amf.MME).protocol(), amf.Address)
		if err == nil {
			err = transport.Check(address)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", amf.Role(), amf.Name, err)
		}
		addresses[amf.Name] = &address
	}
	return addresses, nil
}

// association is one attempt at a link, guarded by its host's lock.
type association struct {
	cancel context.CancelFunc // ends the dial; nil once there is a conn
	conn   transport.Conn
	outbox [][]byte
	// flushing is set while some goroutine is emptying the outbox.
	flushing bool
	// hungUp asks whoever empties the outbox to close the connection.
	hungUp bool
	// answered is set once the peer has sent a message.
	answered bool
	// sendError is why sending failed, which says more than the read error after it.
	sendError string
}

// drive runs step on the node, unless the fleet is closed.
func (h *nodeHost) drive(now time.Duration, step func(now time.Duration)) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return false
	}
	h.latest = max(h.latest, now) // another goroutine may have got the lock first
	step(h.latest)
	h.setWake(h.node.NextWake())
	return true
}

func (h *nodeHost) setWake(at time.Duration) {
	if at != h.queued {
		h.queued = at
		h.fleet.requeue(h.index, at)
	}
}

func (h *nodeHost) inspect(read func(*Node)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	read(h.node)
}

func (h *nodeHost) disturb(d Disturbance) (err error) {
	if !h.drive(h.fleet.now(), func(now time.Duration) { err = h.node.Disturb(now, d) }) {
		return errClosed
	}
	return err
}

func (h *nodeHost) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.closed {
		h.closed = true
		h.node.broadcastDue(h.fleet.now())
		h.setWake(Never)
		for amf := range h.links {
			h.Hangup(amf)
		}
	}
}

// Dial implements Host.
func (h *nodeHost) Dial(amf int) {
	// The node gives the dial up itself, after its setup timeout. The deadline only
	// keeps the transport from doing so first.
	ctx, cancel := context.WithTimeout(context.Background(), h.node.settings.SetupTimeout+time.Minute)
	a := &association{cancel: cancel}
	h.links[amf].current = a
	h.fleet.running.Go(func() { h.dial(ctx, amf, a) })
}

// Send implements Host.
func (h *nodeHost) Send(amf int, pdu []byte) {
	a := h.links[amf].current
	if len(a.outbox) < maxOutbox {
		a.outbox = append(a.outbox, pdu)
		h.startFlush(a)
	} else if a.sendError == "" {
		a.sendError = "the " + h.node.links[amf].protocol.Words.Core + " has stopped reading"
		h.fleet.running.Go(a.conn.Abort)
	}
}

// Hangup implements Host.
func (h *nodeHost) Hangup(amf int) {
	if a := h.links[amf].current; a != nil {
		h.links[amf].current, a.hungUp = nil, true
		if a.conn == nil {
			a.cancel()
		} else {
			h.startFlush(a)
		}
	}
}

func (h *nodeHost) startFlush(a *association) {
	if !a.flushing {
		a.flushing = true
		h.fleet.running.Go(func() { h.flush(a) })
	}
}

func (h *nodeHost) dial(ctx context.Context, amf int, a *association) {
	conn, err := h.fleet.dialer.DialFrom(ctx, h.bind, *h.links[amf].address)
	a.cancel()
	if err != nil {
		h.disconnected(amf, a, err)
		return
	}
	if !h.deliver(h.fleet.now(), a, func(now time.Duration) {
		a.conn, a.cancel = conn, nil
		h.node.Connected(now, amf)
	}) {
		conn.Abort()
		return
	}
	transport.Serve(conn, &h.fleet.running, func(pdu []byte, err error) {
		if err != nil {
			h.disconnected(amf, a, err)
		} else {
			h.receive(amf, a, pdu)
		}
	})
}

func (h *nodeHost) receive(amf int, a *association, pdu []byte) {
	read := h.fleet.now()
	var direct bool // a request that the link delays or loses is not answered here
	h.deliver(read, a, func(now time.Duration) {
		a.answered, direct = true, !h.node.links[amf].impaired()
		h.node.Receive(now, amf, pdu)
	})
	if direct && h.node.links[amf].protocol.TypeOf(pdu).IsRequest() {
		h.fleet.counters.response.observe(h.fleet.now()-read, 1)
	}
}

func (h *nodeHost) disconnected(amf int, a *association, err error) {
	h.deliver(h.fleet.now(), a, func(now time.Duration) {
		reason := a.sendError
		if reason == "" {
			reason = err.Error()
		}
		h.Hangup(amf)
		h.node.Disconnected(now, amf, reason)
	})
}

// deliver runs step unless the node has hung up, then sends the answers itself:
// that saves a goroutine, and pushes back on an AMF that reads too slowly.
func (h *nodeHost) deliver(now time.Duration, a *association, step func(now time.Duration)) (delivered bool) {
	var flush bool
	h.drive(now, func(now time.Duration) {
		if delivered = !a.hungUp; delivered {
			flush, a.flushing = !a.flushing, true
			step(now)
		}
	})
	if flush {
		h.flush(a)
	}
	return delivered
}

func (h *nodeHost) flush(a *association) {
	h.mu.Lock()
	for len(a.outbox) > 0 {
		pdu := a.outbox[0]
		last := copy(a.outbox, a.outbox[1:])
		a.outbox[last], a.outbox = nil, a.outbox[:last]
		h.mu.Unlock()
		err := a.conn.Send(pdu)
		h.mu.Lock()
		if err != nil && a.sendError == "" {
			a.sendError, a.outbox = err.Error(), nil
			h.fleet.running.Go(a.conn.Abort)
		}
	}
	a.flushing = false
	closing, answered := a.hungUp && a.conn != nil, a.answered
	h.mu.Unlock()
	switch {
	case closing && !answered:
		// A graceful close would go on retransmitting the Setup Request. Arriving
		// after the next attempt's, it would make the core drop the live association.
		a.conn.Abort()
	case closing:
		_ = a.conn.Close() // the node has already given the link up
	}
}
