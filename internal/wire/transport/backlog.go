package transport

import (
	"net"
	"sync"
)

// backlogSize is how many associations may wait for Accept.
const backlogSize = 4096

// backlog holds the associations that wait for Accept.
type backlog struct {
	addr    Address
	waiting chan Conn
	closed  chan struct{}
	once    sync.Once
}

func newBacklog(addr Address) *backlog {
	return &backlog{addr: addr, waiting: make(chan Conn, backlogSize), closed: make(chan struct{})}
}

func (b *backlog) Addr() Address { return b.addr }

func (b *backlog) Accept() (Conn, error) {
	select {
	case c := <-b.waiting:
		return c, nil
	case <-b.closed:
		return nil, net.ErrClosed
	}
}

// shut closes the backlog, and runs release the first time.
func (b *backlog) shut(release func()) {
	b.once.Do(func() {
		close(b.closed)
		b.sweep()
		release()
	})
}

// sweep aborts what waits in a closed backlog. Whoever adds to the backlog calls
// it afterwards, as shut may have come in between.
func (b *backlog) sweep() {
	for isClosed(b.closed) {
		select {
		case c := <-b.waiting:
			c.Abort()
		default:
			return
		}
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// signal wakes the one goroutine that waits on c, which has room for one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
