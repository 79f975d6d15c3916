package transport

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// listenSockets is how many sockets share a UDP listener's port and load.
	listenSockets = 16
	// controlSize has room for one IP_PKTINFO or IPV6_PKTINFO message.
	controlSize = 64
	// canChooseSource is true where a packet can name its source address.
	canChooseSource = true
)

// control runs f on a socket's descriptor.
func control(raw syscall.RawConn, f func(fd int) error) (err error) {
	if closed := raw.Control(func(fd uintptr) { err = f(int(fd)) }); closed != nil {
		return closed
	}
	return err
}

// isBroadcast finds the addresses that a socket may bind to but not send from: a
// connection to one needs SO_BROADCAST. It sends nothing.
func isBroadcast(ip netip.Addr) bool {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(fd) }()
	return errors.Is(unix.Connect(fd, &unix.SockaddrInet4{Addr: ip.As4(), Port: portEncapsulation}), unix.EACCES)
}

// socketDrops returns how many packets did not fit a socket's receive buffer.
func socketDrops(conn syscall.Conn) uint64 {
	var info [4 * unix.SK_MEMINFO_VARS]byte
	// A socket that is closed leaves the count at zero.
	_ = control(rawOf(conn), func(fd int) error { return getOption(fd, unix.SOL_SOCKET, unix.SO_MEMINFO, info[:]) })
	return uint64(binary.NativeEndian.Uint32(info[4*unix.SK_MEMINFO_DROPS:]))
}

func attachFilter(fd int, program []unix.SockFilter) error {
	return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})
}

// growBuffer asks for a buffer beyond the system's limit, which takes
// CAP_NET_ADMIN, and else within it. It returns the size granted.
func growBuffer(fd, forced, ordinary, size int) int {
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, forced, size) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, ordinary, size) // the result tells
	}
	granted, _ := unix.GetsockoptInt(fd, unix.SOL_SOCKET, ordinary)
	return granted
}

// growReceiveBuffer does what it can; CheckCapacity says if that is too little.
func growReceiveBuffer(conn syscall.Conn) {
	_ = control(rawOf(conn), func(fd int) error {
		growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF, receiveBuffer)
		return nil
	})
}

func dialUDP(to destination) (socket, syscall.RawConn, error) {
	conn, err := net.ListenUDP(udpNetwork(to.local), net.UDPAddrFromAddrPort(netip.AddrPortFrom(to.local, 0)))
	if err != nil {
		return nil, nil, err
	}
	s := newUDPSocket(conn, to.local)
	return s, s.raw, nil
}

// reusePort adds as many sockets on the first one's port as it can. The first was
// bound without SO_REUSEPORT, so a second listener there fails as it should.
func reusePort(first *net.UDPConn, network string, local netip.AddrPort) []*net.UDPConn {
	share := func(fd int) error { return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1) }
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return control(raw, share) }}
	conns := []*net.UDPConn{first}
	for err := control(rawOf(first), share); err == nil && len(conns) < listenSockets; {
		var conn net.PacketConn
		if conn, err = config.ListenPacket(context.Background(), network, local.String()); err == nil {
			conns = append(conns, conn.(*net.UDPConn))
		}
	}
	return conns
}

// askForDestination makes a socket bound to all addresses say which one each
// packet came to. Failing that, the routing table picks the answer's source.
func askForDestination(conn syscall.Conn, bound netip.Addr) {
	level, option := unix.IPPROTO_IP, unix.IP_PKTINFO
	if bound.Is6() {
		level, option = unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO
	}
	if bound.IsUnspecified() {
		_ = control(rawOf(conn), func(fd int) error { return unix.SetsockoptInt(fd, level, option, 1) })
	}
}

// destinationOf reads the control message that askForDestination asked for.
func destinationOf(message []byte) netip.Addr {
	if len(message) == 0 {
		return netip.Addr{}
	}
	header, info, _, err := unix.ParseOneSocketControlMessage(message)
	switch {
	case err == nil && header.Level == unix.IPPROTO_IP && len(info) == unix.SizeofInet4Pktinfo:
		return netip.AddrFrom4([4]byte(info[4:]))
	case err == nil && header.Level == unix.IPPROTO_IPV6 && len(info) == unix.SizeofInet6Pktinfo:
		return netip.AddrFrom16([16]byte(info))
	}
	return netip.Addr{}
}

// sourceControl returns the control message that sends from an address.
func sourceControl(local netip.Addr) []byte {
	switch {
	case local.Is4():
		return unix.PktInfo4(&unix.Inet4Pktinfo{Spec_dst: local.As4()})
	case local.Is6():
		return unix.PktInfo6(&unix.Inet6Pktinfo{Addr: local.As16()})
	}
	return nil
}
