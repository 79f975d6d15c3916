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

// acknowledgement is the gist of a SACK.
type acknowledgement struct {
	cumulativeTSN uint32
	reportsFault  bool
}

func acknowledgementOf(sack packet) acknowledgement {
	return acknowledgement{be.Uint32(sack.first().value()), len(sack) != headerSize+plainSackSize}
}

// bundler holds one association's SACK back, to send it with the next DATA (RFC 9260
// section 6.2). The shim's lock guards it.
type bundler struct {
	mtu  int
	held packet
	// sent is the last SACK that was sent, and unacknowledged counts the packets with DATA since.
	sent           acknowledgement
	unacknowledged int
}

// received notes a packet with DATA. One whose sender asks for a SACK at once counts twice.
func (b *bundler) received(immediate bool) {
	if b.unacknowledged++; immediate {
		b.unacknowledged++
	}
}

// pass takes a packet from pion, and returns those to send now, in order. Either or
// both may be nil.
func (b *bundler) pass(p packet) (first, second packet) {
	if p.first().kind() == chunkSack {
		if b.held = p; b.mayDelay(acknowledgementOf(p)) {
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

// mayDelay is false for every second packet, for a duplicate, and from a gap until the
// packet that fills it.
func (b *bundler) mayDelay(a acknowledgement) bool {
	return b.unacknowledged == 1 && a != b.sent && !a.reportsFault && !b.sent.reportsFault
}

// release returns the SACK that waits, if any.
func (b *bundler) release() (sack packet) {
	if sack, b.held = b.held, nil; sack != nil {
		b.sent, b.unacknowledged = acknowledgementOf(sack), 0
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
