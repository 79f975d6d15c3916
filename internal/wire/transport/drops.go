package transport

import (
	"sync"
	"sync/atomic"
	"syscall"
)

// drops counts for the whole process. The kernel keeps the count of each open socket.
var drops struct {
	sync.Mutex
	open    map[syscall.Conn]struct{}
	settled atomic.Uint64 // by sockets that are closed, and by full inboxes
}

// Dropped returns how many packets this process has lost since it started because
// it did not read them in time. Peers send such packets again, so the delay that
// follows is not their fault. It covers the user-space transports: the kernel's
// SCTP closes its window instead. Only Linux tells what a socket has lost.
func Dropped() uint64 {
	drops.Lock()
	defer drops.Unlock()
	total := drops.settled.Load()
	for conn := range drops.open {
		total += socketDrops(conn)
	}
	return total
}

func watchDrops(s socket) {
	if conn, ok := s.(syscall.Conn); ok {
		drops.Lock()
		defer drops.Unlock()
		if drops.open == nil {
			drops.open = map[syscall.Conn]struct{}{}
		}
		drops.open[conn] = struct{}{}
	}
}

// settleDrops keeps the count of a socket that is about to be closed.
func settleDrops(s socket) {
	if conn, ok := s.(syscall.Conn); ok {
		drops.Lock()
		defer drops.Unlock()
		drops.settled.Add(socketDrops(conn))
		delete(drops.open, conn)
	}
}
