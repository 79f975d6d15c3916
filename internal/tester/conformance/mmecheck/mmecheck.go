// Package mmecheck is the conformance suite's checks of an MME, in which it plays
// a CBC on SBc-AP (TS 29.168) and a few eNBs on S1.
package mmecheck

import (
	"cmp"
	"context"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// MME is one MME under test.
type MME struct {
	Name string
	// S1 and SBc are transport addresses. Without SBc, only the checks of S1 run.
	S1, SBc string
}

// The eNBs whose ids are not macro ids.
const (
	homeENB  = "home-enb"
	shortENB = "short-macro-enb"
	longENB  = "long-macro-enb"
)

const emptyList = "Broadcast Empty Area List"

// Prepare checks the options, and returns the run. Nothing is sent before that is called.
func Prepare(ctx context.Context, mme MME, site suite.Site) (func() (suite.Report, error), error) {
	bed, err := suite.New(plan(mme, site))
	if err != nil {
		return nil, err
	}
	if mme.SBc == "" {
		return func() (suite.Report, error) { return bed.Run(ctx, checks(bed, nil), nil) }, nil
	}
	address, err := transport.ParseAddress(sbcap.Protocol, mme.SBc)
	if err != nil {
		return nil, err
	}
	c := &cbc{Testbed: bed, address: address, sent: map[dedupe.Key]bool{}}
	return func() (suite.Report, error) {
		defer c.abort()
		return bed.Run(ctx, checks(bed, c.checks()), c)
	}, transport.Check(address)
}

func plan(mme MME, site suite.Site) suite.Config {
	const eciBits, macroBits = 28, 20
	site.Slices = nil
	macro := cells.NodeID{PLMN: site.PLMN, RAT: cells.EUTRA, ENB: true, Bits: macroBits, ID: site.FirstID}
	nodes := site.Nodes("enb", macro)
	// No request names these areas. They are there for the Restart Indication.
	for i := range nodes[1].Cells {
		nodes[1].Cells[i].EmergencyAreas = []cells.EmergencyAreaID{cells.EmergencyAreaID(0xfffff0 + i)}
	}
	// The probe has the fourth macro id. The other kinds of eNB have a cell each
	// among the cell ids that it leaves unused, so four free ids are enough.
	macro.ID += 3
	others := []string{homeENB, shortENB, longENB}
	for i, bits := range []uint8{28, 18, 21} {
		id, eci := macro, macro.ID<<(eciBits-macroBits)|uint32(0x81+i)
		id.Bits, id.ID = bits, eci>>(eciBits-bits)
		nodes = append(nodes, site.Node(others[i], id, site.TACs[0], cells.ID(eci)&id.MaxCell()))
	}
	return suite.Config{
		Site: site, Kind: "MME", Clause: "TS 23.041 9.1.3.4.2", Protocol: s1ap.Protocol, Dispensable: others, Probe: site.ProbeAs(macro),
		Words:   suite.Words{Receiver: "the CBC", Report: "indication", EmptyList: emptyList, Asking: "the Send Indication IE"},
		Network: ran.Network{AMFs: []ran.AMF{{Name: cmp.Or(mme.Name, mme.S1), Address: mme.S1, MME: true}}, Nodes: nodes},
	}
}
