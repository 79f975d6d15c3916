package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Scheme names a transport.
type Scheme string

// The transports.
const (
	SchemeSCTP Scheme = "sctp"     // the kernel's SCTP, or SchemeRaw where it has none
	SchemeRaw  Scheme = "sctp+raw" // user-space SCTP over raw IP
	SchemeUDP  Scheme = "sctp+udp" // user-space SCTP in UDP (RFC 6951)
	SchemeMem  Scheme = "mem"      // within this process
)

const portEncapsulation = 9899 // RFC 6951 section 5.1

// Address says where an association ends, over which transport, and what it carries.
type Address struct {
	Scheme Scheme
	// Host is a host name, an IP address without brackets, or the name of a
	// listener in memory.
	Host string
	// Port is the SCTP port. For SchemeUDP it is the UDP port, and the SCTP port
	// inside is the protocol's.
	Port uint16
	// Protocol gives the PPID of the messages sent. Any PPID is received, since
	// some peers send 0.
	Protocol *ap.Protocol
}

var (
	hostName   = regexp.MustCompile(`^([\w-]{1,63}\.)*[\w-]{1,63}\.?$`)
	dottedOnly = regexp.MustCompile(`^[\d.]+$`)
	plainName  = regexp.MustCompile(`^[\w.:/-]*$`)
)

// ParseAddress reads host[:port], the same after sctp://, sctp+raw:// or
// sctp+udp://, or mem://name. The SCTP port defaults to the protocol's.
func ParseAddress(p *ap.Protocol, text string) (Address, error) {
	a, err := parseAddress(p, text)
	if err != nil {
		return Address{}, fmt.Errorf("address %q: %w", text, err)
	}
	return a, nil
}

func parseAddress(p *ap.Protocol, text string) (Address, error) {
	scheme, rest, found := strings.Cut(text, "://")
	if !found {
		scheme, rest = string(SchemeSCTP), text
	}
	a := Address{Scheme: Scheme(strings.ToLower(scheme)), Host: rest, Port: p.Port, Protocol: p}
	switch a.Scheme {
	case SchemeSCTP, SchemeRaw:
	case SchemeUDP:
		a.Port = portEncapsulation
	case SchemeMem:
		if !plainName.MatchString(rest) {
			return a, errors.New("a name in memory has only letters, digits and . : / - _")
		}
		return Address{Scheme: SchemeMem, Host: rest, Protocol: p}, nil
	default:
		return a, unknownScheme(a.Scheme)
	}

	if strings.Contains(rest, "/") {
		return a, fmt.Errorf("it has a path: give only host and port, as in 127.0.0.1:%d", p.Port)
	}
	if host, port, err := net.SplitHostPort(rest); err == nil {
		number, err := strconv.ParseUint(port, 10, 16)
		if err != nil {
			return a, fmt.Errorf("port %q is not a number from 0 to 65535", port)
		}
		a.Host, a.Port = host, uint16(number)
	} else if strings.HasPrefix(rest, "[") && strings.HasSuffix(rest, "]") {
		a.Host = rest[1 : len(rest)-1]
	}
	return a, checkHost(a.Host, p.Port)
}

func unknownScheme(s Scheme) error {
	return fmt.Errorf("unknown transport %q: use sctp://, sctp+raw:// or sctp+udp://", s)
}

func checkHost(host string, examplePort uint16) error {
	ip, err := netip.ParseAddr(host)
	switch {
	case err == nil && plainName.MatchString(ip.Zone()):
		return nil
	case host == "":
		return errors.New("the host is missing: write 127.0.0.1 for this machine, or 0.0.0.0 to listen on all its addresses")
	case strings.ContainsAny(host, ":[]"):
		return fmt.Errorf("%q is not an IPv6 address: with a port, write one as [::1]:%d", host, examplePort)
	case dottedOnly.MatchString(host):
		return fmt.Errorf("%q is not an IPv4 address: write four numbers from 0 to 255, with no leading zeros", host)
	case !hostName.MatchString(host):
		return fmt.Errorf("%q is not a host name: use letters, digits, hyphens and dots", host)
	}
	return nil
}

// String returns the form that ParseAddress reads.
func (a Address) String() string {
	if a.Scheme == SchemeMem {
		return "mem://" + a.Host
	}
	return string(a.Scheme) + "://" + net.JoinHostPort(a.Host, strconv.Itoa(int(a.Port)))
}

// resolve picks one address of the host. IPv4 comes first, so that a listener
// and a dialer given the same name meet.
func (a Address) resolve(ctx context.Context) (netip.AddrPort, error) {
	if ip, err := netip.ParseAddr(a.Host); err == nil {
		return netip.AddrPortFrom(ip.Unmap(), a.Port), nil
	}
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", a.Host)
	if err != nil || len(ips) == 0 {
		// The resolver's own text names the local port of the query.
		return netip.AddrPort{}, &userError{"cannot resolve the host name: check its spelling and the name server, or give an IP address", err}
	}
	first := max(0, slices.IndexFunc(ips, func(ip netip.Addr) bool { return ip.Unmap().Is4() }))
	return netip.AddrPortFrom(ips[first].Unmap(), a.Port), nil
}

// boundTo returns the address at which to dial a listener that a has bound.
func (a Address) boundTo(local netip.AddrPort) Address {
	if local.Addr().IsUnspecified() {
		a.Host = dialable(local).Addr().String()
	}
	a.Port = local.Port()
	return a
}

// dialable turns "all addresses" into loopback.
func dialable(a netip.AddrPort) netip.AddrPort {
	switch a.Addr() {
	case netip.IPv4Unspecified():
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), a.Port())
	case netip.IPv6Unspecified():
		return netip.AddrPortFrom(netip.IPv6Loopback(), a.Port())
	}
	return a
}
