package sbc

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Allowed is the addresses of the CBCs that may connect, which is all the
// authentication that SBc-AP has. If it is empty, it is the loopback addresses.
type Allowed []netip.Prefix

// ParseAllowed reads an IP address or a prefix.
func ParseAllowed(text string) (netip.Prefix, error) {
	if ip, err := netip.ParseAddr(text); err == nil {
		ip = ip.Unmap().WithZone("")
		return netip.PrefixFrom(ip, ip.BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil {
		return prefix, fmt.Errorf("%q is neither an IP address nor a prefix such as 192.0.2.0/24", text)
	}
	return prefix, nil
}

// admits goes by the address that made the handshake. The others of a multi-homed
// peer are only its claim.
func (a Allowed) admits(ips []netip.Addr) bool {
	if len(ips) == 0 {
		return false
	}
	ip := ips[0].Unmap().WithZone("")
	return len(a) == 0 && ip.IsLoopback() || slices.ContainsFunc(a, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// check refuses to listen beyond loopback without a list.
func (a Allowed) check(addresses []string) error {
	for _, text := range addresses {
		address, err := transport.ParseAddress(sbcap.Protocol, text)
		if err != nil {
			return err
		}
		for host := range strings.SplitSeq(address.Host, ",") {
			ip, _ := netip.ParseAddr(host) // a name gives the zero address, which is not loopback
			if len(a) == 0 && address.Scheme != transport.SchemeMem && host != "localhost" && !ip.IsLoopback() {
				return fmt.Errorf("on %s anyone on the network could send warnings; name each CBC's address with --allow-cbc", address)
			}
		}
	}
	return nil
}

// DefaultAddresses is where to listen unless told otherwise. A UDP port serves one
// SCTP port, so this one has the number of SBc-AP's, and not the 9899 of an AMF.
func DefaultAddresses() []string {
	return assoc.Loopback(sbcap.Protocol, fmt.Sprintf("sctp+udp://127.0.0.1:%d", sbcap.Protocol.Port))
}
