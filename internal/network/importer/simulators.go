package importer

import (
	"math"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// readUERANSIM reads a gNB with one cell, whose NCI starts with the gNB's id.
func (c *conversion) readUERANSIM(top input.Map) {
	id := cells.NodeID{PLMN: readPLMN(top), Bits: uint8(top.Need("idLength").Uint(22, 32))}
	nci := top.Need("nci").Uint(0, 1<<cells.NR.IdentityBits()-1)
	id, cell := splitIdentity(id, nci)
	node := newNode(id, cells.Cell{ID: cell, TAC: cells.TAC(top.Need("tac").Uint(0, uint64(cells.MaxTAC)))})
	for _, item := range top.Need("slices").List() {
		node.Slices = append(node.Slices, numberSD(item.Map("sst", "sd")))
	}
	node.Bind = c.readSource(top.Get("ngapIp"), "ngapIp")
	c.Network.Nodes = []ran.NodeConfig{node}
	c.readAMFs(top.Get("amfConfigs"), "address")
}

// readPacketRusher reads a gNB whose numbers are all hex without 0x. The file
// names no cell, so the gNB gets cell 0.
func (c *conversion) readPacketRusher(top input.Map) {
	gnb := top.Need("gnodeb").LooseMap()
	identity := gnb.Need("plmnlist").LooseMap()
	id := cells.NodeID{PLMN: readPLMN(identity), Bits: 24, ID: bareHex(identity.Need("gnbid"), 1<<24-1)}
	node := newNode(id, cells.Cell{TAC: cells.TAC(bareHex(identity.Need("tac"), uint64(cells.MaxTAC)))})
	for _, item := range oneOrMany(gnb.Need("slicesupportlist")) {
		m := item.Map("sst", "sd")
		node.Slices = append(node.Slices, hexSD(uint64(bareHex(m.Need("sst"), math.MaxUint8)), m.Get("sd")))
	}
	c.Network.Nodes = []ran.NodeConfig{node}
	c.readAMFs(top.Get("amfif"), "ip")
}

func (c *conversion) readAMFs(v input.Value, hostKey string) {
	for _, item := range oneOrMany(v) {
		m := item.Map(hostKey, "port")
		c.readPeer(amfKind, []input.Value{m.Need(hostKey)}, m.Get("port"))
	}
}
