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
	listenSockets = 1
	controlSize   = 0
)

var errLinuxOnly = errors.New("SCTP directly over IP needs Linux: use sctp+udp:// if the peer takes it, or run pwsim in a Linux machine or container")

func chooseOverIP(Scheme, func(string)) (Scheme, error)               { return "", errLinuxOnly }
func listenKernel(Address, netip.AddrPort, Options) (Listener, error) { return nil, errLinuxOnly }
func listenRaw(Address, netip.AddrPort, Options) (Listener, error)    { return nil, errLinuxOnly }
func dialKernel(context.Context, netip.AddrPort, uint32, Options) (Conn, error) {
	return nil, errLinuxOnly
}
func dialRaw(netip.AddrPort, uint16) (socket, error) { return nil, errLinuxOnly }
func checkKernelPorts(int) error                     { return errLinuxOnly }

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
