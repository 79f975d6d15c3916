package importer

import (
	"math"
	"slices"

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
	var next cells.ID
	for _, item := range items {
		get := func(key string) input.Value {
			if own := item.LooseMap().Get(key); own.Present() {
				return own
			}
			return common.Get(key)
		}
		cell := cells.Cell{
			ID:    next,
			TAC:   cells.TAC(get("tac").Or(srsTAC).Uint(0, uint64(cells.MaxTAC))),
			PLMNs: []cells.PLMN{input.Scalar(get("plmn").Or(srsPLMN), parseSRSPLMN)},
		}
		if sector := get("sector_id"); sector.Present() {
			cell.ID = cells.ID(sector.Uint(0, uint64(id.MaxCell())))
		}
		list, next = append(list, cell), max(next, cell.ID+1)
	}
	return list
}

// srsSlices returns the slices of the areas that the node's cells are in.
func (c *conversion) srsSlices(top input.Map, node ran.NodeConfig, areas []servedArea) (list []cells.Slice) {
	for _, area := range areas {
		if !slices.ContainsFunc(node.Cells, func(cell cells.Cell) bool { return node.ID.TAIsOf(cell)[0] == area.tai }) {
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
	return list
}
