package network

import (
	"fmt"
	"math"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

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
		item.Isolate(func() {
			list[i] = readCell(item, node, nodeHasTAC)
			if first, twice := lines[list[i].ID]; twice {
				item.Fail(fmt.Sprintf("cell %d is already on line %d", list[i].ID, first), "give each cell of a node its own id")
			} else if item.Err() == nil {
				lines[list[i].ID] = item.Line()
			}
		})
	}
	return list
}

// readCell reads a mapping, or an id alone. That has the node's TAC or the default,
// as the cells of "cells: 3" have.
func readCell(v input.Value, node cells.NodeID, nodeHasTAC bool) cells.Cell {
	if v.IsScalar() {
		return cells.Cell{ID: readCellID(v, node), TAC: inheritedTAC}
	}
	m := v.Map("id", "tac", "emergency_areas", "plmns", "lat", "lon", "radius_km")
	cell := cells.Cell{ID: readCellID(m.Need("id"), node), TAC: inheritedTAC, PLMNs: readPLMNs(m.Get("plmns")), Position: readPosition(m), RadiusKm: readRadius(m)}
	for _, area := range m.Get("emergency_areas").List() {
		cell.EmergencyAreas = append(cell.EmergencyAreas, cells.EmergencyAreaID(area.Uint(0, uint64(cells.MaxEmergencyAreaID))))
	}
	if tac := m.Get("tac"); tac.Present() {
		cell.TAC = cells.TAC(tac.Uint(0, uint64(node.MaxTAC())))
	} else if !nodeHasTAC {
		v.Fail("the cell has no TAC", "add tac to the cell or to its node")
	}
	return cell
}

func readCellID(v input.Value, node cells.NodeID) cells.ID {
	id := v.Uint(0, math.MaxUint64)
	if id > uint64(node.MaxCell()) {
		v.Fail(fmt.Sprintf("a %d-bit %s id leaves room for cell ids up to %d, not %d", node.Bits, node.Type(), node.MaxCell(), id),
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

// numberedCells returns the cells 1 to n. The id of a home eNB leaves only cell 0.
func numberedCells(id cells.NodeID, n uint64) ([]cells.Cell, error) {
	if id.MaxCell() == 0 && n == 1 {
		return []cells.Cell{{TAC: inheritedTAC}}, nil
	}
	if n > uint64(id.MaxCell()) {
		return nil, input.Mistake(fmt.Sprintf("a %d-bit %s id leaves room for cell ids up to %d, not %d", id.Bits, id.Type(), id.MaxCell(), n),
			"use fewer cells a node, or fewer id bits")
	}
	list := make([]cells.Cell, n)
	for i := range list {
		list[i] = cells.Cell{ID: cells.ID(i + 1), TAC: inheritedTAC}
	}
	return list, nil
}

// The least and the greatest reach of a cell. A satellite's beam is the widest.
const (
	MinRadiusKm = 0.001
	MaxRadiusKm = 2000
)

func readRadius(m input.Map) float64 {
	radius := m.Get("radius_km")
	if !radius.Present() {
		return 0
	}
	if !m.Get("lat").Present() {
		radius.Fail("the cell has no position", "add lat and lon")
	}
	return radius.Float(MinRadiusKm, MaxRadiusKm)
}

// MaxListed is far more PLMNs or emergency areas than a cell can have.
const MaxListed = 1000

// CheckListLength refuses a cell's list that is far too long, before the memory and
// the time for it are taken. A node's validation has the exact limits.
func CheckListLength(items int) error {
	if items > MaxListed {
		return input.Mistake(fmt.Sprintf("the list has more than %d items", MaxListed), "give a cell at most 12 PLMNs and 256 emergency areas")
	}
	return nil
}

// readPLMNs reads one PLMN or a list of them.
func readPLMNs(v input.Value) (plmns []cells.PLMN) {
	if v.IsScalar() {
		return []cells.PLMN{input.Scalar(v, ParsePLMN)}
	}
	items := atLeastOne(v)
	if !v.Check(CheckListLength(len(items))) {
		return nil
	}
	for _, item := range items {
		plmns = append(plmns, input.Scalar(item, ParsePLMN))
	}
	return plmns
}
