package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sync/singleflight"
	"golang.org/x/sys/unix"
)

func dialKernel(ctx context.Context, paths []path, ppid uint32, o Options) (Conn, error) {
	began := time.Now()
	s, err := startConnecting(ctx, paths, ppid, o, nil)
	if err == nil {
		if err = s.awaitHandshake(ctx); err == nil {
			return newKernelConn(s, s.firstKept(paths), o), nil
		}
		_ = s.file.Close()
	}
	if errors.Is(err, unix.ECONNREFUSED) {
		err = whyRefused(ctx, paths, o, time.Since(began))
	}
	return nil, err
}

// dialSlots lets two dials at a time make their system calls. The runtime starts
// a thread for each call that is slow, and a fleet dials all at once.
var dialSlots = make(chan struct{}, 2)

// startConnecting binds to the local end of each path, since an unbound socket
// would offer the peer every address of this host. The filter may be nil.
func startConnecting(ctx context.Context, paths []path, ppid uint32, o Options, filter []unix.SockFilter) (kernelSocket, error) {
	select {
	case dialSlots <- struct{}{}:
	case <-ctx.Done():
		return kernelSocket{}, context.Cause(ctx)
	}
	defer func() { <-dialSlots }()
	var locals, remotes []netip.AddrPort
	for _, p := range paths {
		if local := netip.AddrPortFrom(p.local, 0); !slices.Contains(locals, local) {
			locals = append(locals, local)
		}
		remotes = append(remotes, p.remote)
	}
	return openKernel(remotes, ppid, o, func(fd int) error {
		switch err := setAddresses(fd, sctp.SCTP_SOCKOPT_BINDX_ADD, locals); {
		case errors.Is(err, unix.EADDRINUSE):
			return errors.New("no local port is free: widen net.ipv4.ip_local_port_range with sysctl")
		case errors.Is(err, unix.EADDRNOTAVAIL):
			return badSource(locals[0].Addr(), "the kernel's SCTP does not count it among this machine's addresses")
		case err != nil:
			return err
		}
		if filter != nil {
			if err := attachFilter(fd, filter); err != nil {
				return err
			}
		}
		if err := setAddresses(fd, sctp.SCTP_SOCKOPT_CONNECTX, remotes); !errors.Is(err, unix.EINPROGRESS) {
			return err
		}
		return nil
	})
}

func (s kernelSocket) awaitHandshake(ctx context.Context) (err error) {
	stop := context.AfterFunc(ctx, func() { _ = s.file.SetWriteDeadline(longAgo) })
	waitErr := s.raw.Write(func(fd uintptr) (done bool) {
		done, err = connected(int(fd))
		return done
	})
	if !stop() && err == nil {
		err = context.Cause(ctx)
	}
	if errors.Is(err, unix.ETIMEDOUT) {
		err = ErrNoAnswer
	}
	return cmp.Or(err, waitErr)
}

// connected says whether a handshake is over, and how it ended.
func connected(fd int) (done bool, err error) {
	if _, err := unix.Getpeername(fd); err == nil {
		return true, nil
	}
	code, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR)
	if err == nil && code != 0 {
		err = syscall.Errno(code)
	}
	return err != nil, err
}

// firstKept returns the first address dialled that the peer owns up to. Linux drops
// those that the INIT ACK does not list.
func (s kernelSocket) firstKept(paths []path) netip.AddrPort {
	first := 0
	if len(paths) > 1 {
		_ = control(s.raw, func(fd int) error { // the socket is open
			kept := peerAddresses(fd)
			first = max(0, slices.IndexFunc(paths, func(p path) bool { return slices.Contains(kept, p.remote) }))
			return nil
		})
	}
	return paths[first].remote
}

// refusalProbes lets the dials that one peer refuses at about the same time share a probe.
var refusalProbes singleflight.Group

// whyRefused tells an ABORT of INIT from one of COOKIE ECHO, which Linux reports
// alike. It sends one more INIT, from a socket that drops the INIT ACK, so that
// the peer sets nothing up. A host where nothing listens refuses that INIT about as
// fast as it refused the dial, and a listener does not.
func whyRefused(ctx context.Context, paths []path, o Options, refusedAfter time.Duration) error {
	result := refusalProbes.DoChan(fmt.Sprint(paths[0].remote), func() (any, error) {
		s, err := startConnecting(context.Background(), paths, 0, o, []unix.SockFilter{
			{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS}, // the first chunk's type
			{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: chunkInitAck, Jf: 1},
			{Code: unix.BPF_RET | unix.BPF_K, K: 0},
			{Code: unix.BPF_RET | unix.BPF_K, K: 1 << 17},
		})
		if err != nil {
			return nil, err
		}
		defer func() { _ = s.file.Close() }()
		ctx, cancel := context.WithTimeout(context.Background(), min(2*refusedAfter, 10*time.Second)+250*time.Millisecond)
		defer cancel()
		if err := s.awaitHandshake(ctx); !errors.Is(err, context.DeadlineExceeded) {
			return nil, err
		}
		// This process may have been too busy to see the refusal in time.
		return nil, control(s.raw, func(fd int) error {
			_, err := connected(fd)
			return err
		})
	})
	select {
	case r := <-result:
		return cmp.Or(r.Err, ErrAcceptQueueFull)
	case <-ctx.Done():
		return &userError{"the peer aborted the handshake: either nothing listens there, or its accept queue is full", ErrAborted}
	}
}
