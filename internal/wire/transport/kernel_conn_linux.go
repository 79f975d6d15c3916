package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// readBuffers are held for one system call, so an idle association has none.
var readBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// kernelConn is an association in the kernel. Its system calls cannot block, so
// they are raw: the runtime starts no thread for them. Their callbacks are bound
// once and work on fields, so that Send allocates nothing.
type kernelConn struct {
	kernelSocket
	remote      netip.AddrPort
	sendTimeout time.Duration
	ended       atomic.Pointer[error]
	shutdown    sync.Once

	in struct {
		try     func(fd uintptr) bool
		message []byte
		err     error
		// control is nil until ReceivePPID is first called, so Receive pays nothing for it.
		control []byte
		ppid    uint32
	}
	out struct {
		sync.Mutex
		try     func(fd uintptr) bool
		message []byte
		waited  bool
		err     error
	}
}

func newKernelConn(s kernelSocket, remote netip.AddrPort, o Options) *kernelConn {
	c := &kernelConn{kernelSocket: s, remote: remote, sendTimeout: o.SendTimeout}
	c.in.try, c.out.try = c.tryReceive, c.trySend
	return c
}

func (c *kernelConn) RemoteAddr() string { return c.remote.String() }

func (c *kernelConn) RemoteIPs() []netip.Addr {
	ips := []netip.Addr{c.remote.Addr().WithZone("")}
	_ = control(c.raw, func(fd int) error { // a closed socket knows no others
		for _, a := range peerAddresses(fd) {
			if a.Addr() != ips[0] {
				ips = append(ips, a.Addr())
			}
		}
		return nil
	})
	return ips
}

// SCTP_RECVRCVINFO and struct sctp_rcvinfo (RFC 6458 sections 8.1.29 and 5.3.5).
const (
	optionReceiveInfo = 32
	receiveInfoSize   = 28
	receiveInfoPPID   = 8 // its offset
)

func (c *kernelConn) ReceivePPID() ([]byte, uint32, error) {
	if c.in.control == nil {
		// The option also covers the messages that already wait.
		if err := control(c.raw, func(fd int) error { return setOption(fd, optionReceiveInfo, int32(1)) }); err != nil {
			return nil, 0, c.fail(explain(err))
		}
		c.in.control = make([]byte, unix.CmsgSpace(receiveInfoSize))
	}
	message, err := c.Receive()
	return message, c.in.ppid, err
}

func (c *kernelConn) Receive() ([]byte, error) {
	if c.in.err == nil && c.raw.Read(c.in.try) != nil {
		c.in.err = errClosed
	}
	message := c.in.message
	c.in.message = nil
	switch {
	case c.in.err == nil:
		return message, nil
	case errors.Is(c.in.err, errTooLarge):
		return nil, c.fail(errTooLarge)
	default:
		return nil, c.end(c.in.err)
	}
}

// tryReceive reads pieces until MSG_EOR, which the library's read would hide.
func (c *kernelConn) tryReceive(fd uintptr) (done bool) {
	buffer := readBuffers.Get().(*[64 << 10]byte)
	defer readBuffers.Put(buffer)
	for {
		vector := unix.Iovec{Base: &buffer[0]}
		vector.SetLen(len(buffer))
		header := unix.Msghdr{Iov: &vector, Iovlen: 1, Control: unsafe.SliceData(c.in.control)}
		header.SetControllen(len(c.in.control))
		n, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&header)), 0)
		switch {
		case errno == unix.EAGAIN && c.ended.Load() == nil:
			return false
		case errno == unix.EAGAIN, errno == unix.ENOTCONN, errno == 0 && n == 0:
			c.in.err = errPeerClosed // unless Send has already learnt a better reason
		case errno != 0:
			c.in.err = explain(errno)
		case header.Flags&sctp.MSG_NOTIFICATION != 0:
			continue
		case len(c.in.message)+int(n) > MaxMessage:
			c.in.err = errTooLarge
		default:
			c.in.message = append(c.in.message, buffer[:n]...)
			if header.Flags&unix.MSG_EOR == 0 {
				continue
			}
			if header.Controllen != 0 {
				c.in.ppid = be.Uint32(c.in.control[unix.CmsgLen(0)+receiveInfoPPID:])
			}
		}
		return true
	}
}

func (c *kernelConn) Send(message []byte) error {
	if err := checkSize(message); err != nil {
		return err
	}
	return c.send(message)
}

func (c *kernelConn) send(message []byte) error {
	c.out.Lock()
	defer c.out.Unlock()
	c.out.message, c.out.waited, c.out.err = message, false, nil
	err := c.raw.Write(c.out.try)
	c.out.message = nil
	if c.out.waited {
		_ = c.file.SetWriteDeadline(time.Time{}) // fails only once the file is closed
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded) && c.ended.Load() == nil:
		return c.fail(errSendTimeout)
	case err != nil:
		return c.end(errClosed)
	}
	return c.out.err
}

func (c *kernelConn) trySend(fd uintptr) (done bool) {
	message := c.out.message
	for c.ended.Load() == nil {
		_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, fd, uintptr(unsafe.Pointer(&message[0])), uintptr(len(message)), unix.MSG_NOSIGNAL, 0, 0)
		switch {
		case errno == 0:
			return true
		case errno == unix.EAGAIN && c.out.waited:
			return false
		case errno == unix.EAGAIN:
			// Check c.ended again, in case this deadline has replaced the one that Close set.
			c.out.waited = true
			_ = c.file.SetWriteDeadline(time.Now().Add(c.sendTimeout))
		case errno == unix.EMSGSIZE:
			if c.out.err = fitSendBuffer(int(fd), len(message)); c.out.err != nil {
				return true
			}
		default:
			c.out.err = c.sendFailure(errno)
			return true
		}
	}
	c.out.err = *c.ended.Load()
	return true
}

// sendFailure keeps a reason that the kernel tells only once, for Receive to find.
func (c *kernelConn) sendFailure(errno syscall.Errno) error {
	if errno == unix.ECONNRESET || errno == unix.ETIMEDOUT {
		return c.end(explain(errno))
	}
	return explain(errno)
}

// fitSendBuffer makes room for a message: Linux takes one whole or not at all.
func fitSendBuffer(fd, size int) error {
	before, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF)
	if err == nil && before < size && growBuffer(fd, unix.SO_SNDBUFFORCE, unix.SO_SNDBUF, size) >= size {
		return nil
	}
	return fmt.Errorf("a message of %d octets does not fit the kernel's send buffer: raise the limit with `sudo sysctl net.core.wmem_max=%d`",
		size, MaxMessage)
}

// Close waits for the shutdown, since closing a socket with unread messages would
// abort the association and lose what is still to be sent.
func (c *kernelConn) Close() (err error) {
	c.shutdown.Do(func() {
		_ = c.end(errClosed)
		// These fail only where the association or the file is gone already.
		_ = c.file.SetDeadline(longAgo)
		c.out.Lock()
		defer c.out.Unlock()
		_ = control(c.raw, func(fd int) error { return unix.Shutdown(fd, unix.SHUT_RDWR) })
		_ = c.file.SetWriteDeadline(time.Now().Add(closeTimeout))
		if errors.Is(c.raw.Write(func(fd uintptr) bool { return !hasAssociation(int(fd)) }), os.ErrDeadlineExceeded) {
			err = errUnflushed
		}
		c.Abort()
	})
	return err
}

func (c *kernelConn) Abort() { _ = c.fail(errClosed) }

// fail closes the socket, with ABORT if its association still stands.
func (c *kernelConn) fail(reason error) error {
	reason = c.end(reason)
	_ = control(c.raw, func(fd int) error {
		return unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
	})
	_ = c.file.Close()
	return reason
}

// end returns the first reason that the association was given to end.
func (c *kernelConn) end(reason error) error {
	c.ended.CompareAndSwap(nil, &reason)
	return *c.ended.Load()
}
