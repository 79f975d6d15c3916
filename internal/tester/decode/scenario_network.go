package decode

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// replayNetwork is the part of a capture's network that a replay needs.
type replayNetwork struct {
	members []*node
	config  ran.Network
	plmns   []cells.PLMN
	byCell  map[cells.CGI]*cell
	serving map[cells.TAI][]*node
}

func (c *Capture) network() (net replayNetwork, err error) {
	net.byCell, net.serving = map[cells.CGI]*cell{}, map[cells.TAI][]*node{}
	used := slices.DeleteFunc(slices.Clone(c.amfs), func(a *amf) bool { return a.nodes == 0 })
	net.config.AMFs = mapped(used, func(a *amf) ran.AMF { return ran.AMF{Name: a.name} })
	for _, n := range c.nodes {
		if n.amfs == nil {
			continue
		}
		if plmn, err := network.ParsePLMN(n.id.PLMN.String()); err != nil || plmn != n.id.PLMN {
			return net, input.Mistake(fmt.Sprintf("node %s has the PLMN %x, which is not an MCC and an MNC", n.name, n.id.PLMN[:]), "filter its packets out with tshark")
		}
		node := ran.NodeConfig{Name: n.name, ID: n.id, Slices: n.slices(), Settings: ran.DefaultSettings()}
		if len(n.amfs) < len(used) {
			node.AMFs = mapped(n.amfs, func(a *amf) string { return a.name })
		}
		if node.Settings.SegmentSize = n.segmentSize; n.revival != nil {
			node.Settings.LateCopyWindow = 0
		}
		for _, cell := range n.cells {
			node.Cells, net.byCell[cell.cgi()] = append(node.Cells, cell.Cell), cell
			tai := cells.TAI{PLMN: n.id.PLMN, TAC: cell.TAC}
			if list := net.serving[tai]; list == nil || list[len(list)-1] != n {
				net.serving[tai] = append(list, n)
			}
		}
		net.members, net.plmns, net.config.Nodes = append(net.members, n), with(net.plmns, n.id.PLMN), append(net.config.Nodes, node)
	}
	return net, nil
}

func (n *node) slices() (list []cells.Slice) {
	if n.setup != nil {
		for _, ta := range n.setup.TAs {
			for _, p := range ta.PLMNs {
				list = append(list, p.Slices...)
			}
		}
	}
	if list = distinct(list); list == nil {
		return []cells.Slice{{SST: 1}}
	}
	return list[:min(len(list), ngap.MaxSlices)]
}

func (net *replayNetwork) writeNetwork(out io.Writer) error {
	var file strings.Builder
	err := network.Write(&file, net.config)
	for line := range strings.Lines(file.String()) {
		fmt.Fprint(out, "  ", line)
	}
	return err
}

// routesTo reports whether an AMF picks just these nodes by itself: those that
// serve the TAIs, or else all (TS 29.518 5.2.2.4.1.3).
func (net *replayNetwork) routesTo(a *amf, tais []cells.TAI, nodes []*node) bool {
	if tais == nil {
		return len(nodes) == a.nodes
	}
	picked := map[*node]bool{}
	for _, tai := range tais {
		for _, n := range net.serving[tai] {
			if slices.Contains(n.amfs, a) {
				if picked[n] = true; len(picked) > len(nodes) {
					return false
				}
			}
		}
	}
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !picked[n] })
}

// assumptions says where the network is a guess.
func (net *replayNetwork) assumptions() (notes []string) {
	aboutNodes := func(format string, applies func(*node) bool) {
		if list := slices.DeleteFunc(slices.Clone(net.members), func(n *node) bool { return !applies(n) }); len(list) > 0 {
			notes = append(notes, fmt.Sprintf(format, nodeNames(list)))
		}
	}
	aboutCells := func(format string, applies func(*cell) bool) {
		var list []*cell
		for _, n := range net.members {
			list = append(list, slices.DeleteFunc(slices.Clone(n.cells), func(c *cell) bool { return n.unseen || !applies(c) })...)
		}
		if len(list) > 0 {
			notes = append(notes, fmt.Sprintf(format, places(list)))
		}
	}
	aboutNodes("Assumed: the id and slices of %s, for lack of an NG Setup Request.", func(n *node) bool { return n.assumedID })
	aboutNodes("Assumed: the slices of %s, for lack of an NG Setup Request.", func(n *node) bool { return !n.assumedID && n.setup == nil })
	aboutNodes("Assumed: one cell in each tracking area of %s, since no message names a cell.", func(n *node) bool { return n.unseen })
	aboutCells("Assumed: the TAC of %s.", func(c *cell) bool { return c.assumedTAC })
	aboutCells("Assumed: which of a request's emergency areas holds %s.", func(c *cell) bool { return c.assumedAreas })
	aboutNodes("Assumed: late_copy_window 0 for %s, where a late copy went back on air.", func(n *node) bool { return n.revival != nil })
	aboutNodes("Assumed: the segment_size of %s, from the SIBs.", func(n *node) bool { return n.segmentSize > 0 })
	for _, n := range net.members {
		if n.foreign != nil {
			aboutNodes("Left out: cells listed by %s that are not under the node's id and PLMN, such as "+n.foreign.String()+".", func(n *node) bool { return n.foreign != nil })
			break
		}
	}
	return notes
}
