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
	tacs       tacRange
}

func (s series) expand() ([]ran.NodeConfig, error) {
	if err := s.first.ID.Validate(); err != nil {
		return nil, err
	}
	if room := uint64(1)<<s.first.ID.Bits - uint64(s.first.ID.ID); uint64(s.count) > room {
		return nil, input.Mistake(fmt.Sprintf("%d bits leave room for %d nodes from id %d, not %d", s.first.ID.Bits, room, s.first.ID.ID, s.count),
			"start from a lower id, or use more bits")
	}
	nodes := make([]ran.NodeConfig, s.count)
	for i := range nodes {
		node := &nodes[i]
		*node = s.first
		node.ID.ID += uint32(i)
		if s.numberFrom != nil {
			node.Name += "-" + strconv.FormatUint(*s.numberFrom+uint64(i), 10)
		}
		if i >= s.tacs.size() {
			node.Cells = nodes[i-s.tacs.size()].Cells
			continue
		}
		node.Cells = slices.Clone(node.Cells)
		for c := range node.Cells {
			if node.Cells[c].TAC == inheritedTAC {
				node.Cells[c].TAC = s.tacs.first + cells.TAC(i)
			}
		}
		// Cells with a TAC of their own make the number of TACs differ by node.
		if err := node.Validate(); err != nil {
			return nil, err
		}
	}
	_, err := ParseName(nodes[s.count-1].Name)
	return nodes, err
}

// numberedCells returns the cells 1 to n.
func numberedCells(id cells.NodeID, n uint64) ([]cells.Cell, error) {
	if n > uint64(id.MaxCell()) {
		return nil, input.Mistake(fmt.Sprintf("a %d-bit %s id leaves room for cell ids up to %d, not %d", id.Bits, id.RAT.NodeType(), id.MaxCell(), n),
			"use fewer cells a node, or fewer id bits")
	}
	list := make([]cells.Cell, n)
	for i := range list {
		list[i] = cells.Cell{ID: cells.ID(i + 1), TAC: inheritedTAC}
	}
	return list, nil
}

// readNodes reads one entry of the nodes list.
func (r *reader) readNodes(entry int) {
	m := r.entries[entry].Map("name", "type", "id", "id_bits", "count", "plmn", "slices", "amfs", "settings", "tac", "tacs", "cells")
	id := r.readID(m)
	tacs, hasTAC := readTACs(m)
	s := series{
		first: ran.NodeConfig{
			Name:     input.Scalar(m.Need("name"), ParseName),
			ID:       id,
			Slices:   readSlices(m.Get("slices"), r.slices),
			AMFs:     readNodeAMFs(m.Get("amfs"), r.amfNames),
			Settings: readSettings(m.Get("settings"), r.settings),
		},
		count: int(m.Get("count").Or("1").Uint(1, maxNodes)),
		tacs:  tacs,
	}
	if m.Get("count").Present() {
		s.numberFrom = new(uint64(1))
	}
	if m.Err() != nil {
		return
	}
	s.first.Cells = readCells(m.Need("cells"), id, hasTAC)
	if m.Err() != nil || !m.Check(r.makeRoom(s)) {
		return
	}
	if nodes, err := s.expand(); m.Check(err) {
		r.nodes = append(r.nodes, nodes...)
		r.origins = append(r.origins, slices.Repeat([]int32{int32(entry)}, len(nodes))...)
	}
}

func (r *reader) makeRoom(s series) error {
	for _, cell := range s.first.Cells {
		r.cells += uint64(s.count)
		r.areas += uint64(s.count) * uint64(len(cell.EmergencyAreas))
	}
	if r.areas > maxAreas {
		return input.Mistake(fmt.Sprintf("the cells' emergency area lists pass the limit of %d items in all", maxAreas), "split the network among several processes")
	}
	return checkSize(uint64(len(r.nodes)+s.count), r.cells)
}

func (r *reader) readID(m input.Map) cells.NodeID {
	id := cells.NodeID{PLMN: r.plmn, RAT: input.Scalar(m.Get("type"), ParseNodeType)}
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

func readTACs(m input.Map) (tacs tacRange, given bool) {
	one, several := m.Get("tac"), m.Get("tacs")
	switch {
	case one.Present() && several.Present():
		several.Fail("the node also has tac", "keep one of them")
	case several.IsList():
		several.Fail("this is a range, not a list", "write it as 1-50")
	case several.Present():
		return input.Scalar(several, parseTACs), true
	case one.Present():
		return input.Scalar(one, parseTACs), true
	}
	return tacRange{defaultTAC, defaultTAC}, false
}

func readCells(v input.Value, node cells.NodeID, nodeHasTAC bool) []cells.Cell {
	if v.IsScalar() {
		list, err := numberedCells(node, v.Uint(1, maxCells))
		v.Check(err)
		return list
	}
	items := atLeastOne(v)
	list := make([]cells.Cell, len(items))
	lines := make(map[cells.ID]int, len(items))
	for i, item := range items {
		m := item.Map("id", "tac", "emergency_areas", "lat", "lon")
		cell := cells.Cell{ID: readCellID(m.Need("id"), node), TAC: inheritedTAC, Position: readPosition(m)}
		if first, twice := lines[cell.ID]; twice {
			item.Fail(fmt.Sprintf("cell %d is already on line %d", cell.ID, first), "give each cell of a node its own id")
		}
		lines[cell.ID] = item.Line()
		if tac := m.Get("tac"); tac.Present() {
			cell.TAC = cells.TAC(tac.Uint(0, uint64(cells.MaxTAC)))
		} else if !nodeHasTAC {
			item.Fail("the cell has no TAC", "add tac to the cell or to its node")
		}
		for _, area := range m.Get("emergency_areas").List() {
			cell.EmergencyAreas = append(cell.EmergencyAreas, cells.EmergencyAreaID(area.Uint(0, uint64(cells.MaxEmergencyAreaID))))
		}
		if v.Err() != nil {
			return nil
		}
		list[i] = cell
	}
	return list
}

func readCellID(v input.Value, node cells.NodeID) cells.ID {
	id := v.Uint(0, math.MaxUint64)
	if id > uint64(node.MaxCell()) {
		v.Fail(fmt.Sprintf("a %d-bit %s id leaves room for cell ids up to %d, not %d", node.Bits, node.RAT.NodeType(), node.MaxCell(), id),
			"give only the cell's own part of the NCI or ECI, or lower id_bits")
	}
	return cells.ID(id)
}

func readPosition(m input.Map) *cells.Position {
	if !m.Get("lat").Present() && !m.Get("lon").Present() {
		return nil
	}
	return &cells.Position{Lat: m.Need("lat").Float(-90, 90), Lon: m.Need("lon").Float(-180, 180)}
}
