package conformance

import (
	"cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// The nodes around an AMF, by name. All but farGNB are in the first TAC.
const (
	firstGNB  = "gnb-1"
	secondGNB = "gnb-2"
	farGNB    = "gnb-3" // only with a second TAC
	ngENB     = "ng-enb"
)

func plan(amf AMF, site suite.Site) suite.Config {
	nodes := site.Nodes("gnb", cells.NodeID{PLMN: site.PLMN, Bits: 24, ID: site.FirstID})
	nodes = append(nodes, site.Node(ngENB, cells.NodeID{PLMN: site.PLMN, RAT: cells.EUTRA, Bits: 20, ID: site.FirstID + 3}, site.TACs[0], 1, 2))
	return suite.Config{
		Site: site, Kind: "AMF", Clause: clauseWarning, Protocol: ngap.Protocol, Dispensable: []string{ngENB},
		Words:   suite.Words{Receiver: "the subscriber", Report: "notification", EmptyList: "bcEmptyAreaList", Asking: "sendRanResponse"},
		Network: ran.Network{AMFs: []ran.AMF{{Name: cmp.Or(amf.Name, amf.N2), Address: amf.N2}}, Nodes: nodes},
		// The probe is a gNB with the ng-eNB's number, so four free ids are enough.
		Probe: site.ProbeAs(cells.NodeID{PLMN: site.PLMN, Bits: 24, ID: site.FirstID + 3}),
	}
}
