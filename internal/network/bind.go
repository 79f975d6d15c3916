package network

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// Bind gives the nodes one source address or, for a prefix, each the next address.
// Bind the whole network before taking a shard, so that no two shards share an address.
func Bind(addressOrPrefix string, nodes []ran.NodeConfig) error {
	return sources{}.assign(addressOrPrefix, nodes)
}

// sources holds the next free address of each prefix, so that the entries of a file
// can share one.
type sources map[netip.Prefix]netip.Addr

func (s sources) assign(text string, nodes []ran.NodeConfig) error {
	text = input.Fold(text)
	mistake := input.Mistake(input.Quote(text)+" is not an IP address or a prefix", "write one such as 10.0.0.5 or 127.0.1.0/24, with no port")
	if !strings.Contains(text, "/") {
		address, err := netip.ParseAddr(text)
		if err != nil {
			return mistake
		}
		shared := address.Unmap().String()
		for i := range nodes {
			nodes[i].Bind = shared
		}
		return nil
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil {
		return mistake
	}
	next, begun := s[prefix]
	if !begun {
		if next = prefix.Addr(); !isHost(prefix, next) {
			next = next.Next()
		}
	}
	for i := range nodes {
		if !isHost(prefix, next) {
			return input.Mistake(fmt.Sprintf("%s has addresses for only %d of these %d nodes", prefix, i, len(nodes)), "use a shorter prefix")
		}
		nodes[i].Bind, next = next.String(), next.Next()
	}
	s[prefix] = next
	return nil
}

// isHost leaves out a prefix's first address and IPv4's broadcast address, unless
// the prefix has no others (RFC 3021).
func isHost(prefix netip.Prefix, address netip.Addr) bool {
	if !prefix.Contains(address) {
		return false
	}
	if prefix.Bits() >= address.BitLen()-1 {
		return true
	}
	return address != prefix.Masked().Addr() && (address.Is6() || prefix.Contains(address.Next()))
}
