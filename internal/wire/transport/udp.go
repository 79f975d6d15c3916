package transport

import (
	"net"
	"net/netip"
	"syscall"
)

// receiveBuffer is asked for on every shared socket. It is a limit, and costs
// nothing until packets wait.
const receiveBuffer = 16 << 20

// rawOf returns the raw side of an open socket, which always has one.
func rawOf(conn syscall.Conn) syscall.RawConn {
	raw, _ := conn.SyscallConn()
	return raw
}

// udpSocket is not connected, so it hears a peer whose port has changed. Bound to
// all addresses, it sends from the one that the route names.
type udpSocket struct {
	*net.UDPConn
	raw     syscall.RawConn
	control [controlSize]byte
}

func newUDPSocket(conn *net.UDPConn, local netip.Addr) *udpSocket {
	growReceiveBuffer(conn)
	askForDestination(conn, local)
	return &udpSocket{UDPConn: conn, raw: rawOf(conn)}
}

func udpNetwork(local netip.Addr) string {
	if local.Is4() {
		return "udp4" // or 0.0.0.0 would take IPv6 too
	}
	return "udp"
}

func listenUDP(a Address, local netip.AddrPort, o Options) (Listener, error) {
	network := udpNetwork(local.Addr())
	first, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, err
	}
	local = netip.AddrPortFrom(local.Addr(), first.LocalAddr().(*net.UDPAddr).AddrPort().Port())
	e := new(endpoint)
	for _, conn := range reusePort(first, network, local) {
		e.sockets = append(e.sockets, newUDPSocket(conn, local.Addr()))
	}
	return newUserListener(a.boundTo(local), a.Protocol.Port, e, o), nil
}

func (s *udpSocket) read(buffer []byte) ([]byte, route, error) {
	n, controlN, _, from, err := s.ReadMsgUDPAddrPort(buffer, s.control[:])
	if err != nil {
		return nil, route{}, err
	}
	return buffer[:n], route{s, netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), destinationOf(s.control[:controlN])}, nil
}

func (s *udpSocket) write(p packet, to route) error {
	source := sourceControl(to.local)
	done, err := sendNow(s.raw, p, to.remote, source)
	if !done {
		_, _, err = s.WriteMsgUDPAddrPort(p, source, to.remote)
	}
	return err
}
