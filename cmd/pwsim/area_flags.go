package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
)

// areaFlags says where a warning or a cancel applies: in which cells, and
// through which nodes.
type areaFlags struct {
	plmn, rat, omcID                 string
	tacs, ncis, ecis, emergencyAreas []string
	nodes, nodeTACs                  []string
}

func (a *areaFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&a.plmn, "plmn", network.DefaultPLMN, "`MCC-MNC` of the areas and nodes")
	f.StringSliceVar(&a.tacs, "tac", nil, "the cells of these tracking area `codes`, such as 1,5-9")
	f.StringSliceVar(&a.ncis, "nci", nil, "the NR cells with these `identities`, such as 0x000001001")
	f.StringSliceVar(&a.ecis, "eci", nil, "the E-UTRA cells with these `identities`")
	f.StringSliceVar(&a.emergencyAreas, "emergency-area", nil, "the cells of these emergency area `ids`")
	cmd.MarkFlagsMutuallyExclusive("tac", "nci", "eci", "emergency-area")
	f.StringSliceVar(&a.nodes, "node", nil, "send only to these `nodes`, each [TYPE:]ID[/BITS] such as 7, gnb:7/22 or ng-enb:7")
	f.StringSliceVar(&a.nodeTACs, "node-tac", nil, "send only to the nodes of these tracking area `codes` (default those of --tac)")
	f.StringVar(&a.rat, "rat", "", "send only to nodes of this `technology`: nr or e-utra")
	cmd.MarkFlagsMutuallyExclusive("node", "rat")
	f.StringVar(&a.omcID, "omc-id", "", "`id` for the AMF's trace record")
}

func (a *areaFlags) parse() (area cells.Area, target cbcf.Target, err error) {
	plmn, err := network.ParsePLMN(a.plmn)
	if err != nil {
		return area, target, input.About("--plmn", err)
	}
	area, areaErr := a.area(plmn)
	target, targetErr := a.target(plmn)
	return area, target, cmp.Or(areaErr, targetErr)
}

func (a *areaFlags) area(plmn cells.PLMN) (cells.Area, error) {
	cellFlag, rat, identities := "--nci", cells.NR, a.ncis
	if a.ecis != nil {
		cellFlag, rat, identities = "--eci", cells.EUTRA, a.ecis
	}
	ids, cellErr := input.ParseNumbers(identities, uint64(1)<<rat.IdentityBits()-1)
	tacs, tacErr := input.ParseNumbers(a.tacs, cells.MaxTAC)
	emergencyAreas, areaErr := input.ParseNumbers(a.emergencyAreas, cells.MaxEmergencyAreaID)
	typed := compose.Area{TACs: tacs, EmergencyAreas: emergencyAreas}
	for _, id := range ids {
		typed.Cells = append(typed.Cells, cells.CGI{PLMN: plmn, RAT: rat, Identity: id})
	}
	area, err := typed.Resolve(plmn)
	return area, cmp.Or(input.About(cellFlag, cellErr), input.About("--tac", tacErr), input.About("--emergency-area", areaErr), err)
}

func (a *areaFlags) target(plmn cells.PLMN) (cbcf.Target, error) {
	nodes, nodeErr := input.ParseEach(a.nodes, func(s string) (cells.NodeID, error) { return network.ParseNodeID(plmn, s) })
	tacs, tacErr := input.ParseNumbers(a.nodeTACs, cells.MaxTAC)
	t := cbcf.Target{Nodes: nodes, TAIs: compose.TAIs(tacs, plmn), OMCID: a.omcID}
	switch strings.ToLower(a.rat) {
	case "":
	case "nr":
		t.RAT = new(cells.NR)
	case "e-utra", "eutra":
		t.RAT = new(cells.EUTRA)
	default:
		return t, usagef("--rat is nr or e-utra, not %s", input.Quote(a.rat))
	}
	return t, cmp.Or(input.About("--node", nodeErr), input.About("--node-tac", tacErr))
}
