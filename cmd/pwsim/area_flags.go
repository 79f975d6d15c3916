package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/tester/send"
)

// areaFlags says where a warning or a cancel applies: in which cells, and
// through which nodes.
type areaFlags struct {
	file, plmn, rat, omcID                  string
	tacs, cells, ncis, ecis, emergencyAreas []string
	nodes, nodeTACs                         []string
}

// destination is the value of the areaFlags.
type destination struct {
	area   cells.Area
	target cbcf.Target
	// plan is nil unless a network is given.
	plan []alert.Node
}

func (d destination) where() alert.Where {
	return alert.Where{Area: d.area, Nodes: d.target.Nodes, RAT: d.target.RAT, OMCID: d.target.OMCID}
}

func (a *areaFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVarP(&a.file, "config", "c", "", "choose the cells from this network `file` or cell plan, and name them and their nodes")
	f.StringVar(&a.plmn, "plmn", network.DefaultPLMN, "`MCC-MNC` of the areas and nodes; with -c, the network's")
	f.StringSliceVar(&a.tacs, "tac", nil, "the cells of these tracking area `codes`, such as 1,5-9")
	f.StringSliceVar(&a.cells, "cell", nil, "these `cells`, such as gnb-1/2 or 001-01/000001002")
	f.StringSliceVar(&a.ncis, "nci", nil, "the NR cells with these `identities`, such as 0x000001001")
	f.StringSliceVar(&a.ecis, "eci", nil, "the E-UTRA cells with these `identities`")
	f.StringSliceVar(&a.emergencyAreas, "emergency-area", nil, "the cells of these emergency area `ids`")
	cmd.MarkFlagsMutuallyExclusive("tac", "cell", "nci", "eci", "emergency-area")
	f.StringSliceVar(&a.nodes, "node", nil, "send only to these `nodes`, each a name such as gnb-7, or [TYPE:]ID[/BITS] such as 7, gnb:7/22 or ng-enb:7")
	f.StringSliceVar(&a.nodeTACs, "node-tac", nil, "send only to the nodes of these tracking area `codes` (default those of --tac)")
	f.StringVar(&a.rat, "rat", "", "send only to nodes of this `technology`: nr or e-utra")
	cmd.MarkFlagsMutuallyExclusive("node", "rat")
	cmd.MarkFlagsMutuallyExclusive("config", "node-tac")
	f.StringVar(&a.omcID, "omc-id", "", "`id` for the AMF's trace record")
}

// parse needs the peers, because "enb" is an eNB only where there is an MME.
func (a *areaFlags) parse(cmd *cobra.Command, peers []cbcf.Peer) (d destination, err error) {
	plmn, err := network.ParsePLMN(a.plmn)
	if err != nil {
		return d, input.About("--plmn", err)
	}
	names := send.Names{PLMNs: []cells.PLMN{plmn}, MMEs: slices.ContainsFunc(peers, cbcf.Peer.IsMME)}
	names.OnlyMMEs = !slices.ContainsFunc(peers, func(p cbcf.Peer) bool { return !p.IsMME() })
	if cmd.Flags().Changed("config") {
		nw, _, err := loadCellPlan(cmd, a.file, peers)
		if err != nil {
			return d, err
		}
		if d.plan = send.NodesOf(nw); !cmd.Flags().Changed("plmn") {
			names.PLMNs = send.PLMNsOf(d.plan)
		}
		names.Nodes = d.plan
	}
	var areaErr, targetErr error
	d.area, areaErr = a.area(names)
	d.target, targetErr = a.target(names)
	return d, cmp.Or(areaErr, targetErr)
}

func (a *areaFlags) area(names send.Names) (cells.Area, error) {
	cellFlag, rat, items := "--cell", (*cells.RAT)(nil), a.cells
	if a.ncis != nil {
		cellFlag, rat, items = "--nci", new(cells.NR), a.ncis
	} else if a.ecis != nil {
		cellFlag, rat, items = "--eci", new(cells.EUTRA), a.ecis
	}
	cgis, cellErr := names.Cells(items, rat)
	tais, tacErr := names.TAIs(a.tacs)
	emergencyAreas, areaErr := input.ParseNumbers(a.emergencyAreas, cells.MaxEmergencyAreaID)
	area, err := compose.Area{Cells: cgis, EmergencyAreas: emergencyAreas}.Resolve()
	if tais != nil {
		area = cells.Area{Form: cells.ByTAI, TAIs: tais}
	}
	return area, cmp.Or(input.About(cellFlag, cellErr), input.About("--tac", tacErr), input.About("--emergency-area", areaErr), input.About(cellFlag, err))
}

func (a *areaFlags) target(names send.Names) (cbcf.Target, error) {
	nodes, nodeErr := input.ParseEach(a.nodes, names.Node)
	tais, tacErr := names.TAIs(a.nodeTACs)
	t := cbcf.Target{Nodes: nodes, TAIs: tais, OMCID: a.omcID}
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
