package transport

import (
	"sync"
	"time"
)

// sackDelay is the longest that a SACK waits for the answer to the message that it
// acknowledges. Pion sends each in a packet of its own, which doubles the system calls
// of both ends. Linux waits 200 ms, but a peer without SCTP_NODELAY sends nothing new
// meanwhile, and a load test would count that against it.
const sackDelay = 10 * time.Millisecond

// plainSackSize is that of a SACK which reports no gap and no duplicate.
const plainSackSize = 16

// bundler holds one association's SACK back, to send it with the next DATA (RFC 9260
// section 6.2). The shim's lock guards it.
type bundler struct {
	mtu  int
	held packet
	// unacknowledged counts the packets with DATA since the last SACK that was sent.
	unacknowledged int
}

// received notes a packet with DATA. Every second one is acknowledged at once, and so
// is one whose sender asks for that.
func (b *bundler) received(immediate bool) {
	if b.unacknowledged++; immediate {
		b.unacknowledged++
	}
}

// pass takes a packet from pion, and returns those to send now, in order. Either or
// both may be nil.
func (b *bundler) pass(p packet) (first, second packet) {
	if c := p.first(); c.kind() == chunkSack {
		if b.held = p; b.unacknowledged == 1 && len(p) == headerSize+plainSackSize {
			return nil, nil
		}
		return b.release(), nil
	}
	sack := b.release()
	if sack != nil && p.first().kind() == chunkData && len(p)+plainSackSize <= b.mtu {
		return append(sack, p[headerSize:]...), nil
	}
	return sack, p
}

// release returns the SACK that waits, if any.
func (b *bundler) release() (sack packet) {
	if sack, b.held = b.held, nil; sack != nil {
		b.unacknowledged = 0
	}
	return sack
}

// sackTimer sends the SACKs that no DATA has taken along. One serves all associations
// of an endpoint, so that a burst starts one goroutine and not thousands.
type sackTimer struct {
	mu      sync.Mutex
	waiting []*shim
}

func (t *sackTimer) add(s *shim) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.waiting = append(t.waiting, s); len(t.waiting) == 1 {
		time.AfterFunc(sackDelay, t.expire)
	}
}

func (t *sackTimer) expire() {
	t.mu.Lock()
	waiting := t.waiting
	t.waiting = nil
	t.mu.Unlock()
	for _, s := range waiting {
		s.mu.Lock()
		sack := s.bundler.release()
		s.mu.Unlock()
		s.sendForPion(sack)
	}
}
