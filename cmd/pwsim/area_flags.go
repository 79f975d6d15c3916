package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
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
	f.StringVar(&a.plmn, "plmn", "001-01", "`MCC-MNC` of the areas and nodes")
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

func (a *areaFlags) area(plmn cells.PLMN) (area cells.Area, err error) {
	byCell := func(flag string, rat cells.RAT, texts []string) (cells.Area, error) {
		list, err := parseRanges(texts, 1<<rat.IdentityBits()-1, func(n uint64) cells.CGI { return cells.CGI{PLMN: plmn, RAT: rat, Identity: n} })
		return cells.Area{Form: cells.ByCell, Cells: list}, input.About(flag, err)
	}
	switch {
	case a.ncis != nil:
		return byCell("--nci", cells.NR, a.ncis)
	case a.ecis != nil:
		return byCell("--eci", cells.EUTRA, a.ecis)
	case a.tacs != nil:
		list, err := parseTAIs(plmn, a.tacs)
		return cells.Area{Form: cells.ByTAI, TAIs: list}, input.About("--tac", err)
	case a.emergencyAreas != nil:
		list, err := parseRanges(a.emergencyAreas, uint64(cells.MaxEmergencyAreaID), func(n uint64) cells.EmergencyAreaID { return cells.EmergencyAreaID(n) })
		return cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: list}, input.About("--emergency-area", err)
	}
	return area, nil
}

func (a *areaFlags) target(plmn cells.PLMN) (cbcf.Target, error) {
	nodes, nodeErr := parseEach(a.nodes, func(s string) (cells.NodeID, error) { return parseNodeID(plmn, s) })
	tais, taiErr := parseTAIs(plmn, a.nodeTACs)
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
	return t, cmp.Or(input.About("--node", nodeErr), input.About("--node-tac", taiErr))
}

// parseEach refuses a flag that was given with nothing in it: an unset shell
// variable must not widen a warning to everywhere.
func parseEach[T any](texts []string, parse func(string) (T, error)) (list []T, err error) {
	if texts != nil && len(texts) == 0 {
		return nil, input.Mistake("the list is empty", "give an item, or leave the flag out")
	}
	for _, text := range texts {
		item, err := parse(input.Trim(text))
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

// parseRanges reads numbers and ranges such as 5-9.
func parseRanges[T any](texts []string, most uint64, item func(uint64) T) (list []T, err error) {
	_, err = parseEach(texts, func(text string) (uint64, error) {
		from, to, isRange := strings.Cut(text, "-")
		if !isRange || from == "" {
			from, to = text, text
		}
		first, firstErr := input.ParseUint(from, 0, most)
		last, lastErr := input.ParseUint(to, first, most)
		if err := cmp.Or(firstErr, lastErr); err != nil {
			return 0, err
		}
		if size := uint64(len(list)) + last - first + 1; size > cells.MaxAreaItems {
			return 0, fmt.Errorf("the list has %d items or more; NGAP allows %d", size, cells.MaxAreaItems)
		}
		for n := first; n <= last; n++ {
			list = append(list, item(n))
		}
		return 0, nil
	})
	return list, err
}

func parseTACs(texts []string) ([]cells.TAC, error) {
	return parseRanges(texts, uint64(cells.MaxTAC), func(n uint64) cells.TAC { return cells.TAC(n) })
}

func parseTAIs(plmn cells.PLMN, texts []string) ([]cells.TAI, error) {
	return parseRanges(texts, uint64(cells.MaxTAC), func(n uint64) cells.TAI { return cells.TAI{PLMN: plmn, TAC: cells.TAC(n)} })
}

func parseNodeID(plmn cells.PLMN, text string) (cells.NodeID, error) {
	kind, rest, typed := strings.Cut(text, ":")
	if !typed {
		kind, rest = "gnb", text
	}
	rat, kindErr := network.ParseNodeType(kind)
	idText, bitsText, sized := strings.Cut(rest, "/")
	if !sized {
		bitsText = fmt.Sprint(network.DefaultIDBits(rat))
	}
	id, idErr := input.ParseUint(idText, 0, math.MaxUint32)
	bits, bitsErr := input.ParseUint(bitsText, 18, 32)
	node := cells.NodeID{PLMN: plmn, RAT: rat, Bits: uint8(bits), ID: uint32(id)}
	return node, cmp.Or(kindErr, idErr, bitsErr, node.Validate())
}
