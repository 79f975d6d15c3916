//go:build !linux

package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"syscall"
)

// Other systems have UDP and memory only, and a listener has one socket.

const (
	listenSockets   = 1
	controlSize     = 0
	canChooseSource = false
)

var errLinuxOnly = errors.New("SCTP directly over IP needs Linux: use sctp+udp:// if the peer takes it, or run pwsim in a Linux machine or container")

func chooseOverIP(Scheme, func(string)) (Scheme, error)                 { return "", errLinuxOnly }
func listenKernel(Address, []netip.AddrPort, Options) (Listener, error) { return nil, errLinuxOnly }
func listenRaw(Address, netip.AddrPort, Options) (Listener, error)      { return nil, errLinuxOnly }
func dialKernel(context.Context, []path, uint32, Options) (Conn, error) {
	return nil, errLinuxOnly
}
func dialRaw(destination, uint16) (socket, syscall.RawConn, error) { return nil, nil, errLinuxOnly }
func hasKernelSCTP() bool                                          { return false }
func checkKernelPorts(int) error                                   { return errLinuxOnly }

// connectedUDP is connected, so that the system reports a closed port. It does not
// hear a peer whose port has changed.
type connectedUDP struct{ *udpSocket }

func dialUDP(to destination) (socket, syscall.RawConn, error) {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to.addr))
	if err != nil {
		return nil, nil, err
	}
	s := connectedUDP{newUDPSocket(conn, to.local)}
	return s, s.raw, nil
}

func (s connectedUDP) read(buffer []byte) ([]byte, route, error) {
	octets, from, err := s.udpSocket.read(buffer)
	from.socket = s
	return octets, from, err
}

func (s connectedUDP) write(p packet, _ route) error {
	_, err := s.Write(p)
	return err
}

func askForICMP(syscall.RawConn, netip.Addr) (func(error) []icmpError, error) {
	return func(err error) []icmpError {
		errno, _ := errors.AsType[syscall.Errno](err)
		return []icmpError{{errno: errno}}
	}, nil
}

func reusePort(first *net.UDPConn, _ string, _ netip.AddrPort) []*net.UDPConn {
	return []*net.UDPConn{first}
}

// growReceiveBuffer halves its wish until it is granted, as macOS refuses
// where Linux would trim.
func growReceiveBuffer(conn *net.UDPConn) {
	for size := receiveBuffer; size > 1<<16 && conn.SetReadBuffer(size) != nil; {
		size /= 2
	}
}

func isBroadcast(netip.Addr) bool                { return false }
func socketDrops(syscall.Conn) uint64            { return 0 }
func checkReceiveBuffer(int) error               { return nil }
func askForDestination(*net.UDPConn, netip.Addr) {}
func destinationOf([]byte) netip.Addr            { return netip.Addr{} }
func sourceControl(netip.Addr) []byte            { return nil }

func sendNow(syscall.RawConn, packet, netip.AddrPort, []byte) (bool, error) { return false, nil }

// claims holds the names taken. Here they count within this process only.
var claims sync.Map

type claimed string

func claim(name string) (io.Closer, error) {
	if _, taken := claims.LoadOrStore(name, true); taken {
		return nil, errInUse
	}
	return claimed(name), nil
}

func (c claimed) Close() error {
	claims.Delete(string(c))
	return nil
}
