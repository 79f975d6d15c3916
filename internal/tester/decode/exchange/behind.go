package exchange

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Behind works out, from SBc-AP alone, what the cores and their nodes must have
// exchanged. An AMF stands for a PWS-IWF. An order that was faulty or refused reaches
// no node, and a node has answered only if a notification lists its cells or its id.
func (x *Exchange) Behind() (*Exchange, error) {
	b := &behind{
		Exchange: &Exchange{File: x.File, start: x.start, End: x.End, Stats: x.Stats, Skipped: x.Skipped, readErr: x.readErr, Inferred: true},
		cores:    map[*AMF]*AMF{}, byID: map[cells.NodeID]*Node{}, nodesOf: map[*AMF][]*Node{},
		pdus: map[pduKey]*PDU{}, latest: map[relayedKey]*Record{}, indicated: map[relayedKey]*Record{},
	}
	records := slices.DeleteFunc(slices.Clone(x.Records), func(r *Record) bool {
		return r.Role != RoleNotification && (r.Role != RoleOrder || r.Err != nil || r.Refused())
	})
	b.findNodes(records)
	for _, r := range records {
		if r.Role == RoleOrder {
			b.passOn(r)
		} else if report := sbcap.ReportOf(r.Message); report != nil {
			b.answer(r, report)
		} else {
			b.indicate(r)
		}
		if len(b.Records) > maxRecords {
			return nil, input.Mistake(fmt.Sprintf("frame %d: the nodes would exchange more than %d messages", r.Frame, maxRecords), CutRemedy)
		}
	}
	b.giveNames()
	b.inferCells()
	b.markCopies()
	return b.Exchange, nil
}

// behind is the state of Behind.
type behind struct {
	*Exchange
	// cores is by the core of the capture.
	cores   map[*AMF]*AMF
	byID    map[cells.NodeID]*Node
	nodesOf map[*AMF][]*Node
	pdus    map[pduKey]*PDU
	// latest has each node's latest request, and indicated its latest indication.
	latest, indicated map[relayedKey]*Record
}

type relayedKey struct {
	node *Node
	amf  *AMF
	typ  warning.Type
	key  dedupe.Key
}

func (b *behind) core(captured *AMF) *AMF {
	if b.cores[captured] == nil {
		role := amfRole
		if captured.IsMME() {
			role = mmeRole
		}
		b.cores[captured] = b.addCore(role, captured.Address)
		b.cores[captured].Name = captured.Name
	}
	return b.cores[captured]
}

// scopeOf returns the scope that an order's core obeys, and the RAT that it is for.
func scopeOf(r *Record) (scope sbcap.Scope, rat cells.RAT, obeyed bool) {
	e := sbcap.EnvelopeOf(r.Message)
	check := e.ForIWF
	if r.AMF.IsMME() {
		check = e.ForMME
	}
	scope, refusal := check()
	return scope, e.RAT(), refusal == nil
}

// passOn routes an order as TS 23.041 9.1.3.4.2 does, as far as the nodes are known.
func (b *behind) passOn(r *Record) {
	scope, rat, obeyed := scopeOf(r)
	if !obeyed {
		return
	}
	var message ap.Message
	if m, ok := r.Message.(*sbcap.Request); ok {
		message = m.In(scope)
	} else {
		message = r.Message.(*sbcap.Stop).In(scope)
	}
	core := b.core(r.AMF)
	p, routed := b.pdu(core, message), sortedTACs(scope.TAIs)
	for _, n := range b.nodesOf[core] {
		reached := n.ID.RAT == rat && (routed == nil || n.broadcast == nil ||
			slices.ContainsFunc(routed, func(tac cells.TAC) bool { return n.broadcast[tac] != nil }))
		if scope.Node != nil {
			reached = b.byID[withoutKind(*scope.Node)] == n
		}
		if reached && p != nil {
			b.latest[relayedKey{n, core, p.Type, p.Key()}] = b.record(r, p, RoleRequest, n)
		}
	}
}

// answer gives each node that a notification speaks of its own part of the lists.
func (b *behind) answer(r *Record, report *sbcap.Report) {
	core, typ := b.core(r.AMF), warning.TypeRequest
	if r.Type == sbcap.TypeStopIndication {
		typ = warning.TypeCancel
	}
	respond := func(n *Node, list cells.Report) {
		request := b.latest[relayedKey{n, core, typ, report.Key}]
		if request == nil || request.Answer != nil {
			return
		}
		var m ap.Message = &warning.Response{Key: report.Key, Completed: list}
		if typ == warning.TypeCancel {
			m = &warning.CancelResponse{Key: report.Key, Cancelled: list}
		}
		request.Answer = b.record(r, &PDU{Protocol: request.Protocol, Type: m.Type(), Message: m}, RoleResponse, n)
		request.Answer.AnswerTo = request
	}
	for _, list := range ListsOf(report) {
		var parts lists.Groups[*Node, *cells.Group]
		for _, group := range list.Groups {
			var byNode lists.Groups[*Node, cells.Reported]
			for _, cell := range group.Cells {
				byNode.Add(owner(b.byID, cell.CGI), cell)
			}
			for _, n := range byNode.Keys {
				parts.Add(n, &cells.Group{TAI: group.TAI, EmergencyArea: group.EmergencyArea, Cells: byNode.ByKey[n]})
			}
		}
		for _, n := range parts.Keys {
			respond(n, cells.Report{Form: list.Form, Groups: lists.Map(parts.ByKey[n], func(g *cells.Group) cells.Group { return *g })})
		}
	}
	for _, id := range slices.Concat(report.Empty, report.Empty5GS) {
		respond(b.byID[withoutKind(id)], cells.Report{})
	}
}

// indicate takes a restart or a failure once, though the core tells every CBC.
func (b *behind) indicate(r *Record) {
	message, core := Relayed(r.Message), b.core(r.AMF)
	id, _ := nodeIn(message)
	n, p := b.byID[withoutKind(id)], b.pdu(core, message)
	if n == nil || p == nil || !slices.Contains(n.AMFs, core) {
		return
	}
	key := relayedKey{node: n, amf: core}
	if last := b.indicated[key]; last == nil || last.PDU != p || last.CBC == r.CBC || r.At-last.At > pairWindow {
		b.indicated[key] = b.record(r, p, RoleIndication, n)
	}
}

// pdu returns nil for a message that the core's protocol cannot carry.
func (b *behind) pdu(core *AMF, message ap.Message) *PDU {
	protocol := ngap.Protocol
	if core.IsMME() {
		protocol = s1ap.Protocol
	}
	octets, err := protocol.Encode(message)
	if err != nil {
		return nil
	}
	key := pduKey{protocol: protocol, digest: sha256.Sum256(octets)}
	b.pdus[key] = cmp.Or(b.pdus[key], ParsePDU(protocol, octets))
	return b.pdus[key]
}

func (b *behind) record(source *Record, p *PDU, role Role, n *Node) *Record {
	r := &Record{PDU: p, Frame: source.Frame, Time: source.Time, At: source.At, Role: role, Node: n, AMF: b.core(source.AMF), CBC: source.CBC}
	b.Records = append(b.Records, r)
	return r
}
