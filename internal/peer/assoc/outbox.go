package assoc

import (
	"sync"
	"sync/atomic"

	"github.com/pwsim/pwsim/internal/base/work"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Outbox is what waits to be sent on one association. It has a goroutine only while
// something waits, so a stalled peer holds up nobody. No method blocks. Its exported
// fields must not change once it is in use.
type Outbox struct {
	Conn transport.Conn
	// Running counts its goroutines.
	Running *work.Group
	// MaxMessages and MaxOctets bound what waits.
	MaxMessages, MaxOctets int
	// Unsent counts the messages lost to those bounds or to a broken association.
	Unsent *atomic.Uint64
	// Divert, if set, gets each message of Queue in its turn, in place of the peer.
	Divert func(pdu []byte)

	mu       sync.Mutex
	queue    []outgoing
	octets   int
	flushing bool
	// hungUp asks for the association to be closed once the queue is empty.
	hungUp bool
	// ended is set when the reader has gone; no goroutine may start after that.
	ended bool
}

type outgoing struct {
	pdu    []byte
	divert bool
}

// Queue adds a message, and reports false if it is lost.
func (o *Outbox) Queue(pdu []byte) bool { return o.add(outgoing{pdu, o.Divert != nil}) }

// QueueUndiverted adds a message that Divert does not see.
func (o *Outbox) QueueUndiverted(pdu []byte) { o.add(outgoing{pdu: pdu}) }

func (o *Outbox) add(m outgoing) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.ended || len(o.queue) >= o.MaxMessages || o.octets > o.MaxOctets {
		o.Unsent.Add(1)
		return false
	}
	o.queue, o.octets = append(o.queue, m), o.octets+len(m.pdu)
	o.startFlush()
	return true
}

// Hangup closes the association after what is queued.
func (o *Outbox) Hangup() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.hungUp = true
	o.startFlush()
}

// Abort ends the association at once.
func (o *Outbox) Abort() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.ended {
		o.Running.Go(o.Conn.Abort)
	}
}

// End discards what is queued. The association's reader calls it before it returns.
func (o *Outbox) End() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.Unsent.Add(uint64(len(o.queue)))
	o.ended, o.queue, o.octets = true, nil, 0
}

func (o *Outbox) startFlush() {
	if !o.flushing && !o.ended {
		o.flushing = true
		o.Running.Go(o.flush)
	}
}

func (o *Outbox) flush() {
	o.mu.Lock()
	for len(o.queue) > 0 {
		m := o.queue[0]
		o.queue[0], o.queue, o.octets = outgoing{}, o.queue[1:], o.octets-len(m.pdu)
		o.mu.Unlock()
		if m.divert {
			o.Divert(m.pdu)
		} else if o.Conn.Send(m.pdu) != nil {
			o.Unsent.Add(1) // the reader reports why the association broke
		}
		o.mu.Lock()
	}
	o.queue, o.flushing = nil, false
	closing := o.hungUp
	o.mu.Unlock()
	if closing {
		_ = o.Conn.Close() // this end has given the association up
	}
}
