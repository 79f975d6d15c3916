package namf

import (
	"net"
	"runtime"
	"sync"
)

// maxGathered is how many octets may wait before a write does.
const maxGathered = 64 << 10

// gatheringConn lets the frames of many requests share a system call. net/http makes two
// for each request, and each wakes the peer.
type gatheringConn struct {
	net.Conn

	mu       sync.Mutex
	taken    sync.Cond // waiting has been emptied, or err is set
	waiting  []byte
	spare    []byte // belongs to flush
	flushing bool
	err      error
}

func gatherWrites(conn net.Conn) net.Conn {
	c := &gatheringConn{Conn: conn}
	c.taken.L = &c.mu
	return c
}

// Write reports the failure of an earlier write. The reader learns of a broken
// connection from the socket.
func (c *gatheringConn) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.err == nil && len(c.waiting) >= maxGathered {
		c.taken.Wait()
	}
	if c.err != nil {
		return 0, c.err
	}
	if c.waiting = append(c.waiting, p...); !c.flushing {
		c.flushing = true
		go c.flush()
	}
	return len(p), nil
}

func (c *gatheringConn) flush() {
	runtime.Gosched() // the requests that are ready write first
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.err == nil && len(c.waiting) > 0 {
		c.waiting, c.spare = c.spare[:0], c.waiting
		c.taken.Broadcast()
		c.mu.Unlock()
		_, err := c.Conn.Write(c.spare)
		c.mu.Lock()
		c.err = err
	}
	c.flushing = false
	c.taken.Broadcast()
}
