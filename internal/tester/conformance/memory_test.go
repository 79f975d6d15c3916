package conformance

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
)

// inMemory stands in for TCP on loopback. A real socket would stop the simulated clock.
var inMemory = rawnamf.Network{Listen: listenInMemory, Dial: dialInMemory}

var (
	pipeListeners sync.Map // host:port -> *pipeListener
	lastPort      atomic.Int32
)

type pipeListener struct {
	address *net.TCPAddr
	conns   chan net.Conn
	closed  chan struct{}
}

func listenInMemory(string, string) (net.Listener, error) {
	l := &pipeListener{&net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(lastPort.Add(1)%60000) + 1024}, make(chan net.Conn), make(chan struct{})}
	pipeListeners.Store(l.address.String(), l)
	return l, nil
}

func dialInMemory(_ context.Context, _, address string) (net.Conn, error) {
	if found, ok := pipeListeners.Load(address); ok {
		l := found.(*pipeListener)
		near, far := net.Pipe()
		select {
		case l.conns <- far:
			return near, nil
		case <-l.closed:
		}
	}
	return nil, syscall.ECONNREFUSED
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	if pipeListeners.CompareAndDelete(l.address.String(), l) {
		close(l.closed)
	}
	return nil
}

func (l *pipeListener) Addr() net.Addr { return l.address }
