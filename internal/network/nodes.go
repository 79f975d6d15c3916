package network

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// inheritedTAC marks a cell that takes its node's TAC. No real TAC is so large.
const inheritedTAC = cells.MaxTAC + 1

// series is nodes that differ only in name, id and TAC.
type series struct {
	// If numberFrom is set, the name of first is the prefix of all the names.
	first ran.NodeConfig
	count int
	// numberFrom is the number in the first name, or nil for a single node that keeps its name.
	numberFrom *uint64
	tacs       tacList
}

// appendTo returns the nodes so far with those of the series behind them.
func (s series) appendTo(all []ran.NodeConfig) ([]ran.NodeConfig, error) {
	if err := s.first.ID.Validate(); err != nil {
		return nil, err
	}
	if room := uint64(1)<<s.first.ID.Bits - uint64(s.first.ID.ID); uint64(s.count) > room {
		return nil, input.Mistake(fmt.Sprintf("%d bits leave room for %d nodes from id %d, not %d", s.first.ID.Bits, room, s.first.ID.ID, s.count),
			"start from a lower id, or use more bits")
	}
	all = slices.Grow(all, s.count)[:len(all)+s.count]
	nodes, tacs := all[len(all)-s.count:], s.tacs.firstOf(s.count)
	for i := range nodes {
		node := &nodes[i]
		*node = s.first
		node.ID.ID += uint32(i)
		if s.numberFrom != nil {
			node.Name += "-" + strconv.FormatUint(*s.numberFrom+uint64(i), 10)
		}
		if i >= len(tacs) {
			node.Cells = nodes[i-len(tacs)].Cells
			continue
		}
		if s.count > 1 {
			node.Cells = slices.Clone(node.Cells)
		}
		for c := range node.Cells {
			if node.Cells[c].TAC == inheritedTAC {
				node.Cells[c].TAC = tacs[i]
			}
		}
		// Cells with a TAC of their own make the number of TACs differ by node.
		if err := node.Validate(); err != nil {
			return nil, err
		}
	}
	_, err := ParseName(nodes[s.count-1].Name)
	return all, err
}

// readNodes reads one entry of the nodes list.
func (r *reader) readNodes(entry int) {
	m := r.entries[entry].Map("name", "type", "id", "id_bits", "count", "plmn", "slices", "amfs", "mmes", "bind", "settings", "tac", "tacs", "cells")
	// A misspelt key may be the one that the peers or the cells depend on.
	keysKnown := m.Err() == nil
	var id cells.NodeID
	idKnown := m.Isolate(func() { id = r.readID(m) }) && keysKnown
	var tacs tacList
	var hasTAC bool
	m.Isolate(func() { tacs, hasTAC = readTACs(m) })
	s := series{
		first: ran.NodeConfig{
			Name:     input.Scalar(m.Need("name"), ParseName),
			ID:       id,
			Slices:   readSlices(m.Get("slices"), r.slices),
			Settings: readSettings(m.Get("settings"), r.settings),
		},
		count: int(m.Get("count").Or("1").Uint(1, maxNodes)),
		tacs:  tacs,
	}
	if idKnown && r.peersKnown {
		m.Isolate(func() { r.readPeersOf(m, &s.first) })
	}
	if m.Get("count").Present() {
		s.numberFrom = new(uint64(1))
	}
	if !idKnown {
		id = cells.NodeID{Bits: 22} // which allows the most
	}
	m.Isolate(func() { s.first.Cells = readCells(m.Need("cells"), id, hasTAC || !keysKnown) })
	if m.Err() != nil {
		return
	}
	if r.tooLarge = !m.Check(r.makeRoom(s)); r.tooLarge {
		return
	}
	if !r.sharedKnown {
		// The top level's mistakes would make each node invalid as well.
		s.first.Settings, s.first.Slices = nil, []cells.Slice{{SST: defaultSST}}
	}
	if all, err := s.appendTo(r.nodes); m.Check(err) {
		nodes := all[len(r.nodes):]
		if bind := m.Get("bind"); bind.Present() {
			bind.Check(r.sources.assign(bind.Text(), nodes))
		}
		for range nodes {
			r.origins = append(r.origins, int32(entry))
		}
		r.nodes = all
	}
}

// readPeersOf reads which AMFs and MMEs a node connects to.
func (r *reader) readPeersOf(m input.Map, node *ran.NodeConfig) {
	amfs, mmes := m.Get("amfs"), m.Get("mmes")
	switch {
	case node.ID.ENB && amfs.Present():
		amfs.Fail("an eNB connects to MMEs", "write mmes, or type: ng-enb")
	case node.ID.ENB && m.Get("slices").Present():
		m.Get("slices").Fail("an eNB has no slices", "remove them")
	case node.ID.ENB:
		node.AMFs, node.Slices = mmeRole.readChoice(mmes, r.mmes), nil
	case r.amfs == nil:
		m.Fail("the network has no AMF for this "+node.ID.Type(), "add amfs, or write type: enb")
	case mmes.Present() && node.ID.RAT == cells.NR:
		mmes.Fail("a gNB cannot connect to an MME", "write type: enb, or type: ng-enb for a node with both cores")
	default:
		if node.AMFs = amfRole.readChoice(amfs, r.amfs); mmes.Present() {
			node.MMEs = mmeRole.readChoice(mmes, r.mmes)
		}
	}
}

func (r *reader) makeRoom(s series) error {
	for _, cell := range s.first.Cells {
		r.cells += uint64(s.count)
		r.areas += uint64(s.count) * uint64(len(cell.EmergencyAreas)+len(cell.PLMNs))
	}
	if r.areas > maxAreas {
		return input.Mistake(fmt.Sprintf("the cells' emergency area lists pass the limit of %d items in all", maxAreas), "split the network among several processes")
	}
	return checkSize(uint64(len(r.nodes)+s.count), r.cells)
}

func (r *reader) readID(m input.Map) cells.NodeID {
	id := input.Scalar(m.Get("type"), func(s string) (cells.NodeID, error) { return ParseType(s, r.mmes != nil) })
	id.PLMN = r.plmn
	if plmn := m.Get("plmn"); plmn.Present() {
		id.PLMN = input.Scalar(plmn, ParsePLMN)
	}
	id.Bits = DefaultIDBits(id.RAT)
	if bits := m.Get("id_bits"); bits.Present() {
		id.Bits = uint8(bits.Uint(18, 32))
		bits.Check(id.Validate())
	}
	id.ID = uint32(m.Need("id").Uint(0, math.MaxUint32))
	m.Get("id").Check(id.Validate())
	return id
}
