package network

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// Flags describes a network of identical nodes, without a file. Every field but AMFs
// and MMEs has a default, which its zero value stands for.
type Flags struct {
	// Each AMF or MME is "name=address" or "address". Only one of the lists is used.
	AMFs, MMEs []string
	// Type is gnb, the default, or ng-enb. With MMEs it is enb.
	Type string
	// PLMN is 001-01 by default.
	PLMN string
	// TAC is 1 by default. Nodes take the TACs of a list, such as 1,5-9, in turn.
	TAC string
	// SST is 1 by default, with no SD.
	SST, SD string
	// Nodes, and Cells in each, are 1 by default.
	Nodes, Cells int
	// FirstID is 1 by default. A node is named after its type and id: gnb-1.
	FirstID uint32
}

// Network returns the network that the flags describe.
func (f Flags) Network() (ran.Network, error) {
	amfs, err := f.peers()
	if err != nil {
		return ran.Network{}, err
	}
	s, err := f.series()
	if err != nil {
		return ran.Network{}, err
	}
	nodes, err := s.appendTo(nil)
	if err != nil {
		return ran.Network{}, input.About("the nodes", err)
	}
	return ran.Network{AMFs: amfs, Nodes: nodes}, nil
}

func (f Flags) peers() ([]ran.AMF, error) {
	if len(f.MMEs) == 0 {
		amfs, err := ParseAMFs(f.AMFs)
		return amfs, input.About("--amf", err)
	}
	if len(f.AMFs) > 0 {
		return nil, input.Mistake("--amf and --mme cannot be used together, as flags describe one type of node", "put both types in a network file")
	}
	mmes, err := mmeRole.parse(f.MMEs)
	return mmes, input.About("--mme", err)
}

// nodeType returns an id that has only its type.
func (f Flags) nodeType() (cells.NodeID, error) {
	if len(f.MMEs) == 0 {
		return ParseType(cmp.Or(f.Type, "gnb"), false)
	}
	id, err := ParseType(cmp.Or(f.Type, "enb"), true)
	if err == nil && !id.ENB {
		err = input.Mistake(id.Type()+"s connect to AMFs", "write --type enb, or --amf in place of --mme")
	}
	return id, err
}

// LeavesTACs reports whether TAC lists more than the nodes take.
func (f Flags) LeavesTACs() bool {
	tacs, _ := parseTACs(f.TAC)
	return len(tacs.firstOf(f.Nodes+1)) > f.Nodes
}

// Slice returns the slice of SST and SD.
func (f Flags) Slice() (*cells.Slice, error) {
	sst, sstErr := input.ParseUint(cmp.Or(f.SST, strconv.Itoa(defaultSST)), 0, math.MaxUint8)
	sd, sdErr := parseSD(cmp.Or(f.SD, "0"))
	return &cells.Slice{SST: uint8(sst), HasSD: f.SD != "", SD: sd}, cmp.Or(input.About("--sst", sstErr), input.About("--sd", sdErr))
}

func (f Flags) series() (series, error) {
	id, typeErr := f.nodeType()
	plmn, plmnErr := ParsePLMN(cmp.Or(f.PLMN, DefaultPLMN))
	tacs, tacErr := parseTACs(cmp.Or(f.TAC, strconv.Itoa(defaultTAC)))
	slice, sliceErr := f.Slice()
	nodeCount, cellCount := cmp.Or(f.Nodes, 1), cmp.Or(f.Cells, 1)
	if err := cmp.Or(
		input.About("--type", typeErr), input.About("--plmn", plmnErr), input.About("--tac", tacErr),
		sliceErr,
		checkCount("--nodes", nodeCount, maxNodes), checkCount("--cells", cellCount, maxCells),
		checkSize(uint64(nodeCount), uint64(nodeCount)*uint64(cellCount)),
	); err != nil {
		return series{}, err
	}
	id.PLMN, id.Bits, id.ID = plmn, DefaultIDBits(id.RAT), cmp.Or(f.FirstID, 1)
	if cellCount > int(id.MaxCell()) {
		// Two bits fewer is the shortest id of either type, and leaves room for more cells.
		id.Bits -= 2
	}
	list, err := numberedCells(id, uint64(cellCount))
	node := ran.NodeConfig{Name: typeName(id), ID: id, Cells: list, Slices: []cells.Slice{*slice}}
	if id.ENB {
		node.Slices = nil
	}
	return series{first: node, count: nodeCount, numberFrom: new(uint64(id.ID)), tacs: tacs}, input.About("--cells", err)
}

func checkCount(flag string, n, most int) error {
	if n < 1 || n > most {
		return input.Mistake(fmt.Sprintf("%s: %d is out of range", flag, n), fmt.Sprintf("use 1 to %d", most))
	}
	return nil
}
