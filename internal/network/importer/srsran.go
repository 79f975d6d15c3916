package importer

import (
	"fmt"
	"math"
	"sync"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// What srsRAN takes for a key that is left out.
const srsID, srsIDBits, srsPLMN, srsTAC = "411", "22", "00101", "7"

// readSRSRAN reads the file of an srsRAN Project gNB, or of its CU alone.
func (c *conversion) readSRSRAN(top input.Map) {
	id := cells.NodeID{Bits: uint8(top.Get("gnb_id_bit_length").Or(srsIDBits).Uint(22, 32))}
	id.ID = uint32(top.Get("gnb_id").Or(srsID).Uint(0, math.MaxUint32))
	if !top.Get("gnb_id").Present() || !top.Get("gnb_id_bit_length").Present() {
		c.notef("the file leaves gnb_id or its length to srsRAN's defaults, so this is gNB %d of %d bits", id.ID, id.Bits)
	}
	if !top.Get("gnb_id").Check(id.Validate()) {
		return
	}
	// Before release 24.10 the AMF and the slices stood at the top level.
	cu := top.Get("cu_cp").LooseMap()
	amfs := append(oneOrMany(cu.Get("amf")), append(oneOrMany(top.Get("amf")), cu.Get("extra_amfs").List()...)...)
	var areas []servedArea
	var source input.Value
	for i, item := range amfs {
		amf := item.LooseMap()
		c.readPeer(amfKind, oneOrMany(firstOf(amf, "addr", "addrs")), amf.Get("port"))
		if areas = append(areas, readSRSAreas(amf)...); i == 0 {
			source = append(oneOrMany(firstOf(amf, "bind_addr", "bind_addrs")), amf.Get("bind_addr"))[0]
		}
	}
	list := readSRSCells(top, id, areas)
	if uint64(len(list)) > uint64(id.MaxCell())+1 {
		top.Fail(fmt.Sprintf("a %d-bit gNB id leaves room for %d cells, not %d", id.Bits, id.MaxCell()+1, len(list)), "")
	}
	if top.Err() != nil {
		return
	}
	id.PLMN = list[0].PLMNs[0]
	node := newNode(id, list...)
	node.Slices = c.srsSlices(top, node, areas)
	for i, cell := range list {
		if cell.PLMNs[0] == id.PLMN {
			list[i].PLMNs = nil
		}
	}
	if name := top.Get("ran_node_name"); name.Present() {
		node.Name = input.Scalar(name, network.ParseName)
	}
	if len(amfs) > 0 {
		node.Bind = c.readSource(source, "bind_addr")
	}
	c.Network.Nodes = []ran.NodeConfig{node}
}

// parseSRSPLMN reads MCC and MNC in one word, which no spreadsheet has touched.
func parseSRSPLMN(s string) (cells.PLMN, error) {
	if s = input.Fold(s); len(s) == 5 {
		if plmn, err := cells.ParsePLMN(s[:3] + "-" + s[3:]); err == nil {
			return plmn, nil
		}
	}
	return network.ParsePLMN(s)
}

func readSRSAreas(amf input.Map) (areas []servedArea) {
	for _, ta := range amf.Get("supported_tracking_areas").List() {
		m := ta.LooseMap()
		tac := cells.TAC(m.Need("tac").Uint(0, uint64(cells.MaxTAC)))
		for _, item := range m.Need("plmn_list").List() {
			plmn := item.LooseMap()
			areas = append(areas, servedArea{
				tai:    cells.TAI{PLMN: input.Scalar(plmn.Need("plmn"), parseSRSPLMN), TAC: tac},
				slices: readSRSSlices(nil, plmn.Get("tai_slice_support_list")),
			})
		}
	}
	return areas
}

func readSRSSlices(list []cells.Slice, v input.Value) []cells.Slice {
	for _, item := range v.List() {
		list = addSlice(list, numberSD(item.LooseMap()))
	}
	return list
}

// readSRSCells returns at least one cell, each with its PLMN. The items of cells
// override cell_cfg. A CU's file has neither, and gets a cell for each of its areas.
func readSRSCells(top input.Map, id cells.NodeID, areas []servedArea) (list []cells.Cell) {
	common, items := top.Get("cell_cfg").LooseMap(), top.Get("cells").List()
	if !common.Present() && len(items) == 0 && len(areas) > 0 {
		for i, area := range areas {
			list = append(list, cells.Cell{ID: cells.ID(i), TAC: area.tai.TAC, PLMNs: []cells.PLMN{area.tai.PLMN}})
		}
		return list
	}
	if len(items) == 0 {
		items = []input.Value{common.Value}
	}
	tacOf := inheriting(common, "tac", func(v input.Value) cells.TAC { return cells.TAC(v.Or(srsTAC).Uint(0, uint64(cells.MaxTAC))) })
	plmnOf := inheriting(common, "plmn", func(v input.Value) cells.PLMN { return input.Scalar(v.Or(srsPLMN), parseSRSPLMN) })
	sectorOf := inheriting(common, "sector_id", func(v input.Value) *cells.ID {
		if !v.Present() {
			return nil
		}
		return new(cells.ID(v.Uint(0, uint64(id.MaxCell()))))
	})
	var next cells.ID
	for _, item := range items {
		m := item.LooseMap()
		cell := cells.Cell{ID: next, TAC: tacOf(m), PLMNs: []cells.PLMN{plmnOf(m)}}
		if sector := sectorOf(m); sector != nil {
			cell.ID = *sector
		}
		list, next = append(list, cell), max(next, cell.ID+1)
	}
	return list
}

// inheriting returns a reader of a cell's key, which falls back on that of common.
func inheriting[T any](common input.Map, key string, read func(input.Value) T) func(cell input.Map) T {
	inherited := sync.OnceValue(func() T { return read(common.Get(key)) })
	return func(cell input.Map) T {
		if own := cell.Get(key); own.Present() {
			return read(own)
		}
		return inherited()
	}
}

// srsSlices returns the slices of the areas that the node's cells are in.
func (c *conversion) srsSlices(top input.Map, node ran.NodeConfig, areas []servedArea) (list []cells.Slice) {
	hasCell := map[cells.TAI]bool{}
	for _, cell := range node.Cells {
		hasCell[node.ID.TAIsOf(cell)[0]] = true
	}
	for _, area := range areas {
		if !hasCell[area.tai] {
			c.notef("no cell is in the supported tracking area %s, so it was left out", area.tai)
			continue
		}
		for _, slice := range area.slices {
			list = addSlice(list, slice)
		}
	}
	if list == nil {
		list = readSRSSlices(readSRSSlices(nil, top.Get("slicing")), top.Get("cell_cfg").LooseMap().Get("slicing"))
	}
	if list == nil {
		return defaultSlices
	}
	return distinct(list)
}
