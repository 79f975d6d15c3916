// Package network turns a network file or a few flags into a ran.Network, and
// writes one out again. docs/reference/network-file.md describes the format.
// Every mistake in the input is an *input.Error.
package network

import (
	"fmt"
	"math"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// version is the newest format that this release reads.
const version = 1

// The limits of one network.
const (
	maxNodes = 1_000_000
	maxCells = 4_000_000
	maxAMFs  = 1024
	// maxAreas counts each emergency area once for each cell in it.
	maxAreas = 16_000_000
)

// The defaults for a network that names no PLMN, TAC or slice.
const (
	DefaultPLMN = "001-01"
	defaultTAC  = 1
	defaultSST  = 1
)

// Options relaxes the rules for a network that is part of another file.
type Options struct {
	// AddressesOptional lets an AMF have a name alone, as in a scenario, which
	// supplies the AMFs itself.
	AddressesOptional bool
	// MMEs allows the key mmes, and with it eNBs.
	MMEs bool
}

// Read reads a network file.
func Read(text input.Text) (ran.Network, error) {
	root, err := text.YAML()
	if err != nil {
		return ran.Network{}, err
	}
	return Parse(root, Options{MMEs: true})
}

// reader holds what the nodes of a file share.
type reader struct {
	plmn     cells.PLMN
	slices   []cells.Slice
	settings *ran.Settings
	// amfs and mmes are the peers' names.
	amfs, mmes []string
	sources    sources
	// These are set if the peers, and the other keys of the top level, have no mistake.
	peersKnown, sharedKnown bool

	nodes []ran.NodeConfig
	// entries[origins[i]] is the part of the file that nodes[i] came from.
	entries []input.Value
	origins []int32
	// cells and areas are totals so far.
	cells, areas uint64
	tooLarge     bool
}

// Parse reads a network from a whole file or from a part of one.
func Parse(v input.Value, opts Options) (ran.Network, error) {
	if !v.Present() {
		v.Fail("there is no network", "add one")
	}
	// The version is read first, since a later format would have unknown keys.
	if field := v.LooseMap().Get("version"); field.Uint(1, math.MaxUint32) > version {
		field.Fail(fmt.Sprintf("the file has format %s, and this pwsim reads up to %d", field.Text(), version), "install a newer pwsim")
	}
	for _, other := range []struct{ key, owner string }{
		{"amfConfigs", "another simulator"}, {"gnodeb", "another simulator"}, {"cu_cp", "srsRAN"}, {"cell_cfg", "srsRAN"}, {"logger", "a core"},
	} {
		if m := v.LooseMap(); m.Get(other.key).Present() && !m.Get("nodes").Present() {
			v.Fail("this is "+other.owner+"'s file", "convert it with pwsim import")
		}
	}
	top := v.Map("version", "plmn", "slices", "amfs", "mmes", "settings", "nodes")
	if v.Err() != nil && !top.Get("nodes").IsList() {
		return ran.Network{}, v.Err()
	}
	r := reader{sources: sources{}}
	r.sharedKnown = v.Isolate(func() {
		r.plmn = input.Scalar(top.Get("plmn").Or(DefaultPLMN), ParsePLMN)
		r.slices = readSlices(top.Get("slices"), []cells.Slice{{SST: defaultSST}})
		r.settings = readSettings(top.Get("settings"), nil)
	})
	var peers []ran.AMF
	r.peersKnown = v.Isolate(func() { peers = readPeers(top, opts) })
	r.amfs, r.mmes = amfRole.names(peers), mmeRole.names(peers)
	v.Isolate(func() { r.entries = atLeastOne(top.Need("nodes")) })
	r.nodes = make([]ran.NodeConfig, 0, min(len(r.entries), maxNodes))
	for i := 0; i < len(r.entries) && !r.tooLarge; i++ {
		v.Isolate(func() { r.readNodes(i) })
	}
	if v.Err() == nil {
		r.checkPeersAreUsed(top)
	}
	r.checkClashes()
	if err := v.Err(); err != nil {
		return ran.Network{}, err
	}
	return ran.Network{AMFs: peers, Nodes: r.nodes}, nil
}

// checkClashes names one clash for each entry that has any.
func (r *reader) checkClashes() {
	named := map[int32]bool{}
	for clash := range Clashes(r.nodes) {
		// Ids cannot be compared while their PLMN is unread.
		node := r.nodes[clash.Later]
		unread := !r.sharedKnown && node.ID.PLMN == cells.PLMN{} && node.Name != r.nodes[clash.Earlier].Name
		if origin := r.origins[clash.Later]; !named[origin] && !unread {
			entry, first := r.entries[origin], r.entries[r.origins[clash.Earlier]].Line()
			entry.Isolate(func() { entry.Fail(fmt.Sprintf("%s (see line %d)", clash.Cause, first), "change one of them") })
			if named[origin] = true; entry.Full() {
				return
			}
		}
	}
}

func readPeers(top input.Map, opts Options) []ran.AMF {
	mmes := top.Get("mmes")
	if !mmes.Present() {
		return amfRole.read(nil, top.Need("amfs"), opts)
	}
	if !opts.MMEs {
		mmes.Fail("MMEs and eNBs cannot be used here", "run them with pwsim ran")
	}
	return mmeRole.read(amfRole.read(nil, top.Get("amfs"), opts), mmes, opts)
}

// checkPeersAreUsed catches a forgotten type in a network that has MMEs.
func (r *reader) checkPeersAreUsed(top input.Map) {
	if r.mmes != nil && !slices.ContainsFunc(r.nodes, func(n ran.NodeConfig) bool { return n.ID.ENB || n.MMEs != nil }) {
		top.Get("mmes").Fail("no node connects to an MME", "give a node type: enb, or remove the list")
	}
	if r.amfs != nil && !slices.ContainsFunc(r.nodes, func(n ran.NodeConfig) bool { return !n.ID.ENB }) {
		top.Get("amfs").Fail("no node connects to an AMF, as all are eNBs", "give a node type: gnb or ng-enb, or remove the list")
	}
}

func atLeastOne(v input.Value) []input.Value {
	items := v.List()
	if v.Present() && len(items) == 0 {
		v.Fail("the list is empty", "give at least one")
	}
	return items
}

func readSlices(v input.Value, inherited []cells.Slice) []cells.Slice {
	if !v.Present() {
		return inherited
	}
	var list []cells.Slice
	for _, item := range atLeastOne(v) {
		m := item.Map("sst", "sd")
		sd := m.Get("sd")
		list = append(list, cells.Slice{SST: uint8(m.Need("sst").Uint(0, math.MaxUint8)), HasSD: sd.Present(), SD: input.Scalar(sd, parseSD)})
	}
	return list
}

// checkSize refuses a network before the memory for it is taken.
func checkSize(nodes, cells uint64) error {
	if nodes > maxNodes || cells > maxCells {
		return input.Mistake(fmt.Sprintf("%d nodes with %d cells pass the limit of %d nodes and %d cells", nodes, cells, maxNodes, maxCells),
			"split the network among several processes")
	}
	return nil
}
