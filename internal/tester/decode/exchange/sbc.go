package exchange

import (
	"net/netip"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// CBC is a cell broadcast centre. It has no name on the wire, and takes a new port
// for each association, so it is identified by its IP address.
type CBC struct {
	Name    string
	Address netip.AddrPort
}

// Title puts "CBC" before the name.
func (c *CBC) Title() string { return title("CBC", c.Name) }

// identifySBc finds the ends of SBc-AP. A core has another port there than on S1,
// so it is an MME of the capture if no other has its IP address.
func (x *Exchange) identifySBc() {
	iwfs, mmesAt, portsAt := map[netip.AddrPort]bool{}, map[netip.Addr][]*AMF{}, map[netip.Addr]map[uint16]bool{}
	for _, r := range x.Records {
		if r.association.isSBc() && isFor5GS(r.Message) {
			iwfs[r.association.coreEnd()] = true
		}
	}
	for _, a := range x.AMFs {
		if a.IsMME() {
			mmesAt[a.Address.Addr()] = append(mmesAt[a.Address.Addr()], a)
		}
	}
	for _, l := range x.associations {
		if end := l.coreEnd(); l.isSBc() && !iwfs[end] {
			if portsAt[end.Addr()] == nil {
				portsAt[end.Addr()] = map[uint16]bool{}
			}
			portsAt[end.Addr()][end.Port()] = true
		}
	}
	cores, cbcs := map[netip.AddrPort]*AMF{}, map[netip.Addr]*CBC{}
	for _, l := range x.associations {
		if !l.isSBc() {
			continue
		}
		end, client := l.coreEnd(), l.clientEnd()
		switch mmes := mmesAt[end.Addr()]; {
		case cores[end] != nil:
		case iwfs[end]:
			cores[end] = x.addCore(iwfRole, end)
		case len(mmes) == 1 && len(portsAt[end.Addr()]) == 1:
			cores[end] = mmes[0]
		default:
			cores[end] = x.addCore(mmeRole, end)
		}
		if cbcs[client.Addr()] == nil {
			cbcs[client.Addr()] = &CBC{Address: client}
			x.CBCs = append(x.CBCs, cbcs[client.Addr()])
		}
		l.amf, l.cbc = cores[end], cbcs[client.Addr()]
	}
}

// isFor5GS reports whether a message has IEs that only a PWS-IWF takes or sends.
func isFor5GS(message ap.Message) bool {
	if e := sbcap.EnvelopeOf(message); e != nil {
		return e.NR || e.FiveGS.Present()
	}
	if r := sbcap.ReportOf(message); r != nil {
		return len(r.Empty5GS)+len(r.FiveGS.ByCell)+len(r.FiveGS.ByTAI)+len(r.FiveGS.ByEmergencyArea) > 0
	}
	id, named := nodeIn(Relayed(message))
	return named && !id.ENB
}

// Relayed returns the warning, cancel, restart or failure inside a message of
// SBc-AP, and any other message as it is. The area of a request is in its envelope.
func Relayed(message ap.Message) ap.Message {
	switch m := message.(type) {
	case *sbcap.Request:
		return &m.Warning
	case *sbcap.Stop:
		return &m.Cancel
	case *sbcap.Restart:
		return &m.Restart
	case *sbcap.Failure:
		return &m.Failure
	}
	return message
}

// ListsOf gives an indication's lists in the form of nodes' responses.
func ListsOf(r *sbcap.Report) (reports []cells.Report) {
	for _, l := range []sbcap.Lists{r.EPS, r.FiveGS} {
		if len(l.ByCell) > 0 {
			reports = append(reports, cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: l.ByCell}}})
		}
		if len(l.ByTAI) > 0 {
			reports = append(reports, cells.Report{Form: cells.ByTAI, Groups: l.ByTAI})
		}
		if len(l.ByEmergencyArea) > 0 {
			reports = append(reports, cells.Report{Form: cells.ByEmergencyArea, Groups: l.ByEmergencyArea})
		}
	}
	return reports
}
