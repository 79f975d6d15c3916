package transport

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
)

// resolve picks one IP address for each host, of the source's family if the host
// has one. With no source IPv4 comes first, so that a listener and a dialer given
// the same name meet.
func (a Address) resolve(ctx context.Context, source netip.Addr) ([]netip.AddrPort, error) {
	var all []netip.AddrPort
	for _, host := range a.hosts() {
		ip, err := netip.ParseAddr(host)
		if err != nil {
			ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
			if err != nil || len(ips) == 0 {
				// The resolver's own text names the local port of the query.
				return nil, &userError{fmt.Sprintf("cannot resolve the host name %s: check its spelling and the name server, or give an IP address", host), err}
			}
			ip = ips[max(0, slices.IndexFunc(ips, func(ip netip.Addr) bool { return ip.Unmap().Is6() == source.Is6() }))]
		}
		if next := netip.AddrPortFrom(ip.Unmap(), a.Port); !slices.Contains(all, next) {
			all = append(all, next)
		}
	}
	return all, nil
}

// dialable turns "all addresses" into loopback.
func dialable(ip netip.Addr) netip.Addr {
	switch ip {
	case netip.IPv4Unspecified():
		return netip.AddrFrom4([4]byte{127, 0, 0, 1})
	case netip.IPv6Unspecified():
		return netip.IPv6Loopback()
	}
	return ip
}
