package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

func readKey(m input.Map) dedupe.Key {
	return dedupe.Key{
		MessageID: input.Scalar(m.Need("id"), cbs.ParseMessageID),
		Serial:    input.Scalar(m.Need("serial"), compose.ParseSerial),
	}
}

func readOptionalKey(m input.Map) *dedupe.Key {
	if !m.Get("id").Present() && !m.Get("serial").Present() {
		return nil
	}
	return new(readKey(m))
}

// pick returns the position of a name among names. After a mistake it returns 0.
func pick(v input.Value, what string, names []string) int {
	name := input.Scalar(v, network.ParseName)
	i := slices.Index(names, name)
	if i < 0 && v.Present() {
		v.Fail(fmt.Sprintf("there is no %s %s", what, input.Quote(name)), suggest(name, names))
	}
	return max(i, 0)
}

func suggest(name string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	return input.Suggest(name, names[:min(len(names), 20)])
}

// amf returns the position of an AMF or an MME among those that take part in the run.
func (r *reader) amf(v input.Value) int {
	name := input.Scalar(v, network.ParseName)
	if slices.ContainsFunc(r.peers, func(peer ran.AMF) bool { return peer.Name == name }) {
		return r.givenAMF(v, name)
	}
	var names, roles []string
	for _, peer := range r.peers {
		names, roles = append(names, peer.Name), append(roles, peer.Role())
	}
	return r.givenAMF(v, names[pick(v, strings.Join(slices.Compact(roles), " or "), names)])
}

// mme is amf for a key that must name an MME.
func (r *reader) mme(v input.Value) int {
	i := r.amf(v)
	if peer := r.Network.AMFs[i]; !peer.MME {
		v.Fail(peer.Name+" is an AMF", "write amf in place of mme")
	}
	return i
}

// peer reads a mapping's amf or mme, one of which it must have.
func (r *reader) peer(m input.Map) int {
	mme := m.Get("mme")
	if !mme.Present() {
		return r.amf(m.Need("amf"))
	}
	if m.Get("amf").Present() {
		mme.Fail("this has both amf and mme", "write one for each")
	}
	return r.mme(mme)
}

func (r *reader) givenAMF(v input.Value, name string) int {
	named := func(peer ran.AMF) bool { return peer.Name == name }
	i := slices.IndexFunc(r.Network.AMFs, named)
	if i < 0 {
		c := coreOf(r.peers[slices.IndexFunc(r.peers, named)])
		given := slices.DeleteFunc(slices.Clone(r.Network.AMFs), func(peer ran.AMF) bool { return peer.MME != c.mme })
		v.Fail(fmt.Sprintf("the scenario needs %s %s, and only %d is given", c.role, name, len(given)), c.addLink(name))
	}
	return max(i, 0)
}

func (r *reader) phone(v input.Value) int {
	if i, known := r.phones[input.Scalar(v, network.ParseName)]; known {
		return i
	}
	var names []string
	for _, p := range r.Phones {
		names = append(names, p.Name)
	}
	return pick(v, "phone", names)
}

// node finds a node by name. After a mistake it returns the network's first node.
func (r *reader) node(v input.Value) *ran.NodeConfig {
	return r.nodeNamed(v, input.Scalar(v, network.ParseName))
}

func (r *reader) nodeNamed(v input.Value, name string) *ran.NodeConfig {
	if node := r.nodes[name]; node != nil {
		return node
	}
	var names []string
	for _, node := range r.Network.Nodes[:min(len(r.Network.Nodes), 20)] {
		names = append(names, node.Name)
	}
	v.Fail("there is no node "+input.Quote(name), suggest(name, names))
	return &r.Network.Nodes[0]
}

// mention counts n more cells against maxMentions, which bounds the work of
// reading a file. It reports whether the file is still free of mistakes.
func (r *reader) mention(v input.Value, n int) bool {
	if r.mentions += n; r.mentions > maxMentions {
		v.Fail(fmt.Sprintf("the steps name more than %d cells in all", maxMentions), "split the scenario")
	}
	return v.Err() == nil
}

// place reads "node", "node/1" or "node/1-3". The ids are nil for a whole node.
func (r *reader) place(v input.Value) (node *ran.NodeConfig, ids []cells.ID) {
	text := input.Trim(v.Text())
	slash := strings.LastIndex(text, "/")
	if name, _ := network.ParseName(text); slash < 0 || r.nodes[name] != nil {
		return r.node(v), nil
	}
	name, _ := network.ParseName(text[:slash]) // an invalid name matches no node
	node = r.nodeNamed(v, name)
	from, to, err := input.ParseRange(text[slash+1:], math.MaxUint16)
	v.Check(err)
	// Searching a large node takes time too, so it counts towards the bound.
	if !r.mention(v, len(node.Cells)/64) {
		return node, nil
	}
	for _, c := range node.Cells {
		if uint64(c.ID) >= from && uint64(c.ID) <= to {
			ids = append(ids, c.ID)
		}
	}
	if uint64(len(ids)) != to-from+1 {
		v.Fail(fmt.Sprintf("node %s does not have the cell or cells %s", node.Name, input.Quote(text[slash+1:])), "pwsim check lists its cells")
	}
	r.mention(v, len(ids))
	return node, ids
}

// cells reads one place or a list of them, in the order written.
func (r *reader) cells(items ...input.Value) (list []Cell) {
	for _, v := range items {
		node, ids := r.place(v)
		if ids == nil && r.mention(v, len(node.Cells)) {
			for _, c := range node.Cells {
				ids = append(ids, c.ID)
			}
		}
		for _, id := range ids {
			list = append(list, Cell{node.Name, id})
		}
	}
	return list
}

func (r *reader) oneCell(v input.Value) Cell {
	list := r.cells(v)
	if len(list) != 1 {
		v.Fail("this must be one cell", "write it as node/1")
		return Cell{}
	}
	return list[0]
}
