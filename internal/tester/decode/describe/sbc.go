package describe

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// sbcDetails is Details for the messages of SBc-AP.
func (d Describer) sbcDetails(message ap.Message) (lines []string) {
	switch m := message.(type) {
	case *sbcap.Request:
		return append(d.Details(m.In(scopeOf(m.Envelope))), d.envelope(m.Envelope)...)
	case *sbcap.Stop:
		return append(d.Details(m.In(scopeOf(m.Envelope))), d.envelope(m.Envelope)...)
	case *sbcap.Response, *sbcap.StopResponse:
		return d.outcome(sbcap.OutcomeOf(m))
	case *sbcap.Indication, *sbcap.StopIndication:
		return d.Reports(m.Type(), sbcap.ReportOf(m))
	case *sbcap.Restart, *sbcap.Failure:
		return d.Details(exchange.Relayed(m))
	case *sbcap.ErrorIndication:
		if m.Cause != nil {
			lines = append(lines, "cause: "+m.Cause.String())
		}
		return d.WithDiagnostics(lines, m.Diagnostics)
	}
	return nil
}

// scopeOf is the scope for LTE, unless there is only one for 5GS.
func scopeOf(e sbcap.Envelope) sbcap.Scope {
	if e.EPS.Present() {
		return e.EPS
	}
	return e.FiveGS
}

func (d Describer) envelope(e sbcap.Envelope) (lines []string) {
	for5GS := e.NR || e.FiveGS.Present()
	if e.EPS.Present() || !for5GS {
		lines = append(lines, "for: "+d.routing(e.EPS, "eNB"))
	}
	if for5GS {
		lines = append(lines, "for: "+d.routing(e.FiveGS, e.RAT().NodeType()))
	}
	if for5GS && e.EPS.Present() {
		lines = append(lines, "area in 5GS: "+d.area(e.FiveGS.Area))
	}
	if e.SendIndication {
		lines = append(lines, "the CBC asks to be told the nodes' answers")
	}
	if e.Test {
		lines = append(lines, "the Test Flag is set")
	}
	if len(e.OMCID) > 0 {
		lines = append(lines, fmt.Sprintf("OMC id: %+q", e.OMCID))
	}
	return lines
}

func (d Describer) routing(s sbcap.Scope, nodeType string) string {
	switch {
	case s.Node != nil:
		return s.Node.String()
	case s.TAIs != nil:
		return "the " + nodeType + "s that serve " + text.List(s.TAIs, d.MaxItems, taiText)
	}
	return "every " + nodeType
}

func (d Describer) outcome(o *sbcap.Outcome) []string {
	lines := []string{"cause: " + o.Cause.String()}
	if unknown := slices.Concat(o.UnknownTAIs, o.UnknownTAIs5GS); len(unknown) > 0 {
		lines = append(lines, "unknown: "+text.List(unknown, d.MaxItems, taiText))
	}
	return d.WithDiagnostics(lines, o.Diagnostics)
}

// Reports merges some Write-Replace or Stop Warning Indications of one type.
func (d Describer) Reports(t warning.Type, reports ...*sbcap.Report) (lines []string) {
	var areas []cells.Report
	var empty []cells.NodeID
	for _, r := range reports {
		areas, empty = append(areas, exchange.ListsOf(r)...), append(append(empty, r.Empty...), r.Empty5GS...)
	}
	response, nothing := warning.TypeResponse, "scheduled in no cell: "
	if t == sbcap.TypeStopIndication {
		response, nothing = warning.TypeCancelResponse, "nothing was stopped: "
	}
	if areas != nil {
		lines = d.AreaLists(response, areas...)
	}
	if empty != nil {
		lines = append(lines, nothing+text.List(lists.Distinct(empty), d.MaxItems, cells.NodeID.String))
	}
	if lines == nil {
		return []string{"no list: it names no cell and no node"}
	}
	return lines
}
