package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

var (
	errNoSCTP = errors.New("this kernel has no SCTP, and raw IP is not permitted: load it with `sudo modprobe sctp`, " +
		"or run as root or after `sudo setcap cap_net_raw+ep` on the program, or use sctp+udp:// if the peer takes it")
	errNoRaw = errors.New("raw IP is not permitted: run as root or after `sudo setcap cap_net_raw+ep` on the program, " +
		"or use sctp+udp:// if the peer takes it")
	errRawBesideKernel = errors.New("the kernel's SCTP is loaded, and would abort associations over raw IP: use sctp://")
)

var (
	hasKernelSCTP = sync.OnceValue(func() bool { return canOpen(unix.SOCK_STREAM) })
	hasRawIP      = sync.OnceValue(func() bool { return canOpen(unix.SOCK_RAW) })
)

func canOpen(socketType int) bool {
	fd, err := unix.Socket(unix.AF_INET, socketType|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if err != nil {
		return errors.Is(err, unix.EMFILE) // which the real socket will report
	}
	return unix.Close(fd) == nil
}

func chooseOverIP(s Scheme, notice func(string)) (Scheme, error) {
	if s == SchemeSCTP && hasKernelSCTP() {
		return SchemeSCTP, nil
	}
	// Probing with a socket would load the kernel's module, so look in /proc instead.
	if _, err := os.Stat("/proc/net/sctp"); err == nil {
		return "", errRawBesideKernel
	}
	switch {
	case !hasRawIP() && s == SchemeRaw:
		return "", errNoRaw
	case !hasRawIP():
		return "", errNoSCTP
	case s == SchemeSCTP:
		notice("this kernel has no SCTP, so pwsim uses its own over raw IP")
	}
	return SchemeRaw, nil
}

// claim takes a name among all processes, or returns errInUse. An abstract socket
// has the scope that ports have, the network namespace, and goes with its process.
func claim(name string) (io.Closer, error) {
	conn, err := net.ListenUnixgram("unixgram", claimAddr(name))
	if err != nil {
		return nil, explain(err)
	}
	return conn, nil
}

func isClaimed(name string) bool {
	conn, err := net.DialUnix("unixgram", nil, claimAddr(name))
	return err == nil && conn.Close() == nil
}

func claimAddr(name string) *net.UnixAddr { return &net.UnixAddr{Name: "@pwsim/sctp/" + name} }

// checkKernelPorts compares with the ephemeral range: each association takes a port.
func checkKernelPorts(links int) error {
	var low, high int
	if text, err := os.ReadFile("/proc/sys/net/ipv4/ip_local_port_range"); err == nil {
		_, _ = fmt.Sscan(string(text), &low, &high) // an unknown range is no obstacle
	}
	if ports := high - low + 1; high > 0 && links > ports {
		return fmt.Errorf("there are only %d local ports: widen the range with "+
			"`sudo sysctl net.ipv4.ip_local_port_range='1024 65535'`, or spread the nodes over hosts", ports)
	}
	return nil
}

// checkReceiveBuffer asks whether a packet from every link at once fits in a
// listener's sockets, and a packet for every link of a block in a dialer's.
func checkReceiveBuffer(links int) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return explain(err)
	}
	granted := growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF, receiveBuffer)
	_ = unix.Close(fd)
	return compareReceiveBuffer(links, granted)
}

func compareReceiveBuffer(links, granted int) error {
	const packetCost = 1 << 10 // what Linux charges for a small packet
	if needed := max(min(links, blockSize), links/listenSockets) * packetCost; granted < needed {
		return fmt.Errorf("a socket may buffer %d octets, and a burst needs %d: raise the limit with `sudo sysctl net.core.rmem_max=%d`",
			granted, needed, receiveBuffer)
	}
	return nil
}
