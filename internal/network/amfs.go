package network

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/corelink"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// role is one of the two kinds of peer. They share a name space and a list.
type role struct {
	mme bool
	// name is the peer's in words, key its list's in a file, and port its default.
	name, key string
	port      int
}

var (
	amfRole = role{name: "AMF", key: "amfs", port: 38412}
	mmeRole = role{mme: true, name: "MME", key: "mmes", port: 36412}
)

// read appends the peers of a file's list to those read so far.
func (r role) read(peers []ran.AMF, v input.Value, opts Options) []ran.AMF {
	for _, item := range atLeastOne(v) {
		item.Isolate(func() {
			peer := ran.AMF{MME: r.mme}
			if item.IsScalar() {
				peer.Name = input.Scalar(item, ParseName)
			} else {
				m := item.Map("name", "address")
				peer.Name, peer.Address = input.Scalar(m.Need("name"), ParseName), input.Scalar(m.Get("address"), parseAddress)
			}
			if peer.Address == "" && !opts.AddressesOptional {
				item.Fail("the "+r.name+" "+input.Quote(peer.Name)+" has no address", fmt.Sprintf(`write {name: a, address: "sctp://host:%d"}`, r.port))
			}
			if peer.Name != "" && item.Check(checkNewPeer(peers, peer)) {
				peers = append(peers, peer)
			}
		})
		if len(peers) == maxAMFs && item.Err() != nil {
			break
		}
	}
	return peers
}

func (r role) names(peers []ran.AMF) (names []string) {
	for _, peer := range peers {
		if peer.MME == r.mme {
			names = append(names, peer.Name)
		}
	}
	return names
}

// parseAddress checks an address, whose syntax is the same for every protocol.
func parseAddress(s string) (string, error) {
	s = input.Trim(s)
	_, err := transport.ParseAddress(corelink.Protocol(false), s)
	return s, err
}

func checkNewPeer(peers []ran.AMF, peer ran.AMF) error {
	i := slices.IndexFunc(peers, func(a ran.AMF) bool { return a.Name == peer.Name })
	switch {
	case len(peers) == maxAMFs:
		return input.Mistake(fmt.Sprintf("a network has at most %d %ss", maxAMFs, peer.Role()), "split it")
	case i >= 0 && peers[i].MME != peer.MME:
		return input.Mistake("an AMF and an MME are both named "+input.Quote(peer.Name), "rename one")
	case i >= 0:
		return input.Mistake("two "+peer.Role()+"s are named "+input.Quote(peer.Name), "rename one")
	}
	return nil
}

func (r role) checkCount(n int) error {
	if n > ran.AllAMFs {
		return input.Mistake(fmt.Sprintf("a node connects to at most %d %ss, not %d", ran.AllAMFs, r.name, n), "name fewer, or give each node of a network file its own "+r.key+" list")
	}
	return nil
}

// readChoice returns the peers that a node names, or nil if it uses all.
func (r role) readChoice(v input.Value, known []string) []string {
	if !v.Present() {
		v.Check(r.checkCount(len(known)))
		return nil
	}
	items := atLeastOne(v)
	if !v.Check(r.checkCount(len(items))) {
		return nil
	}
	var names []string
	for _, item := range items {
		name := input.Scalar(item, ParseName)
		switch {
		case !slices.Contains(known, name):
			item.Fail("there is no "+r.name+" named "+input.Quote(name), input.Suggest(name, known))
			return nil
		case slices.Contains(names, name):
			item.Fail(input.Quote(name)+" is listed twice", "remove one")
		}
		names = append(names, name)
	}
	return names
}

// ParseAMFs reads the AMFs that every node will connect to, each written as
// "name=address" or "address". Those without a name become a, b, c and so on.
func ParseAMFs(specs []string) ([]ran.AMF, error) { return amfRole.parse(specs) }

// ParseMMEs is ParseAMFs for MMEs.
func ParseMMEs(specs []string) ([]ran.AMF, error) { return mmeRole.parse(specs) }

func (r role) parse(specs []string) ([]ran.AMF, error) {
	if len(specs) == 0 {
		return nil, input.Mistake("no "+r.name+" is given", fmt.Sprintf("give the address of one, such as sctp://127.0.0.1:%d", r.port))
	}
	if err := r.checkCount(len(specs)); err != nil {
		return nil, err
	}
	var peers []ran.AMF
	for i, spec := range specs {
		name, address, named := strings.Cut(spec, "=")
		if !named {
			name, address = defaultAMFName(i), spec
		}
		peer := ran.AMF{MME: r.mme}
		var err error
		if peer.Name, err = ParseName(name); err != nil {
			return nil, err
		}
		if peer.Address, err = parseAddress(address); err != nil {
			return nil, err
		}
		if err := checkNewPeer(peers, peer); err != nil {
			return nil, err
		}
		peers = append(peers, peer)
	}
	return peers, nil
}

// defaultAMFName names the ith unnamed AMF: a to z, then aa, ab and so on.
func defaultAMFName(i int) string {
	last := string(rune('a' + i%26))
	if i < 26 {
		return last
	}
	return defaultAMFName(i/26-1) + last
}
