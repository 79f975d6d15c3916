package importer

import (
	"math"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// peerKind is what differs between naming AMFs and naming MMEs.
type peerKind struct {
	mme         bool
	flag, port  string
	placeholder string
	parse       func([]string) ([]ran.AMF, error)
	// unused is the mistake of naming such peers for a file that needs none.
	unused error
}

var (
	amfKind = peerKind{flag: "--amf", port: "38412", placeholder: "a", parse: network.ParseAMFs,
		unused: input.Mistake("the file has only eNBs, which connect to MMEs", "leave the flag out")}
	mmeKind = peerKind{mme: true, flag: "--mme", port: "36412", placeholder: "mme", parse: network.ParseMMEs,
		unused: input.Mistake("the file has no eNB", "leave the flag out")}
)

func (c *conversion) given(kind peerKind) []string {
	if kind.mme {
		return c.opts.MMEs
	}
	return c.opts.AMFs
}

// choosePeers gives the nodes the peers of the options, else those of the file,
// else a placeholder.
func (c *conversion) choosePeers() error {
	for _, kind := range []peerKind{amfKind, mmeKind} {
		needed := slices.ContainsFunc(c.Network.Nodes, func(n ran.NodeConfig) bool { return n.ID.ENB == kind.mme })
		switch specs := c.given(kind); {
		case len(specs) > 0 && !needed:
			return input.About(kind.flag, kind.unused)
		case len(specs) > 0:
			if err := c.addPeers(kind, specs); err != nil {
				return input.About(kind.flag, err)
			}
		case needed && !slices.ContainsFunc(c.Network.AMFs, func(a ran.AMF) bool { return a.MME == kind.mme }):
			peer := ran.AMF{Name: kind.placeholder, Address: "sctp://127.0.0.1:" + kind.port, MME: kind.mme}
			if !kind.mme && slices.ContainsFunc(c.opts.MMEs, func(spec string) bool { return strings.HasPrefix(spec, "a=") }) {
				peer.Name = "amf"
			}
			c.Network.AMFs, c.Placeholders = append(c.Network.AMFs, peer), append(c.Placeholders, peer.Role())
		}
	}
	return nil
}

// addPeers names unnamed MMEs mme-a, mme-b and so on if there are AMFs, which are a and b.
func (c *conversion) addPeers(kind peerKind, specs []string) error {
	peers, err := kind.parse(specs)
	for i, peer := range peers {
		if len(c.Network.AMFs) > i && !strings.Contains(specs[i], "=") {
			peer.Name = "mme-" + peer.Name
		}
		if slices.ContainsFunc(c.Network.AMFs, func(other ran.AMF) bool { return other.Name == peer.Name }) {
			return input.Mistake("two peers are named "+input.Quote(peer.Name), "rename one")
		}
		c.Network.AMFs = append(c.Network.AMFs, peer)
	}
	return err
}

// readPeer adds a peer of the file, unless the options replace those. Several
// hosts are one multi-homed peer.
func (c *conversion) readPeer(kind peerKind, hosts []input.Value, port input.Value) {
	if len(c.given(kind)) > 0 || len(hosts) == 0 {
		return
	}
	var names, specs []string
	for _, host := range hosts {
		names = append(names, input.Scalar(host, parseHost))
	}
	for _, peer := range c.Network.AMFs {
		specs = append(specs, peer.Address)
	}
	number := port.Or(kind.port).Uint(1, math.MaxUint16)
	if peers, err := kind.parse(append(specs, "sctp://"+strings.Join(names, ",")+":"+strconv.FormatUint(number, 10))); hosts[0].Check(err) {
		c.Network.AMFs = peers
	}
}

// parseHost returns a host as it stands in an address.
func parseHost(s string) (string, error) {
	return strings.TrimSuffix(net.JoinHostPort(strings.Trim(input.Trim(s), "[]"), ""), ":"), input.CheckFilled(s)
}

// listener is an address at which a core's file has it listen.
type listener struct {
	host, port input.Value
}

// readListeners adds the core as one peer, at the first address that says where it is.
func (c *conversion) readListeners(kind peerKind, all []listener) {
	if len(c.given(kind)) > 0 {
		return
	}
	i := slices.IndexFunc(all, func(l listener) bool {
		address, err := netip.ParseAddr(l.host.Text())
		return l.host.Present() && (err != nil || !address.IsUnspecified())
	})
	if i < 0 {
		c.notef("the file names no address of the core's own, so the nodes connect to 127.0.0.1; give %s if it runs elsewhere", kind.flag)
		if len(all) > 0 {
			c.Network.AMFs = []ran.AMF{{Name: "a", MME: kind.mme, Address: "sctp://127.0.0.1:" + strconv.FormatUint(all[0].port.Or(kind.port).Uint(1, math.MaxUint16), 10)}}
		}
		return
	}
	if c.readPeer(kind, []input.Value{all[i].host}, all[i].port); len(all) > 1 {
		c.notef("the core listens at %d addresses, and the nodes connect to %s; choose another with %s", len(all), input.Quote(all[i].host.Text()), kind.flag)
	}
}

// readSource reads the address that a node sends from. Other tools also take the
// name of an interface or a host there, which means something only where they run.
func (c *conversion) readSource(v input.Value, key string) string {
	if !v.Present() {
		return ""
	}
	text := input.Fold(v.Text())
	switch address, err := netip.ParseAddr(text); {
	case err != nil:
		c.notef("%s %s is not an IP address, so the node has no bind; add that key if the AMF allows nodes by address", key, input.Quote(text))
	case !address.IsUnspecified():
		c.notef("the node sends from %s, the file's %s; remove its bind to run it on a host without that address", address, key)
		return address.Unmap().String()
	}
	return ""
}
