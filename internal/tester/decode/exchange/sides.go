package exchange

import (
	"net/netip"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// association is an SCTP association, or the source of some SIBs. One without
// addresses stands for all the bare PDUs of a protocol.
type association struct {
	associationKey
	// clientSide is the position in ends of the node or the CBC. sideKnown is set
	// once a message that only one side may send has shown it.
	clientSide int
	sideKnown  bool
	node       *Node
	cbc        *CBC
	amf        *AMF
	// reported is the cells in the association's responses and indications.
	reported []cells.CGI
	// setup is the latest Setup Request.
	setup *Record
	// mixed is set if bare PDUs turn out to be from several associations.
	mixed bool
}

type associationKey struct {
	protocol *ap.Protocol
	ends     [2]netip.AddrPort
}

func (l *association) clientEnd() netip.AddrPort { return l.ends[l.clientSide] }
func (l *association) coreEnd() netip.AddrPort   { return l.ends[1-l.clientSide] }
func (l *association) bare() bool                { return !l.ends[0].IsValid() }
func (l *association) isS1() bool                { return l.protocol == s1ap.Protocol }
func (l *association) isSBc() bool               { return l.protocol == sbcap.Protocol }

// sentByNode has the messages that only one side of N2 or S1 may send.
var sentByNode = map[warning.Type]bool{
	warning.TypeResponse: true, warning.TypeCancelResponse: true, warning.TypeRestart: true, warning.TypeFailure: true,
	ap.TypeSetupRequest: true, ap.TypeRANConfigUpdate: true, ap.TypeAMFConfigAck: true, ap.TypeAMFConfigFailure: true,

	warning.TypeRequest: false, warning.TypeCancel: false, ap.TypeSetupResponse: false, ap.TypeSetupFailure: false,
	ap.TypeRANConfigAck: false, ap.TypeRANConfigFailure: false, ap.TypeAMFConfigUpdate: false, ap.TypeAMFStatusIndication: false,
	ap.TypeOverloadStart: false, ap.TypeOverloadStop: false,
}

// sentByClient says which side sends a message, if only one may.
func (p *PDU) sentByClient() (byClient, oneWay bool) {
	if p.Protocol == sbcap.Protocol {
		return p.Type.IsRequest(), p.Type != ap.TypeErrorIndication && p.Type != ap.TypeOther
	}
	byClient, oneWay = sentByNode[p.Type]
	return byClient, oneWay
}

// unknownSender is the sender of a bare PDU that either side may send.
const unknownSender = -1

// FromCore reports whether the AMF, MME or PWS-IWF sent the message.
func (r *Record) FromCore() bool { return r.sender == 1-r.association.clientSide }

// FromClient reports whether the node or the CBC sent the message. For some bare
// PDUs, neither this nor FromCore is known.
func (r *Record) FromClient() bool { return r.sender == r.association.clientSide }

// bareSender goes by the message, with the client at position 0. An Error Indication
// that names a message comes from the side that received it.
func (p *PDU) bareSender() int {
	byClient, known := p.sentByClient()
	if d := p.diagnosticsOfError(); d != nil && d.ProcedureCode != nil && d.Trigger != nil {
		if i := slices.IndexFunc(p.Protocol.Messages, func(m ap.Definition) bool { return m.Code == *d.ProcedureCode && m.Kind == *d.Trigger }); i >= 0 {
			byClient, known = (&PDU{Protocol: p.Protocol, Type: p.Protocol.Messages[i].Type}).sentByClient()
			byClient = !byClient
		}
	}
	switch {
	case !known:
		return unknownSender
	case byClient:
		return 0
	}
	return 1
}

func (p *PDU) diagnosticsOfError() *ap.Diagnostics {
	switch m := p.Message.(type) {
	case *ap.ErrorIndication:
		return m.Diagnostics
	case *sbcap.ErrorIndication:
		return m.Diagnostics
	}
	return nil
}

// flow is one direction of an association, as the capture first showed it.
type flow struct {
	id capture.Flow
	capture.Ends
}

// associate gives each record its association. flows is by the position of the record.
func (x *Exchange) associate(flows []*flow, own map[capture.Flow]capture.Ends) {
	byKey := map[associationKey]*association{}
	for i, r := range x.Records {
		ends, corrected := own[flows[i].id]
		if !corrected {
			ends = flows[i].Ends
		}
		key := associationKey{r.Protocol, [2]netip.AddrPort{ends.Src, ends.Dst}}
		switch {
		case r.SIB != nil:
		case !ends.Src.IsValid():
			r.sender = r.bareSender()
		case ends.Src.Compare(ends.Dst) > 0:
			key.ends, r.sender = [2]netip.AddrPort{ends.Dst, ends.Src}, 1
		}
		if byKey[key] == nil {
			if byKey[key] = (&association{associationKey: key}); r.SIB == nil {
				x.associations = append(x.associations, byKey[key])
			}
		}
		r.association = byKey[key]
	}
}

// learnSides learns which end of each association is the core, and each record's role.
func (x *Exchange) learnSides() {
	for _, r := range x.Records {
		l := r.association
		byClient, oneWay := r.sentByClient()
		if oneWay && !l.sideKnown {
			if l.sideKnown, l.clientSide = true, r.sender; !byClient {
				l.clientSide = 1 - r.sender
			}
		}
		if oneWay && byClient == r.FromClient() {
			r.Role = r.role()
		}
	}
	for _, l := range x.associations {
		if !l.sideKnown && l.ends[0].Port() == l.protocol.Port {
			l.clientSide = 1
		}
	}
}

// role is for a message from the right side.
func (p *PDU) role() Role {
	roles := [...]Role{RoleRequest, RoleResponse, RoleIndication}
	if p.Protocol == sbcap.Protocol {
		roles = [...]Role{RoleOrder, RoleReceipt, RoleNotification}
	}
	switch {
	case p.Type.IsRequest(): // a faulty request is still one to replay
		return roles[0]
	case p.Err != nil:
	case p.Type.IsResponse():
		return roles[1]
	case p.Type.IsIndication(), p.Type == sbcap.TypeIndication, p.Type == sbcap.TypeStopIndication:
		return roles[2]
	}
	return RoleOther
}

// markMixed finds the bare PDUs that are from several nodes or cores, which the
// capture then gives no way to tell apart.
func (x *Exchange) markMixed() {
	nodes, cores := map[*association]cells.NodeID{}, map[*association]*PDU{}
	for _, r := range x.Records {
		l := r.association
		if !l.bare() || l.isSBc() {
			continue
		}
		if id, named := nodeIn(r.Message); named {
			l.mixed = l.mixed || nodes[l].Bits != 0 && nodes[l] != id
			nodes[l] = id
		}
		if m, ok := r.Message.(*ap.SetupResponse); ok {
			l.mixed = l.mixed || cores[l] != nil && !sameCore(m, cores[l].Message.(*ap.SetupResponse))
			cores[l] = r.PDU
		}
	}
}

func sameCore(a, b *ap.SetupResponse) bool {
	return a.Name == b.Name && slices.Equal(a.GUAMIs, b.GUAMIs) && slices.EqualFunc(a.GUMMEIs, b.GUMMEIs, func(a, b ap.ServedGUMMEIs) bool {
		return slices.Equal(a.Groups, b.Groups) && slices.Equal(a.Codes, b.Codes)
	})
}

// Assumptions says what had to be assumed about the messages and who sent them.
func (x *Exchange) Assumptions() (lines []string) {
	if x.assumed != nil && x.Stats.Assumed == 0 {
		lines = append(lines, "--protocol has no effect: no message of the capture lacks a protocol.")
	} else if x.assumed != nil {
		lines = append(lines, "By --protocol, "+x.assumed.Name+" is assumed "+text.Count(x.Stats.Assumed, "time")+".")
	}
	for _, l := range x.associations {
		switch words := l.protocol.Words; {
		case l.mixed:
			lines = append(lines, "The "+l.protocol.Name+" messages have no addresses, and are from several nodes or "+words.Core+"s. Who sent each is unknown, so copies are not judged.")
		case l.bare():
			client := "node"
			if l.isSBc() {
				client = words.Node
			}
			lines = append(lines, "The "+l.protocol.Name+" messages have no addresses, and are taken to be between one "+client+" and one "+l.amf.Role+".")
		}
	}
	return lines
}
