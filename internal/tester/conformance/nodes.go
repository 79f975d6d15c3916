package conformance

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// The suite's nodes, by name. All but farGNB are in the first TAC.
const (
	firstGNB  = "gnb-1"
	secondGNB = "gnb-2"
	farGNB    = "gnb-3" // only with a second TAC
	ngENB     = "ng-enb"
)

// The shortest si-Periodicity, and a time in which a cell gets through all of the
// suite's warnings at that pace.
const (
	siPeriodicity = 80 * time.Millisecond
	airTime       = 64 * siPeriodicity
)

func plan(amf AMF, opts Options) suite.Config {
	settings := ran.DefaultSettings()
	settings.RestartAtStart, settings.SetupTimeout, settings.SIPeriodicity = false, opts.Timeout, siPeriodicity
	// One attempt: a link that comes and goes would blur the findings.
	settings.RetryMin, settings.RetryMax = time.Hour, time.Hour
	network := ran.Network{AMFs: []ran.AMF{{Name: cmp.Or(amf.Name, amf.N2), Address: amf.N2}}}
	for i, name := range []string{firstGNB, secondGNB, farGNB, ngENB} {
		id, tac := cells.NodeID{PLMN: opts.PLMN, Bits: 24, ID: opts.FirstID + uint32(i)}, opts.TACs[0]
		switch name {
		case ngENB:
			id.RAT, id.Bits = cells.EUTRA, 20
		case farGNB:
			other := slices.IndexFunc(opts.TACs, func(t cells.TAC) bool { return t != tac })
			if other < 0 {
				continue
			}
			tac = opts.TACs[other]
		}
		network.Nodes = append(network.Nodes, ran.NodeConfig{
			Name: name, ID: id, Slices: opts.Slices, Settings: settings, Cells: []cells.Cell{{ID: 1, TAC: tac}, {ID: 2, TAC: tac}},
		})
	}
	return suite.Config{
		Kind: "AMF", Clause: clauseWarning, Protocol: ngap.Protocol, Network: network, Dispensable: []string{ngENB},
		Timeout: opts.Timeout, Quiet: cmp.Or(opts.Quiet, opts.Timeout/10), Fleet: opts.Fleet,
		// The probe is a gNB with the ng-eNB's number, so four free ids are enough.
		Probe: ap.SetupRequest{
			Node: cells.NodeID{PLMN: opts.PLMN, Bits: 24, ID: opts.FirstID + 3}, Name: "probe", PagingDRX: 128,
			TAs: []ap.SupportedTA{{TAC: opts.TACs[0], PLMNs: []ap.PLMNSlices{{PLMN: opts.PLMN, Slices: opts.Slices}}}},
		},
	}
}

func (c *cbcf) id(node string) cells.NodeID {
	nodes := c.Network.Nodes
	return nodes[slices.IndexFunc(nodes, func(n ran.NodeConfig) bool { return n.Name == node })].ID
}

func (c *cbcf) cellsOf(nodes ...string) cells.Area {
	area := cells.Area{Form: cells.ByCell}
	for _, node := range nodes {
		area.Cells = append(area.Cells, c.id(node).CGI(1), c.id(node).CGI(2))
	}
	return area
}

func (c *cbcf) tai() cells.TAI { return cells.TAI{PLMN: c.opts.PLMN, TAC: c.opts.TACs[0]} }

// unservedTAI has a TAC just below the reserved 0xfffffe (TS 23.003 19.4.2.3).
func (c *cbcf) unservedTAI() cells.TAI {
	tac := cells.TAC(0xfffffd)
	for slices.Contains(c.opts.TACs, tac) {
		tac--
	}
	return cells.TAI{PLMN: c.opts.PLMN, TAC: tac}
}
