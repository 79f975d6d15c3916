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

// dialledUDP is connected, so that the system reports a closed port.
type dialledUDP struct {
	*net.UDPConn
	raw    syscall.RawConn
	remote netip.AddrPort
}

func dialUDP(remote netip.AddrPort) (socket, error) {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(remote))
	if err != nil {
		return nil, err
	}
	growReceiveBuffer(conn)
	return &dialledUDP{conn, rawOf(conn), remote}, nil
}

func (s *dialledUDP) read(buffer []byte) ([]byte, route, error) {
	n, err := s.Read(buffer)
	return buffer[:n], route{socket: s, remote: s.remote}, err
}

func (s *dialledUDP) write(p packet, _ route) error {
	done, err := sendNow(s.raw, p, netip.AddrPort{}, nil)
	if !done {
		_, err = s.Write(p)
	}
	return err
}

// listeningUDP answers from the address at which it was reached.
type listeningUDP struct {
	*net.UDPConn
	raw     syscall.RawConn
	control [controlSize]byte
}

func listenUDP(a Address, local netip.AddrPort, o Options) (Listener, error) {
	network := "udp"
	if local.Addr().Is4() {
		network = "udp4" // or 0.0.0.0 would take IPv6 too
	}
	first, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(local))
	if err != nil {
		return nil, err
	}
	local = netip.AddrPortFrom(local.Addr(), first.LocalAddr().(*net.UDPAddr).AddrPort().Port())
	e := new(endpoint)
	for _, conn := range reusePort(first, network, local) {
		growReceiveBuffer(conn)
		askForDestination(conn, local.Addr())
		e.sockets = append(e.sockets, &listeningUDP{UDPConn: conn, raw: rawOf(conn)})
	}
	return newUserListener(a.boundTo(local), a.Protocol.Port, e, o), nil
}

func (s *listeningUDP) read(buffer []byte) ([]byte, route, error) {
	n, controlN, _, from, err := s.ReadMsgUDPAddrPort(buffer, s.control[:])
	if err != nil {
		return nil, route{}, err
	}
	return buffer[:n], route{s, netip.AddrPortFrom(from.Addr().Unmap(), from.Port()), destinationOf(s.control[:controlN])}, nil
}

func (s *listeningUDP) write(p packet, to route) error {
	source := sourceControl(to.local)
	done, err := sendNow(s.raw, p, to.remote, source)
	if !done {
		_, _, err = s.WriteMsgUDPAddrPort(p, source, to.remote)
	}
	return err
}
