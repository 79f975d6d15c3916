package transport

import (
	"cmp"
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
	_, err := pathsTo(ctx, source, a)
	if errors.Is(err, ErrBadSource) {
		return fmt.Errorf("%s: %w", a, err)
	}
	return nil
}

// path is a peer's address and the local address that reaches it.
type path struct {
	local  netip.Addr
	remote netip.AddrPort
}

// pathsTo returns a path to each of a peer's addresses that can be reached, in
// their order, or else what is wrong with the first.
func pathsTo(ctx context.Context, source netip.Addr, a Address) ([]path, error) {
	if source.IsValid() && !canChooseSource {
		return nil, badSource(source, "choosing the source address needs Linux")
	}
	remotes, err := a.resolve(ctx, source)
	var paths []path
	for _, remote := range remotes {
		remote = netip.AddrPortFrom(dialable(remote.Addr()), remote.Port())
		local, unusable := sourceFor(source, remote)
		if unusable == nil && widerScope(source, remote.Addr()) && a.Scheme == SchemeSCTP && hasKernelSCTP() {
			unusable = badSource(source, "over IPv6 the kernel's SCTP reaches a loopback or link-local address only from one of that kind")
		}
		if err = cmp.Or(err, unusable); unusable == nil {
			paths = append(paths, path{local, remote})
		}
	}
	if len(paths) == 0 {
		return nil, err
	}
	return paths, nil
}

// widerScope finds the pairs for which Linux's SCTP sends nothing, and gives no error.
func widerScope(source, remote netip.Addr) bool {
	return source.Is6() && !source.IsLoopback() && (remote.IsLoopback() || remote.IsLinkLocalUnicast() && !source.IsLinkLocalUnicast())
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

// probeSlots keeps a fleet that dials all at once from opening a socket for each node.
var probeSlots = make(chan struct{}, 2)

// sourceFor returns the local address towards a peer: the wanted one if it can be
// used, or for the zero address the routing table's choice. It sends nothing.
func sourceFor(wanted netip.Addr, remote netip.AddrPort) (netip.Addr, error) {
	probeSlots <- struct{}{}
	defer func() { <-probeSlots }()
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
	case err == nil && wanted.Is4() && isBroadcast(wanted):
		return wanted, cmp.Or(probe.Close(), badSource(wanted, "it is a broadcast address"))
	case err == nil:
		return probe.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), probe.Close()
	case local != nil && errors.Is(err, syscall.EADDRNOTAVAIL):
		err = badSource(wanted, "this machine has no such address; add it with `ip address add`, or give --bind one of its own")
	case wanted.IsLoopback() && errors.Is(err, syscall.EINVAL):
		err = badSource(wanted, "a loopback address reaches only this machine")
	}
	return wanted, err
}
