package replay

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/ran"
)

// replayNetwork is the part of a capture's network that a replay needs.
type replayNetwork struct {
	members  []*exchange.Node
	settings map[*exchange.Node]*ran.Settings
	config   ran.Network
	plmns    []cells.PLMN
	byCell   map[cells.CGI]*exchange.Cell
	serving  map[cells.TAI][]*exchange.Node
}

func networkOf(x *exchange.Exchange, verdicts *verdict.Result) (net replayNetwork, err error) {
	net.settings = verdicts.Settings
	net.byCell, net.serving = map[cells.CGI]*exchange.Cell{}, map[cells.TAI][]*exchange.Node{}
	used := slices.DeleteFunc(slices.Clone(x.AMFs), func(a *exchange.AMF) bool { return a.NodeCount == 0 })
	net.config.AMFs = lists.Map(used, func(a *exchange.AMF) ran.AMF { return ran.AMF{Name: a.Name, MME: a.IsMME()} })
	for _, n := range x.Nodes {
		if n.AMFs == nil {
			continue
		}
		if err := check(n); err != nil {
			return net, input.Mistake(fmt.Sprintf("node %s %v", n.Name, err), "filter its packets out with tshark")
		}
		node := ran.NodeConfig{Name: n.Name, ID: n.ID, Slices: n.Slices(), Settings: net.settings[n]}
		if own := namesOf(n.AMFs, n.ID.ENB); len(own) < len(namesOf(used, n.ID.ENB)) {
			node.AMFs = own
		}
		if !n.ID.ENB {
			node.MMEs = namesOf(n.AMFs, true)
		}
		for _, cell := range n.Cells {
			node.Cells, net.byCell[cell.CGI()] = append(node.Cells, cell.Cell), cell
			for _, tai := range n.ID.TAIsOf(cell.Cell) {
				if list := net.serving[tai]; list == nil || list[len(list)-1] != n {
					net.serving[tai] = append(list, n)
				}
				net.plmns = lists.AppendNew(net.plmns, tai.PLMN)
			}
		}
		net.members, net.config.Nodes = append(net.members, n), append(net.config.Nodes, node)
	}
	return net, nil
}

// check says, after the node's name, why a network file could not hold it.
func check(n *exchange.Node) error {
	plmns := []cells.PLMN{n.ID.PLMN}
	for _, cell := range n.Cells {
		plmns = append(plmns, cell.PLMNs...)
	}
	for _, plmn := range lists.Distinct(plmns) {
		if parsed, err := network.ParsePLMN(plmn.String()); err != nil || parsed != plmn {
			return fmt.Errorf("has the PLMN %x, which is not an MCC and an MNC", plmn[:])
		}
	}
	if n.TableErr != nil {
		return fmt.Errorf("cannot be simulated: %w", n.TableErr)
	}
	return nil
}

// namesOf names the MMEs among some cores, or else the others.
func namesOf(cores []*exchange.AMF, mme bool) (names []string) {
	for _, a := range cores {
		if a.IsMME() == mme {
			names = append(names, a.Name)
		}
	}
	return names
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
func (net *replayNetwork) routesTo(a *exchange.AMF, tais []cells.TAI, nodes []*exchange.Node) bool {
	if tais == nil {
		return len(nodes) == a.NodeCount
	}
	picked := map[*exchange.Node]bool{}
	for _, tai := range tais {
		for _, n := range net.serving[tai] {
			if slices.Contains(n.AMFs, a) {
				if picked[n] = true; len(picked) > len(nodes) {
					return false
				}
			}
		}
	}
	return !slices.ContainsFunc(nodes, func(n *exchange.Node) bool { return !picked[n] })
}

// assumptions says where the network is a guess.
func (net *replayNetwork) assumptions() (notes []string) {
	aboutNodes := func(format string, applies func(*exchange.Node) bool) {
		if list := slices.DeleteFunc(slices.Clone(net.members), func(n *exchange.Node) bool { return !applies(n) }); len(list) > 0 {
			notes = append(notes, fmt.Sprintf(format, describe.Nodes(list)))
		}
	}
	aboutCells := func(format string, applies func(*exchange.Cell) bool) {
		var list []*exchange.Cell
		for _, n := range net.members {
			list = append(list, slices.DeleteFunc(slices.Clone(n.Cells), func(c *exchange.Cell) bool { return n.AssumedCells || !applies(c) })...)
		}
		if len(list) > 0 {
			notes = append(notes, fmt.Sprintf(format, describe.Cells(list)))
		}
	}
	aboutNodes("Assumed: the id and slices of %s, for lack of an NG Setup Request.", func(n *exchange.Node) bool { return n.AssumedID && !n.ID.ENB })
	aboutNodes("Assumed: the id of %s, for lack of an S1 Setup Request.", func(n *exchange.Node) bool { return n.AssumedID && n.ID.ENB })
	aboutNodes("Assumed: the slices of %s, for lack of an NG Setup Request.", func(n *exchange.Node) bool { return !n.AssumedID && !n.ID.ENB && n.Setup == nil })
	aboutNodes("Assumed: one cell in each tracking area of %s, since no message names a cell.", func(n *exchange.Node) bool { return n.AssumedCells })
	aboutCells("Assumed: the TAC of %s.", func(c *exchange.Cell) bool { return c.AssumedTAC })
	aboutCells("Assumed: which of a request's emergency areas holds %s.", func(c *exchange.Cell) bool { return c.AssumedAreas })
	aboutNodes("Assumed: late_copy_window 0 for %s, where a late copy went back on air.", func(n *exchange.Node) bool { return net.settings[n].LateCopyWindow == 0 })
	aboutNodes("Assumed: the segment_size of %s, from the SIBs.", func(n *exchange.Node) bool { return net.settings[n].SegmentSize > 0 })
	for _, n := range net.members {
		if n.ForeignCell != nil {
			aboutNodes("Left out: cells listed by %s that are not under the node's id, such as "+n.ForeignCell.String()+".", func(n *exchange.Node) bool { return n.ForeignCell != nil })
			break
		}
	}
	return notes
}
