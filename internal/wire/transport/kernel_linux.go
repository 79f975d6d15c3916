package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// The library's own Dial, Accept and Read block a thread each and know no
// deadlines, so sockets here are non-blocking files on Go's netpoller. The library
// supplies addresses, options and their structures. Its system calls are not used:
// they hold stack addresses as integers, which go stale if the stack moves.

// kernelSocket is a one-to-one SCTP socket on the netpoller.
type kernelSocket struct {
	file *os.File
	raw  syscall.RawConn
}

// longAgo is a deadline that wakes whoever waits.
var longAgo = time.Unix(1, 0)

func newKernelSocket(fd int) kernelSocket {
	file := os.NewFile(uintptr(fd), "sctp")
	return kernelSocket{file, rawOf(file)}
}

// openKernel returns a tuned socket, once prepare has bound or connected it.
func openKernel(addrs []netip.AddrPort, ppid uint32, o Options, prepare func(fd int) error) (kernelSocket, error) {
	family := unix.AF_INET
	if slices.ContainsFunc(addrs, func(a netip.AddrPort) bool { return a.Addr().Is6() }) {
		family = unix.AF_INET6 // which takes IPv4 addresses too
	}
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if err != nil {
		return kernelSocket{}, err
	}
	if err = tuneKernel(fd, ppid, o.Heartbeat); err == nil {
		err = prepare(fd)
	}
	if err != nil {
		_ = unix.Close(fd)
		return kernelSocket{}, err
	}
	return newKernelSocket(fd), nil
}

func addrPortOf(a unix.Sockaddr) netip.AddrPort {
	switch a := a.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(a.Addr), uint16(a.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(a.Addr).Unmap(), uint16(a.Port))
	}
	return netip.AddrPort{}
}

func hasAssociation(fd int) bool {
	_, err := unix.GetsockoptString(fd, sctp.SOL_SCTP, sctp.SCTP_STATUS)
	return err == nil
}

type kernelListener struct {
	kernelSocket
	addr    Address
	options Options
	closed  atomic.Bool
}

func listenKernel(a Address, locals []netip.AddrPort, o Options) (Listener, error) {
	s, err := openKernel(locals, a.Protocol.PPID, o, func(fd int) error {
		// Associations that are still shutting down must not block a restart.
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
			return err
		}
		if err := setAddresses(fd, sctp.SCTP_SOCKOPT_BINDX_ADD, locals); err != nil {
			return err
		}
		bound, err := unix.Getsockname(fd)
		if err != nil {
			return err
		}
		a = a.boundTo(netip.AddrPortFrom(locals[0].Addr(), addrPortOf(bound).Port()))
		return unix.Listen(fd, 65535) // trimmed to net.core.somaxconn
	})
	if err != nil {
		return nil, err
	}
	return &kernelListener{kernelSocket: s, addr: a, options: o}, nil
}

func (l *kernelListener) Addr() Address { return l.addr }

// Accept outlasts a shortage of descriptors or memory, and says that there is one.
func (l *kernelListener) Accept() (Conn, error) {
	for {
		var (
			accepted int
			from     unix.Sockaddr
			err      error
		)
		if l.raw.Read(func(fd uintptr) bool {
			accepted, from, err = unix.Accept4(int(fd), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
			return !errors.Is(err, unix.EAGAIN)
		}) != nil {
			return nil, net.ErrClosed
		}
		if err == nil {
			return newKernelConn(newKernelSocket(accepted), addrPortOf(from), l.options), nil
		}
		if !errors.Is(err, unix.ECONNABORTED) && !errors.Is(err, unix.EINTR) {
			l.options.Notice(fmt.Sprintf("%s cannot accept: %v", l.addr, explain(err)))
			time.Sleep(50 * time.Millisecond)
		}
	}
}

func (l *kernelListener) Close() error {
	if l.closed.Swap(true) {
		return nil
	}
	return l.file.Close()
}
