package transport

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// The listener's readers are held up, so what does not fit its sockets is lost.
func TestDroppedCountsOverflow(t *testing.T) {
	const sent = 200
	l, before := listenAt(t, anyUDP, Options{}), Dropped()
	e := l.(*userListener).endpoint
	for _, s := range e.sockets {
		succeed(t, control(s.(*udpSocket).raw, func(fd int) error { return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, 4096) }))
	}
	p, peer := newPacket(chunkAbort, 0, nil), listenLoopback(t)
	p.address(1, portNGAP, 1)
	p.seal()
	e.mu.Lock()
	for range sent {
		testenv.Must(peer.WriteToUDPAddrPort(p, udpAddr(l.Addr())))
	}
	e.mu.Unlock()
	whileOpen := Dropped() - before
	succeed(t, l.Close())
	if afterClose := Dropped() - before; whileOpen < sent/2 || afterClose < whileOpen || afterClose >= sent {
		t.Errorf("of %d packets, %d count as dropped, and %d once the sockets are closed", sent, whileOpen, afterClose)
	}
}
