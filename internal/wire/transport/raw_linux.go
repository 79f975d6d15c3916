package transport

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

// rawSocket carries SCTP directly in IP. Every raw socket of the host gets every
// SCTP packet, so each takes only those for the ports it has claimed, and never
// answers for an association of another process.
type rawSocket struct {
	*net.IPConn
	raw        syscall.RawConn
	ipv4       bool
	low, high  uint16 // the local ports
	remotePort uint16 // of a dialer; 0 for a listener
	control    [controlSize]byte
}

func rawNetwork(ip netip.Addr) string {
	if ip.Is4() {
		return "ip4:132"
	}
	return "ip6:132"
}

func ipAddr(ip netip.Addr) *net.IPAddr { return &net.IPAddr{IP: ip.AsSlice(), Zone: ip.Zone()} }

// openRaw returns a socket for a range of local ports.
func openRaw(local netip.Addr, low, high uint16) (*rawSocket, error) {
	conn, err := net.ListenIP(rawNetwork(local), ipAddr(local))
	if err != nil {
		return nil, err
	}
	s := &rawSocket{IPConn: conn, raw: rawOf(conn), ipv4: local.Is4(), low: low, high: high}
	s.tune()
	askForDestination(conn, local)
	return s, nil
}

func dialRaw(to destination, firstPort uint16) (socket, syscall.RawConn, error) {
	s, err := openRaw(to.local, firstPort, firstPort+(blockSize-1))
	if err != nil {
		return nil, nil, err
	}
	s.remotePort = to.sctpPort
	return s, s.raw, nil
}

func listenRaw(a Address, local netip.AddrPort, o Options) (Listener, error) {
	if local.Port() >= firstRawDialPort {
		return nil, fmt.Errorf("over raw IP, ports from %d up are kept for dialling: choose a lower one", firstRawDialPort)
	}
	e, port, err := claimListeningPort(local)
	if err != nil {
		return nil, err
	}
	s, err := openRaw(local.Addr(), port, port)
	if err != nil {
		e.retire()
		return nil, err
	}
	e.sockets = []socket{s}
	return newUserListener(a.boundTo(netip.AddrPortFrom(local.Addr(), port)), port, e, o), nil
}

// claimListeningPort returns an endpoint that holds the port, or a free one for 0.
// Listeners on different addresses may share a port, but not with one on all.
func claimListeningPort(local netip.AddrPort) (e *endpoint, port uint16, err error) {
	for range 64 {
		if port = local.Port(); port == 0 {
			port = 1024 + rand.N[uint16](32768-1024)
		}
		e = new(endpoint)
		if e.claim, err = claim(listenerName(local.Addr(), port)); err == nil && overlapsListener(local.Addr(), port) {
			e.retire()
			err = errInUse
		}
		if local.Port() != 0 || !errors.Is(err, errInUse) {
			break
		}
	}
	return e, port, err
}

func listenerName(ip netip.Addr, port uint16) string {
	return "listener/" + netip.AddrPortFrom(ip, port).String()
}

func overlapsListener(ip netip.Addr, port uint16) bool {
	others := []netip.Addr{netip.IPv4Unspecified(), netip.IPv6Unspecified()}
	if ip.IsUnspecified() {
		others = nil
		addrs, _ := net.InterfaceAddrs() // without them there is nothing to compare
		for _, a := range addrs {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				others = append(others, prefix.Addr())
			}
		}
	}
	for _, other := range others {
		if other.Is4() == ip.Is4() && isClaimed(listenerName(other, port)) {
			return true
		}
	}
	return false
}

// tune lets the kernel drop packets for other ports, which saves work only:
// read checks again.
func (s *rawSocket) tune() {
	growReceiveBuffer(s)
	headerLength := unix.SockFilter{Code: unix.BPF_LDX | unix.BPF_IMM}
	if s.ipv4 {
		headerLength.Code = unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH
	}
	program := []unix.SockFilter{
		headerLength,
		{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_IND, K: 2}, // the destination port
		{Code: unix.BPF_JMP | unix.BPF_JGE | unix.BPF_K, K: uint32(s.low), Jf: 2},
		{Code: unix.BPF_JMP | unix.BPF_JGT | unix.BPF_K, K: uint32(s.high), Jt: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: 1 << 17},
		{Code: unix.BPF_RET | unix.BPF_K, K: 0},
	}
	_ = control(s.raw, func(fd int) error { return attachFilter(fd, program) })
}

func (s *rawSocket) read(buffer []byte) ([]byte, route, error) {
	for {
		n, controlN, _, from, err := s.ReadMsgIP(buffer, s.control[:])
		if err != nil {
			return nil, route{}, err
		}
		p := packet(buffer[:n])
		if s.ipv4 { // only IPv4 comes with its header
			p = p[min(int(buffer[0]&0x0f)*4, n):]
		}
		if len(p) < headerSize || p.destination() < s.low || p.destination() > s.high ||
			s.remotePort != 0 && p.source() != s.remotePort {
			continue
		}
		ip, _ := netip.AddrFromSlice(from.IP)
		return p, route{s, netip.AddrPortFrom(ip.Unmap().WithZone(from.Zone), 0), destinationOf(s.control[:controlN])}, nil
	}
}

func (s *rawSocket) write(p packet, to route) error {
	source := sourceControl(to.local)
	done, err := sendNow(s.raw, p, to.remote, source)
	if !done {
		_, _, err = s.WriteMsgIP(p, source, ipAddr(to.remote.Addr()))
	}
	return err
}
