package importer

import (
	"math"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
)

// maxCoreNodes stays within the 32 or 64 peers that Open5GS takes by default.
const maxCoreNodes = 32

// servedArea is a tracking area with the slices of its PLMN.
type servedArea struct {
	tai    cells.TAI
	slices []cells.Slice
}

// served gathers what a core serves, and so what it will accept from a node.
type served struct {
	// tais holds at most maxCoreNodes, and more counts the others.
	tais []cells.TAI
	more int
	// slices is nil for an MME.
	slices map[cells.PLMN][]cells.Slice
	// unsupported has the PLMNs with a tracking area but no slice.
	unsupported []cells.PLMN
}

func (s *served) add(plmn cells.PLMN, first, last cells.TAC) {
	if s.slices != nil && s.slices[plmn] == nil {
		s.unsupported = append(s.unsupported, plmn)
		return
	}
	for ; first <= last && len(s.tais) < maxCoreNodes; first++ {
		if tai := (cells.TAI{PLMN: plmn, TAC: first}); !slices.Contains(s.tais, tai) {
			s.tais = append(s.tais, tai)
		}
	}
	s.more += int(last + 1 - first)
}

// readSupport reads the slices of each PLMN. Both cores write an SD in hex.
func readSupport(v input.Value, plmnKey, slicesKey string) served {
	s := served{slices: map[cells.PLMN][]cells.Slice{}}
	for _, item := range oneOrMany(v) {
		m := item.LooseMap()
		plmn := readPLMN(m.Need(plmnKey).LooseMap())
		for _, slice := range oneOrMany(m.Need(slicesKey)) {
			m := slice.LooseMap()
			s.slices[plmn] = addSlice(s.slices[plmn], hexSD(m.Need("sst").Uint(0, math.MaxUint8), m.Get("sd")))
		}
	}
	for plmn, list := range s.slices {
		s.slices[plmn] = distinct(list)
	}
	return s
}

// addNodes makes a node with one cell for each tracking area.
func (c *conversion) addNodes(kind cells.NodeID, s served, tais input.Value) {
	if len(s.tais) == 0 {
		tais.Fail("the core serves no tracking area in a PLMN that it supports", "it would refuse every node, so correct its file")
	}
	for i, tai := range s.tais {
		id := kind
		id.PLMN, id.Bits, id.ID = tai.PLMN, network.DefaultIDBits(id.RAT), uint32(i+1)
		node := newNode(id, cells.Cell{ID: 1, TAC: tai.TAC})
		node.Slices = s.slices[tai.PLMN]
		c.Network.Nodes = append(c.Network.Nodes, node)
	}
	c.notef("the file describes a core, so pwsim made up %s, one for each tracking area, with ids from 1; change any id that a real node has", text.Count(len(s.tais), kind.Type()))
	if s.more > 0 {
		c.notef("%d further tracking areas got no node; use count and tacs for more", s.more)
	}
	for _, plmn := range distinct(s.unsupported) {
		c.notef("the tracking areas of %s got no node, as the AMF supports no slice in that PLMN", plmn)
	}
}

func (c *conversion) readOpen5GSAMF(amf input.Map) {
	key := "plmn_support"
	if !amf.Get(key).Present() && amf.Get("plmn").Present() {
		key = "plmn" // as in the first releases
	}
	s := readSupport(amf.Need(key), "plmn_id", "s_nssai")
	readOpen5GSAreas(&s, amf.Get("tai"), cells.MaxTAC)
	c.addNodes(cells.NodeID{}, s, amf.Get("tai"))
	c.readListeners(amfKind, open5GSListeners(amf.Get("ngap")))
}

func (c *conversion) readOpen5GSMME(mme input.Map) {
	var s served
	eNB := cells.NodeID{RAT: cells.EUTRA, ENB: true}
	readOpen5GSAreas(&s, mme.Get("tai"), eNB.MaxTAC())
	c.addNodes(eNB, s, mme.Get("tai"))
	c.readListeners(mmeKind, open5GSListeners(mme.Get("s1ap")))
}

// readOpen5GSAreas reads TACs and ranges of them, which are always decimal.
func readOpen5GSAreas(s *served, v input.Value, high cells.TAC) {
	for _, item := range oneOrMany(v) {
		m := item.LooseMap()
		plmn := readPLMN(m.Need("plmn_id").LooseMap())
		for _, tac := range oneOrMany(m.Need("tac")) {
			span := input.Scalar(tac, func(text string) (span [2]uint64, err error) {
				if strings.Contains(strings.ToLower(text), "0x") {
					return span, input.Mistake("Open5GS takes no hex TAC, and reads "+input.Quote(text)+" as 0", "write it in decimal, also in the core's own file")
				}
				span[0], span[1], err = input.ParseRange(withoutLeadingZeros(text), uint64(high))
				return span, err
			})
			s.add(plmn, cells.TAC(span[0]), cells.TAC(span[1]))
		}
	}
}

// open5GSListeners reads the addresses, which since release 2.7 stand under server.
func open5GSListeners(v input.Value) (all []listener) {
	if hasKey(v, "server") {
		v = v.LooseMap().Get("server")
	}
	for _, item := range oneOrMany(v) {
		m := item.LooseMap()
		hosts, port := firstOf(m, "address", "addr", "name"), m.Get("port")
		if !hosts.Present() {
			all = append(all, listener{hosts, port})
		}
		for _, host := range oneOrMany(hosts) {
			all = append(all, listener{host, port})
		}
	}
	return all
}

func (c *conversion) readFree5GC(amf input.Map) {
	s := readSupport(amf.Need("plmnSupportList"), "plmnId", "snssaiList")
	for _, item := range amf.Get("supportTaiList").List() {
		m := item.LooseMap()
		tac := input.Scalar(m.Need("tac"), c.parseFree5GCTAC)
		s.add(readPLMN(m.Need("plmnId").LooseMap()), tac, tac)
	}
	c.addNodes(cells.NodeID{}, s, amf.Get("supportTaiList"))
	var all []listener
	port := amf.Get("ngapPort")
	for _, host := range oneOrMany(amf.Get("ngapIpList")) {
		all = append(all, listener{host, port})
	}
	c.readListeners(amfKind, all)
}

// parseFree5GCTAC reads six hex digits, or the decimal number of older releases.
func (c *conversion) parseFree5GCTAC(s string) (cells.TAC, error) {
	if s = input.Fold(s); len(s) != 6 || strings.HasPrefix(s, "0x") {
		tac, err := input.ParseUint(s, 0, uint64(cells.MaxTAC))
		c.notef("the TAC %s was read as %d, as older releases of free5GC do; newer ones need six hex digits", input.Quote(s), tac)
		return cells.TAC(tac), err
	}
	if s != strings.ToLower(s) {
		c.notef("free5GC compares TACs as text in lower case, so it will refuse the node of %s until its file says %s", s, strings.ToLower(s))
	}
	tac, err := input.ParseHexUint(s, 0, uint64(cells.MaxTAC))
	return cells.TAC(tac), err
}
