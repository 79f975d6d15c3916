package decode

import (
	"iter"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// key is the zero Key if the message has none that can be read.
func (p *pdu) key() dedupe.Key {
	switch m := p.message.(type) {
	case *warning.Request:
		return m.Key
	case *warning.Response:
		return m.Key
	case *warning.Cancel:
		return m.Key
	case *warning.CancelResponse:
		return m.Key
	}
	if p.block != nil {
		return dedupe.Key{MessageID: dedupe.MessageID(p.block.MessageID), Serial: dedupe.Serial(p.block.Serial)}
	}
	key, _ := ngap.PeekKey(p.octets)
	return key
}

func (p *pdu) area() cells.Area {
	switch m := p.message.(type) {
	case *warning.Request:
		return m.Area
	case *warning.Cancel:
		return m.Area
	}
	return cells.Area{Form: cells.Unknown}
}

func reportIn(message ap.Message) cells.Report {
	switch m := message.(type) {
	case *warning.Response:
		return m.Completed
	case *warning.CancelResponse:
		return m.Cancelled
	}
	return cells.Report{}
}

// listed yields the cells of a response or an indication. One that is in two
// emergency areas comes twice.
func listed(message ap.Message) iter.Seq[cells.Reported] {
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
		for _, group := range reportIn(message).Groups {
			for _, cell := range group.Cells {
				if !yield(cell) {
					return
				}
			}
		}
	}
}

// responded reports whether a request got a response, and refused whether it got
// an Error Indication instead.
func (r *record) responded() bool { return r.answer != nil && r.answer.role == response }
func (r *record) refused() bool   { return r.answer != nil && r.answer.role != response }

// pairAnswers gives each response the oldest open request with its key, and an
// Error Indication the oldest of the procedure that it names: a warning request
// has no failure message (TS 38.413 10.3.4.2).
func (c *Capture) pairAnswers() {
	const faulty = -1
	type subject struct {
		node      *node
		amf       *amf
		procedure int
		key       dedupe.Key
		anyKey    bool
	}
	open := map[subject][]*record{}
	pair := func(s subject, answer *record) {
		list := open[s]
		for ; len(list) > 0 && answer.answers == nil; list = list[1:] {
			// One that was never answered must not take the answer to a later one.
			if r := list[0]; r.answer == nil && (len(list) == 1 || answer.at-r.at <= copyWindow) {
				r.answer, answer.answers = answer, r
			}
		}
		open[s] = list
	}
	for _, r := range c.records {
		exact := subject{r.node, r.amf, ngap.Protocol.ProcedureCode(r.typ), r.key(), false}
		of := func(procedure int) subject {
			return subject{node: r.node, amf: r.amf, procedure: procedure, anyKey: true}
		}
		switch m, isError := r.message.(*ap.ErrorIndication); {
		case r.role == request:
			open[exact], open[of(exact.procedure)] = append(open[exact], r), append(open[of(exact.procedure)], r)
			if r.fault != nil {
				open[of(faulty)] = append(open[of(faulty)], r)
			}
		case r.role == response:
			pair(exact, r)
		case !isError || !r.fromNode():
		case m.Diagnostics != nil && m.Diagnostics.ProcedureCode != nil:
			pair(of(int(*m.Diagnostics.ProcedureCode)), r)
		default:
			pair(of(faulty), r)
		}
	}
}
