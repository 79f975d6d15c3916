package cbcf

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// maxSBcRequests bounds the requests that one order becomes.
const maxSBcRequests = 1 << 16

// SBcRequest is a Write-Replace Warning Request or a Stop Warning Request.
type SBcRequest struct {
	Type ap.Type
	Key  dedupe.Key
	// Scope is the routing and area IEs that PDU holds.
	Scope sbcap.Scope
	PDU   []byte

	role SBcRole
}

// SBcLimit is an order that SBc-AP cannot carry to a peer. Nothing was sent, and
// the peer is not at fault.
type SBcLimit struct{ text string }

func (e *SBcLimit) Error() string { return e.text }

// FindingKind implements the classification of finding.KindOf.
func (*SBcLimit) FindingKind() finding.Kind { return finding.NotSupported }

func sbcLimitf(format string, args ...any) error { return &SBcLimit{fmt.Sprintf(format, args...)} }

// SBcRequests turns an order into requests. One request names one node at most, and
// towards a PWS-IWF it serves one RAT and has one TAI as its area at most
// (TS 29.168 4.3.4.2). Together they never reach a cell that the order leaves out.
// The error is a *SBcLimit.
func SBcRequests(o Order, role SBcRole) ([]SBcRequest, error) {
	if o.Raw != nil || o.Message == nil {
		return nil, sbcLimitf("SBc-AP cannot carry a raw NGAP PDU")
	}
	var requests []SBcRequest
	for _, rat := range sbcRATs(o, role) {
		scopes, err := sbcScopes(o, role, rat)
		if err != nil {
			return nil, err
		}
		for _, scope := range scopes {
			envelope := sbcap.Envelope{EPS: scope, OMCID: []byte(o.Target.OMCID), SendIndication: !o.NoResponses}
			if role == IWF {
				envelope.EPS, envelope.FiveGS, envelope.NR = sbcap.Scope{}, scope, rat == cells.NR
			}
			pdu, err := sbcap.Encode(inEnvelope(o.Message, envelope))
			if err != nil {
				return nil, sbcLimitf("SBc-AP cannot carry this: %v", err)
			}
			requests = append(requests, SBcRequest{o.Message.Type(), o.Key, scope, pdu, role})
		}
	}
	switch {
	case len(requests) > 0:
		return requests, nil
	case role == IWF:
		return nil, sbcLimitf("a PWS-IWF reaches gNBs and ng-eNBs, and the target and the area have none")
	}
	return nil, sbcLimitf("an MME reaches eNBs, and the target and the area have none; for a PWS-IWF, write %s before its address", iwfPrefix)
}

func inEnvelope(m warning.Message, e sbcap.Envelope) ap.Message {
	switch m := m.(type) {
	case *warning.Request:
		request := &sbcap.Request{Envelope: e, Warning: *m}
		request.Warning.Area = cells.Area{}
		return request
	case *warning.Cancel:
		return &sbcap.Stop{Envelope: e, Cancel: warning.Cancel{Key: m.Key, All: m.All}}
	}
	return m // the encoder refuses it
}

// sbcRATs is the RATs that the peer serves and the order does not rule out.
func sbcRATs(o Order, role SBcRole) []cells.RAT {
	area := o.Area()
	return slices.DeleteFunc([]cells.RAT{cells.NR, cells.EUTRA}, func(rat cells.RAT) bool {
		return role == MME && rat == cells.NR ||
			len(o.Target.Nodes) == 0 && o.Target.RAT != nil && *o.Target.RAT != rat ||
			area.Form == cells.ByCell && len(area.Cells) > 0 && area.Cells[0].RAT != rat
	})
}

// sbcScopes gives the scope of each request for one RAT.
func sbcScopes(o Order, role SBcRole, rat cells.RAT) (scopes []sbcap.Scope, err error) {
	whole := sbcap.Scope{TAIs: carriedTAIs(o.Target.TAIs, role), Area: o.Area()}
	if whole.Area.TAIs = carriedTAIs(whole.Area.TAIs, role); whole.Area.Form == cells.ByTAI && whole.Area.TAIs == nil {
		return nil, nil
	}
	nodes := slices.DeleteFunc(slices.Clone(o.Target.Nodes), func(n cells.NodeID) bool { return n.RAT != rat || n.ENB != (role == MME) })
	switch _, stops := o.Message.(*warning.Cancel); {
	case len(o.Target.Nodes) == 0 && (whole.TAIs != nil || len(o.Target.TAIs) == 0):
		scopes = []sbcap.Scope{whole}
	case len(nodes) == 0:
	case stops:
		scopes, err = stopScopes(whole, nodes)
	default:
		scopes = nodeScopes(whole, nodes)
	}
	if role == MME || err != nil {
		return scopes, err
	}
	var parts []sbcap.Scope
	for _, scope := range scopes {
		if parts = append(parts, within5GSLimits(scope)...); len(parts) > maxSBcRequests {
			return nil, sbcLimitf("this needs more than %d requests to a PWS-IWF; name the cells instead", maxSBcRequests)
		}
	}
	return parts, nil
}

// carriedTAIs leaves out, for an MME, the TAIs whose code is too long for EPS. It
// returns nil if none is left.
func carriedTAIs(tais []cells.TAI, role SBcRole) (carried []cells.TAI) {
	limit := cells.NodeID{ENB: role == MME}.MaxTAC()
	for _, tai := range tais {
		if tai.TAC <= limit {
			carried = append(carried, tai)
		}
	}
	return carried
}

// within5GSLimits divides a scope whose lists are too long for the 5GS IEs.
func within5GSLimits(s sbcap.Scope) (parts []sbcap.Scope) {
	add := func(area cells.Area, tais []cells.TAI) {
		if tais == nil {
			parts = append(parts, sbcap.Scope{Node: s.Node, Area: area})
		}
		for some := range slices.Chunk(tais, sbcap.MaxTAIs5GS) {
			parts = append(parts, sbcap.Scope{Node: s.Node, TAIs: some, Area: area})
		}
	}
	switch {
	case s.Area.Form == cells.ByTAI:
		routed := setOf(s.TAIs)
		for _, tai := range s.Area.TAIs {
			// Only the nodes that serve a TAI have cells in it.
			if one := (cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai}}); routed[tai] {
				add(one, one.TAIs)
			} else {
				add(one, s.TAIs)
			}
		}
	case len(s.Area.Cells) > sbcap.MaxNRCells && s.Area.Cells[0].RAT == cells.NR:
		for some := range slices.Chunk(s.Area.Cells, sbcap.MaxNRCells) {
			add(cells.Area{Form: cells.ByCell, Cells: some}, s.TAIs)
		}
	default:
		add(s.Area, s.TAIs)
	}
	return parts
}
