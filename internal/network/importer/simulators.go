package importer

import (
	"fmt"
	"math"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

const maxSD = 1<<24 - 1

// readUERANSIM reads a gNB with one cell, whose NCI starts with the gNB's id.
func (r *Result) readUERANSIM(top input.Map) ran.Network {
	id := cells.NodeID{PLMN: readPLMN(top), Bits: uint8(top.Need("idLength").Uint(22, 32))}
	nci := top.Need("nci").Uint(0, 1<<cells.NR.IdentityBits()-1)
	id, cell := splitIdentity(id, nci)
	node := newNode(id, cells.Cell{ID: cell, TAC: cells.TAC(top.Need("tac").Uint(0, uint64(cells.MaxTAC)))})
	for _, item := range top.Need("slices").List() {
		m := item.Map("sst", "sd")
		sd := m.Get("sd")
		node.Slices = append(node.Slices, cells.Slice{SST: uint8(m.Need("sst").Uint(0, math.MaxUint8)), HasSD: sd.Present(), SD: uint32(sd.Uint(0, maxSD))})
	}
	node.Bind = r.readSource(top, "ngapIp")
	return ran.Network{AMFs: readAMFs(top.Get("amfConfigs"), "address"), Nodes: []ran.NodeConfig{node}}
}

// readSource reads the address that a node sends from. Other tools also take the
// name of an interface or a host there, which means something only where they run.
func (r *Result) readSource(m input.Map, key string) string {
	if !m.Get(key).Present() {
		return ""
	}
	text := input.Fold(m.Get(key).Text())
	switch address, err := netip.ParseAddr(text); {
	case err != nil:
		r.notef("%s %s is not an IP address, so the node has no bind; add that key if the AMF allows nodes by address", key, input.Quote(text))
	case !address.IsUnspecified():
		r.notef("the node sends from %s, the file's %s; remove its bind to run it on a host without that address", address, key)
		return address.Unmap().String()
	}
	return ""
}

// readPacketRusher reads a gNB whose numbers are all hex without 0x. The file
// names no cell, so the gNB gets cell 0.
func readPacketRusher(top input.Map) ran.Network {
	gnb := top.Need("gnodeb").LooseMap()
	identity := gnb.Need("plmnlist").LooseMap()
	id := cells.NodeID{PLMN: readPLMN(identity), Bits: 24, ID: bareHex(identity.Need("gnbid"), 1<<24-1)}
	node := newNode(id, cells.Cell{TAC: cells.TAC(bareHex(identity.Need("tac"), uint64(cells.MaxTAC)))})
	for _, item := range oneOrMany(gnb.Need("slicesupportlist")) {
		m := item.Map("sst", "sd")
		slice := cells.Slice{SST: uint8(bareHex(m.Need("sst"), math.MaxUint8))}
		if sd := m.Get("sd"); sd.IsList() || sd.IsMap() || sd.IsScalar() && sd.Text() != "" {
			slice.HasSD, slice.SD = true, bareHex(sd, maxSD)
		}
		node.Slices = append(node.Slices, slice)
	}
	return ran.Network{AMFs: readAMFs(top.Get("amfif"), "ip"), Nodes: []ran.NodeConfig{node}}
}

func bareHex(v input.Value, high uint64) uint32 {
	return uint32(input.Scalar(v, func(s string) (uint64, error) { return input.ParseHexUint(s, 0, high) }))
}

func oneOrMany(v input.Value) []input.Value {
	if v.IsMap() {
		return []input.Value{v}
	}
	return v.List()
}

func readPLMN(m input.Map) cells.PLMN {
	// An MCC always has three digits, so zeros that it lost can be put back.
	mcc := fmt.Sprintf("%03s", input.Trim(m.Need("mcc").Text()))
	return input.Scalar(m.Need("mnc"), func(mnc string) (cells.PLMN, error) { return network.ParsePLMN(mcc + "-" + input.Trim(mnc)) })
}

func readAMFs(v input.Value, hostKey string) []ran.AMF {
	var specs []string
	var amfs []ran.AMF
	for _, item := range oneOrMany(v) {
		m := item.Map(hostKey, "port")
		host := strings.Trim(input.Trim(m.Need(hostKey).Text()), "[]")
		port := m.Get("port").Or("38412").Uint(1, math.MaxUint16)
		specs = append(specs, "sctp://"+net.JoinHostPort(host, strconv.FormatUint(port, 10)))
		// Once for each, so that a mistake has the line of its AMF.
		var err error
		if amfs, err = network.ParseAMFs(specs); !item.Check(err) {
			return nil
		}
	}
	return amfs
}

// splitIdentity completes a node's id from an NCI or ECI, and returns the rest.
func splitIdentity(id cells.NodeID, identity uint64) (cells.NodeID, cells.ID) {
	id.ID = uint32(identity >> (id.RAT.IdentityBits() - id.Bits))
	return id, cells.ID(identity) & id.MaxCell()
}

func newNode(id cells.NodeID, cell cells.Cell) ran.NodeConfig {
	return ran.NodeConfig{Name: fmt.Sprintf("%s-%d", strings.ToLower(id.RAT.NodeType()), id.ID), ID: id, Cells: []cells.Cell{cell}}
}
