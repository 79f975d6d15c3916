package exchange

import (
	"iter"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Key is the zero Key if the message has none that can be read.
func (p *PDU) Key() dedupe.Key {
	switch m := p.Message.(type) {
	case *warning.Request:
		return m.Key
	case *warning.Response:
		return m.Key
	case *warning.Cancel:
		return m.Key
	case *warning.CancelResponse:
		return m.Key
	}
	if p.SIB != nil {
		return dedupe.Key{MessageID: dedupe.MessageID(p.SIB.MessageID), Serial: dedupe.Serial(p.SIB.Serial)}
	}
	key, _ := p.Protocol.PeekKey(p.Octets)
	return key
}

// Area is the area of a request or a cancel.
func (p *PDU) Area() cells.Area {
	switch m := p.Message.(type) {
	case *warning.Request:
		return m.Area
	case *warning.Cancel:
		return m.Area
	}
	return cells.Area{Form: cells.Unknown}
}

// AreaList is the Broadcast Completed or Broadcast Cancelled Area List of a response.
func AreaList(message ap.Message) cells.Report {
	switch m := message.(type) {
	case *warning.Response:
		return m.Completed
	case *warning.CancelResponse:
		return m.Cancelled
	}
	return cells.Report{}
}

// ListedCells yields the cells of a response or an indication. A cell that is in two
// emergency areas comes twice.
func ListedCells(message ap.Message) iter.Seq[cells.Reported] {
	var named []cells.CGI
	switch m := message.(type) {
	case *warning.Restart:
		named = m.Cells
	case *warning.Failure:
		named = m.Cells
	}
	return func(yield func(cells.Reported) bool) {
		for _, cgi := range named {
			if !yield(cells.Reported{CGI: cgi}) {
				return
			}
		}
		for _, group := range AreaList(message).Groups {
			for _, cell := range group.Cells {
				if !yield(cell) {
					return
				}
			}
		}
	}
}

// Responded reports whether a request got a response, or an order a receipt.
func (r *Record) Responded() bool { return r.Answer != nil && r.Answer.Role != RoleOther }

// Refused reports whether a request got an Error Indication, or an order that or
// a receipt with any cause but "accepted".
func (r *Record) Refused() bool {
	if r.Answer == nil {
		return false
	}
	outcome := sbcap.OutcomeOf(r.Answer.Message)
	return !r.Responded() || outcome != nil && outcome.Cause != sbcap.CauseAccepted
}

// pairAnswers gives each response the oldest open request with its key, and an
// Error Indication the oldest of the procedure that it names: a warning request
// has no failure message (TS 38.413 10.3.4.2).
func (x *Exchange) pairAnswers() {
	const faulty = -1
	type requestKey struct {
		node      *Node
		cbc       *CBC
		amf       *AMF
		procedure int
		key       dedupe.Key
		anyKey    bool
	}
	open := map[requestKey][]*Record{}
	pair := func(s requestKey, answer *Record) {
		list := open[s]
		for ; len(list) > 0 && answer.AnswerTo == nil; list = list[1:] {
			// A request that was never answered must not take the answer to a later request.
			if r := list[0]; r.Answer == nil && (len(list) == 1 || answer.At-r.At <= pairWindow) {
				r.Answer, answer.AnswerTo = answer, r
			}
		}
		open[s] = list
	}
	for _, r := range x.Records {
		if r.Role == RoleSIB {
			continue
		}
		exact := requestKey{r.Node, r.CBC, r.AMF, r.Protocol.ProcedureCode(r.Type), r.Key(), false}
		of := func(procedure int) requestKey {
			return requestKey{node: r.Node, cbc: r.CBC, amf: r.AMF, procedure: procedure, anyKey: true}
		}
		// An answer comes from the node, or on SBc-AP from the core.
		fromAsker := r.CBC == nil && r.FromCore() || r.CBC != nil && r.FromClient()
		switch d := r.diagnosticsOfError(); {
		case r.Role == RoleRequest, r.Role == RoleOrder:
			open[exact], open[of(exact.procedure)] = append(open[exact], r), append(open[of(exact.procedure)], r)
			if r.Err != nil {
				open[of(faulty)] = append(open[of(faulty)], r)
			}
		case r.Role == RoleResponse, r.Role == RoleReceipt:
			pair(exact, r)
		case r.Type != ap.TypeErrorIndication || r.Err != nil || fromAsker:
		case d != nil && d.ProcedureCode != nil:
			pair(of(int(*d.ProcedureCode)), r)
		default:
			pair(of(faulty), r)
		}
	}
}

// pairWindow is how far apart two messages may be and still belong together.
const pairWindow = 10 * time.Second
