package transport

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/pion/sctp"
)

// userConn is an association in user space: pion behind a shim.
type userConn struct {
	shim        *shim
	association *sctp.Association
	stream      *sctp.Stream
	sending     sync.Mutex
	drained     chan struct{} // the send buffer has room again
	closing     chan struct{} // the owner has called Close or Abort
	closingOnce sync.Once
	shutdown    sync.Once
}

func newUserConn(s *shim, theirs initFields) (*userConn, error) {
	association, stream, err := startPion(s, theirs)
	if err != nil {
		return nil, err
	}
	c := &userConn{shim: s, association: association, stream: stream, drained: make(chan struct{}, 1), closing: make(chan struct{})}
	stream.SetBufferedAmountLowThreshold(sendBuffer - 1)
	stream.OnBufferedAmountLow(func() { signal(c.drained) })
	s.setPeerInit(theirs)
	return c, nil
}

// RemoteAddr gives the SCTP port after the UDP port, which many peers may share.
func (c *userConn) RemoteAddr() string {
	remote, port := c.shim.currentRoute().remote, c.shim.key.port
	if remote.Port() == 0 {
		return netip.AddrPortFrom(remote.Addr(), port).String()
	}
	return remote.String() + "/" + strconv.Itoa(int(port))
}

func (c *userConn) RemoteIPs() []netip.Addr { return []netip.Addr{c.shim.key.addr} }

func (c *userConn) Receive() ([]byte, error) {
	message, _, err := c.ReceivePPID()
	return message, err
}

// ReceivePPID joins the pieces that the dataRewriter made.
func (c *userConn) ReceivePPID() ([]byte, uint32, error) {
	var message []byte
	for !isClosed(c.closing) {
		// A read into a short buffer waits and then gives the size, so an idle link holds no buffer.
		n, flags, err := c.stream.ReadSCTP(message[len(message):cap(message)])
		if errors.Is(err, io.ErrShortBuffer) {
			message = slices.Grow(message, max(n, len(message)))
			continue
		}
		if err != nil {
			// After Close the association must live on, to finish its shutdown.
			if !isClosed(c.closing) {
				c.shim.end(errPeerClosed)
			}
			break
		}
		inOrder := (flags&flagBeginning != 0) == (len(message) == 0)
		tail, ppid := c.shim.advance(n)
		message = append(message[:len(message)+n], tail...)
		switch {
		case !inOrder:
			return nil, 0, c.fail(errViolation)
		case len(message) > MaxMessage:
			return nil, 0, c.fail(errTooLarge)
		case flags&flagEnd != 0:
			return message, ppid, nil
		}
	}
	return nil, 0, c.shim.reason()
}

func (c *userConn) park(wake func()) bool {
	s := c.shim
	s.mu.Lock()
	defer s.mu.Unlock()
	idle := s.idle()
	if idle {
		s.wake = wake
	}
	return idle
}

// idle reports whether the reader has nothing to do. The caller holds the lock.
func (s *shim) idle() bool { return s.err == nil && !s.rewriter.readable() }

// wakeReader wakes a parked reader that has something to do. The caller holds the lock.
func (s *shim) wakeReader() {
	if s.wake != nil && !s.idle() {
		s.wake()
		s.wake = nil
	}
}

func (c *userConn) Send(message []byte) error {
	if err := checkSize(message); err != nil {
		return err
	}
	return c.send(message)
}

func (c *userConn) send(message []byte) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	var timeout <-chan time.Time
	for {
		if err := c.shim.reason(); err != nil {
			return err
		}
		if c.stream.BufferedAmount() < sendBuffer {
			break
		}
		if timeout == nil {
			timeout = time.After(c.shim.options.SendTimeout)
		}
		select {
		case <-c.drained:
		case <-c.closing:
		case <-c.shim.done:
		case <-timeout:
			return c.fail(errSendTimeout)
		}
	}
	// Plain Write would fall back to the PPID last received.
	if _, err := c.stream.WriteSCTP(message, sctp.PayloadProtocolIdentifier(c.shim.ppid)); err != nil {
		if reason := c.shim.reason(); reason != nil {
			return reason
		}
		return errPeerClosed // it has begun to shut down
	}
	return nil
}

func (c *userConn) Close() (err error) {
	c.shutdown.Do(func() {
		c.release(errClosed)
		if isClosed(c.shim.done) {
			return
		}
		_ = c.stream.SetReadDeadline(time.Now()) // unblocks Receive, and cannot fail
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		_ = c.association.Shutdown(ctx) // refused if the peer began first; wait all the same
		select {
		case <-c.shim.done:
		case <-ctx.Done():
			c.shim.abort(errClosed)
			err = errUnflushed
		}
	})
	return err
}

func (c *userConn) Abort() { _ = c.fail(errClosed) }

// fail aborts the association, and returns the first reason it was given to end.
func (c *userConn) fail(reason error) error {
	c.release(reason)
	c.shim.abort(reason)
	return c.shim.reason()
}

// release turns Receive and Send away from now on.
func (c *userConn) release(reason error) {
	c.shim.setReason(reason)
	c.closingOnce.Do(func() { close(c.closing) })
}
