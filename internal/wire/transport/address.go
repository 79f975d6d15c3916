package transport

import (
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

const (
	portEncapsulation = 9899 // RFC 6951 section 5.1
	// maxHosts bounds the addresses of a multi-homed host.
	maxHosts = 16
)

// Address says where an association ends, over which transport, and what it carries.
type Address struct {
	Scheme Scheme
	// Host is a host name, an IP address without brackets, or the name of a
	// listener in memory. For a multi-homed host it is several, joined by commas.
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
// sctp+udp://, sctp://host,host[:port], or mem://name. The SCTP port defaults to
// the protocol's.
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
	hosts := strings.Split(rest, ",")
	for i, text := range hosts {
		if host, port, err := net.SplitHostPort(text); err == nil {
			if i < len(hosts)-1 {
				return a, fmt.Errorf("the addresses of one host share a port: write it once, as in 10.0.0.1,10.0.1.1:%d", p.Port)
			}
			number, err := strconv.ParseUint(port, 10, 16)
			if err != nil {
				return a, fmt.Errorf("port %q is not a number from 0 to 65535", port)
			}
			hosts[i], a.Port = host, uint16(number)
		} else if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
			hosts[i] = text[1 : len(text)-1]
		}
		if err := checkHost(hosts[i], p.Port); err != nil {
			return a, err
		}
	}
	if a.Host = strings.Join(hosts, ","); len(hosts) > 1 {
		return a, checkMultiHomed(a.Scheme, hosts)
	}
	return a, nil
}

func checkMultiHomed(s Scheme, hosts []string) error {
	if s != SchemeSCTP {
		return fmt.Errorf("%s:// takes one address: only the kernel's SCTP, sctp://, is multi-homed", s)
	}
	if len(hosts) > maxHosts {
		return fmt.Errorf("it has %d hosts, and the limit is %d", len(hosts), maxHosts)
	}
	for i, host := range hosts {
		if slices.Contains(hosts[:i], host) {
			return fmt.Errorf("%s is given twice", host)
		}
		if ip, err := netip.ParseAddr(host); err == nil && ip.Unmap().IsUnspecified() {
			return fmt.Errorf("%s stands for all addresses, so give it alone", host)
		}
	}
	return nil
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
	hosts := a.hosts()
	for i, host := range hosts {
		if strings.Contains(host, ":") {
			hosts[i] = "[" + host + "]"
		}
	}
	return fmt.Sprintf("%s://%s:%d", a.Scheme, strings.Join(hosts, ","), a.Port)
}

func (a Address) hosts() []string { return strings.Split(a.Host, ",") }

// boundTo returns the address at which to dial a listener that a has bound.
func (a Address) boundTo(local netip.AddrPort) Address {
	if local.Addr().IsUnspecified() {
		a.Host = dialable(local.Addr()).String()
	}
	a.Port = local.Port()
	return a
}
