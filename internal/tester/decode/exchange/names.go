package exchange

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/internal/network"
)

func (x *Exchange) giveNames() {
	users := map[netip.Addr]int{}
	for _, a := range x.AMFs {
		users[a.Address.Addr()]++
	}
	for _, n := range x.Nodes {
		users[n.Address.Addr()]++
	}
	byAddress := func(address netip.AddrPort, role string) string {
		if !address.IsValid() {
			return role
		}
		if users[address.Addr()] > 1 {
			return address.String()
		}
		return address.Addr().String()
	}
	taken := Names{}
	for _, a := range x.AMFs {
		a.Name = taken.Unique(a.Name, byAddress(a.Address, a.Role))
	}
	for _, c := range x.CBCs {
		if c.Name = "CBC"; c.Address.IsValid() {
			c.Name = c.Address.Addr().String()
		}
	}
	taken = Names{}
	for _, n := range x.Nodes {
		given, fallback := "", fmt.Sprintf("%s-%d", strings.ToLower(n.ID.Type()), n.ID.ID)
		if n.Setup != nil {
			given = n.Setup.Name
		} else if n.Mixed {
			fallback = "some node"
		} else if n.AssumedID {
			fallback = byAddress(n.Address, fallback)
		}
		n.Name = taken.Unique(given, fallback)
	}
}

// Names counts how often each name was asked for.
type Names map[string]int

// Unique makes a name from the network safe for a terminal, and for a scenario, in
// which a slash separates a node from its cell.
func (taken Names) Unique(given, fallback string) string {
	const longest = 140 // leaves room for a number
	base, _ := network.ParseName(fmt.Sprintf("%.*s", longest, strings.ReplaceAll(text.Printable(given), "/", "-")))
	base = cmp.Or(base, fallback)
	name := base
	for taken[name] > 0 {
		taken[base]++
		name = fmt.Sprintf("%s-%d", base, taken[base])
	}
	taken[name] = 1
	return name
}
