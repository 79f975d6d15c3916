package suite

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// The shortest si-Periodicity, and a time in which a cell gets through all of the
// suite's warnings at that pace.
const (
	siPeriodicity = 80 * time.Millisecond
	airTime       = 64 * siPeriodicity
)

// Site is what the user says about the cores and about how to test them.
type Site struct {
	PLMN   cells.PLMN
	TACs   []cells.TAC
	Slices []cells.Slice
	// FirstID starts four consecutive ids that no real node has.
	FirstID uint32
	// Timeout bounds each wait for something that should happen, and Quiet is
	// spent on things that should not.
	Timeout, Quiet time.Duration
	// Fleet passes on the nodes' events and notices.
	Fleet ran.Options
}

// Node returns a node with these cells in one TAC.
func (s Site) Node(name string, id cells.NodeID, tac cells.TAC, ids ...cells.ID) ran.NodeConfig {
	settings := ran.DefaultSettings()
	settings.RestartAtStart, settings.SetupTimeout, settings.SIPeriodicity = false, s.Timeout, siPeriodicity
	// One attempt: a link that comes and goes would blur the findings.
	settings.RetryMin, settings.RetryMax = time.Hour, time.Hour
	node := ran.NodeConfig{Name: name, ID: id, Slices: s.Slices, Settings: settings}
	for _, cell := range ids {
		node.Cells = append(node.Cells, cells.Cell{ID: cell, TAC: tac})
	}
	return node
}

// Nodes returns two nodes in the first TAC, and a third in the next TAC if there
// is one. Their ids count up from first, and they have two cells each.
func (s Site) Nodes(prefix string, first cells.NodeID) (nodes []ran.NodeConfig) {
	tacs := []cells.TAC{s.TACs[0], s.TACs[0]}
	if other := slices.IndexFunc(s.TACs, func(t cells.TAC) bool { return t != s.TACs[0] }); other >= 0 {
		tacs = append(tacs, s.TACs[other])
	}
	for i, tac := range tacs {
		nodes = append(nodes, s.Node(fmt.Sprintf("%s-%d", prefix, i+1), first, tac, 1, 2))
		first.ID++
	}
	return nodes
}

// ProbeAs returns the setup of a probe in the first TAC.
func (s Site) ProbeAs(id cells.NodeID) ap.SetupRequest {
	return ap.SetupRequest{
		Node: id, Name: probeName, PagingDRX: 128,
		TAs: []ap.SupportedTA{{TAC: s.TACs[0], PLMNs: []ap.PLMNSlices{{PLMN: s.PLMN, Slices: s.Slices}}}},
	}
}

func (t *Testbed) node(name string) ran.NodeConfig {
	nodes := t.Network.Nodes
	return nodes[slices.IndexFunc(nodes, func(n ran.NodeConfig) bool { return n.Name == name })]
}

// ID returns a node's id.
func (t *Testbed) ID(node string) cells.NodeID { return t.node(node).ID }

// CellsOf returns the area that lists every cell of these nodes.
func (t *Testbed) CellsOf(nodes ...string) cells.Area {
	area := cells.Area{Form: cells.ByCell}
	for _, name := range nodes {
		node := t.node(name)
		for _, cell := range node.Cells {
			area.Cells = append(area.Cells, node.ID.CGIOf(cell))
		}
	}
	return area
}

// TAI returns the tracking area of a node.
func (t *Testbed) TAI(node string) cells.TAI {
	return cells.TAI{PLMN: t.PLMN, TAC: t.node(node).Cells[0].TAC}
}

// NodesIn names the nodes that are set up in a tracking area.
func (t *Testbed) NodesIn(tai cells.TAI) (names []string) {
	for _, node := range t.Network.Nodes {
		if t.TAI(node.Name) == tai && t.Up(node.Name) {
			names = append(names, node.Name)
		}
	}
	return names
}

// UnservedTAI has a TAC just below the reserved 0xfffe or 0xfffffe (TS 23.003 19.4.2.3).
func (t *Testbed) UnservedTAI() cells.TAI {
	tac := t.ID(t.First).MaxTAC() - 2
	for slices.Contains(t.TACs, tac) {
		tac--
	}
	return cells.TAI{PLMN: t.PLMN, TAC: tac}
}
