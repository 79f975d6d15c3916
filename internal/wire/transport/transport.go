// Package transport carries whole signalling messages over SCTP (TS 38.412):
// through the kernel, through pion/sctp over raw IP or UDP, or through memory.
package transport

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"
)

// MaxMessage is the size of the largest message, in octets. A larger incoming
// message ends its association.
const MaxMessage = 4 << 20

const (
	// streams is offered each way. Linux allocates for every stream negotiated.
	streams = 4
	// sendBuffer is how many octets may wait for the peer before Send blocks.
	sendBuffer = 256 << 10
	// receiveWindow is how many octets may wait for Receive. Messages may be larger.
	receiveWindow = 256 << 10
	// closeTimeout bounds the wait for a graceful shutdown.
	closeTimeout = 3 * time.Second
)

// Conn is one association. Its owner calls Close or Abort, also after an error.
// Errors name no local port, so the same failure reads the same on every node.
type Conn interface {
	// Receive returns the next message of any stream, which the caller then owns.
	// One goroutine calls it. The error matches io.EOF after the peer's graceful
	// close, and net.ErrClosed after our own.
	Receive() ([]byte, error)
	// ReceivePPID is Receive, and also gives the PPID with which the message came.
	ReceivePPID() (message []byte, ppid uint32, err error)
	// Send queues a copy of a message for stream 0, with its protocol's PPID. It is
	// safe for concurrent use. It blocks while the buffer is full, and after
	// Options.SendTimeout aborts the association, so that no loss goes unseen.
	Send([]byte) error
	// Close delivers what was sent and shuts down; if that takes three seconds it
	// aborts and says so. It unblocks Receive and Send, and may be called again.
	Close() error
	// Abort ends the association at once, telling the peer with ABORT.
	Abort()
	// RemoteAddr names the peer.
	RemoteAddr() string
	// RemoteIPs returns the peer's IP addresses, and needs nothing to be read first.
	// At a listener the first is the one that made the handshake. Any others, on the
	// kernel's SCTP, are only the peer's claim, so admit a peer by the first alone.
	// In memory there is one: the dial's source, or else 127.0.0.1.
	RemoteIPs() []netip.Addr
}

// Listener accepts associations.
type Listener interface {
	// Accept waits for an association. After Close it returns net.ErrClosed.
	Accept() (Conn, error)
	// Addr returns an address to dial, with the real port.
	Addr() Address
	// Close stops accepting. Accepted associations live on until they are closed.
	Close() error
}

// DefaultHeartbeat has a dead peer noticed in 10 to 15 s.
const DefaultHeartbeat = 2500 * time.Millisecond

// Options tunes associations. The zero value gives good defaults.
type Options struct {
	// Heartbeat is the time between probes of an idle peer; 0 is DefaultHeartbeat.
	// A silent peer is given up after five to six times that.
	Heartbeat time.Duration
	// SendTimeout bounds the wait of one Send; the default is 10 s.
	SendTimeout time.Duration
	// Notice is told what a user should know, each text once.
	Notice func(string)
}

func (o Options) withDefaults() Options {
	if o.Heartbeat <= 0 {
		o.Heartbeat = DefaultHeartbeat
	}
	if o.SendTimeout <= 0 {
		o.SendTimeout = 10 * time.Second
	}
	var said sync.Map
	notice := o.Notice
	o.Notice = func(text string) {
		if _, again := said.LoadOrStore(text, true); !again && notice != nil {
			notice(text)
		}
	}
	return o
}

// Listen accepts associations at an address. Port 0, or mem:// with no name,
// picks a free one.
func Listen(a Address, o Options) (Listener, error) {
	l, err := listen(a, o.withDefaults())
	if err != nil {
		return nil, fmt.Errorf("listen on %s: %w", a, explain(err))
	}
	return l, nil
}

func listen(a Address, o Options) (Listener, error) {
	scheme, err := chooseScheme(a, o.Notice)
	if err != nil {
		return nil, err
	}
	if scheme == SchemeMem {
		return listenMem(a, o)
	}
	local, err := a.resolve(context.Background(), netip.Addr{})
	if err != nil {
		return nil, err
	}
	switch scheme {
	case SchemeSCTP:
		return listenKernel(a, local, o)
	case SchemeRaw:
		return listenRaw(a, local[0], o)
	default:
		return listenUDP(a, local[0], o)
	}
}
