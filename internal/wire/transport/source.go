package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"
)

// CheckSource says, without sending anything, whether DialFrom could use a source
// address towards a peer. Its error matches ErrBadSource. A peer whose name does
// not resolve, or to which there is no route, is left for the dial to report.
func CheckSource(ctx context.Context, source netip.Addr, a Address) error {
	if source = chosenSource(source); !source.IsValid() || a.Scheme == SchemeMem {
		return nil
	}
	remote, err := a.resolve(ctx)
	if err == nil {
		_, err = sourceFor(source, dialable(remote))
	}
	if errors.Is(err, ErrBadSource) {
		return fmt.Errorf("%s: %w", a, err)
	}
	return nil
}

// chosenSource returns the zero address if the routing table is to choose.
func chosenSource(source netip.Addr) netip.Addr {
	if source = source.Unmap(); source.IsUnspecified() {
		return netip.Addr{}
	}
	return source
}

func badSource(source netip.Addr, why string) error {
	return &userError{fmt.Sprintf("cannot send from %s: %s", source, why), ErrBadSource}
}

func familyOf(ip netip.Addr) string {
	if ip.Is4() {
		return "IPv4"
	}
	return "IPv6"
}

// sourceFor returns the local address towards a peer: the wanted one if it can be
// used, or for the zero address the routing table's choice. It sends nothing.
func sourceFor(wanted netip.Addr, remote netip.AddrPort) (netip.Addr, error) {
	var local *net.UDPAddr
	switch {
	case !wanted.IsValid():
	case wanted.Is4() != remote.Addr().Is4():
		return wanted, badSource(wanted, fmt.Sprintf("it is %s, and the peer's address %s is %s", familyOf(wanted), remote.Addr(), familyOf(remote.Addr())))
	case wanted.IsMulticast():
		return wanted, badSource(wanted, "it is a multicast address")
	case wanted.Is6() && wanted.IsLinkLocalUnicast() && wanted.Zone() == "":
		return wanted, badSource(wanted, "a link-local address needs its interface, as in fe80::1%eth0")
	default:
		local = net.UDPAddrFromAddrPort(netip.AddrPortFrom(wanted, 0))
	}
	probe, err := net.DialUDP("udp", local, net.UDPAddrFromAddrPort(remote))
	switch {
	case err == nil:
		return probe.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), probe.Close()
	case local != nil && errors.Is(err, syscall.EADDRNOTAVAIL):
		err = badSource(wanted, "this machine has no such address; add it with `ip address add`, or give --bind one of its own")
	case wanted.IsLoopback() && errors.Is(err, syscall.EINVAL):
		err = badSource(wanted, "a loopback address reaches only this machine")
	}
	return wanted, err
}
