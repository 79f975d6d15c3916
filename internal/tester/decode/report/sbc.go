package report

import (
	"fmt"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// notification tells what a core reported to a CBC, in one or more messages of one type.
func (p *reporter) notification(b exchange.Batch) []string {
	r := b[0]
	opening := fmt.Sprintf("%s tells %s", r.AMF.Title(), r.CBC.Title())
	if sbcap.ReportOf(r.Message) == nil {
		var named []cells.CGI
		for _, r := range b {
			for c := range exchange.ListedCells(exchange.Relayed(r.Message)) {
				named = append(named, c.CGI)
			}
		}
		what := map[warning.Type]string{warning.TypeRestart: "restart", warning.TypeFailure: "failure"}[r.Type]
		return []string{fmt.Sprintf("%s of the %s of %s", opening, what, p.nameCells(named))}
	}
	what := "is scheduled"
	if r.Type == sbcap.TypeStopIndication {
		what = "was stopped"
	}
	if opening = fmt.Sprintf("%s where %s %s", opening, r.Key(), what); len(b) > 1 {
		opening += ", in " + text.Count(len(b), "indication")
	}
	reports := lists.Map(b, func(r *exchange.Record) *sbcap.Report { return sbcap.ReportOf(r.Message) })
	return append([]string{opening}, p.about(r).Reports(r.Type, reports...)...)
}

// orders says what the CBCs asked for one warning, and what they were told.
func (p *reporter) orders(records []*exchange.Record) (lines []string) {
	var (
		orders    []*exchange.Record
		scheduled []cells.CGI
		stopped   []*sbcap.Report
	)
	for _, r := range records {
		switch report := sbcap.ReportOf(r.Message); {
		case r.Role == exchange.RoleOrder:
			orders = append(orders, r)
		case report == nil:
		case r.Type == sbcap.TypeStopIndication:
			stopped = append(stopped, report)
		default:
			scheduled = append(scheduled, lists.Map(report.Cells(), func(c cells.Reported) cells.CGI { return c.CGI })...)
		}
	}
	if orders != nil {
		lines = append(lines, orderCounts(orders))
	}
	if scheduled != nil {
		lines = append(lines, "reported to the CBC as scheduled: "+p.nameCells(scheduled))
	}
	if stopped != nil {
		for _, line := range p.Reports(sbcap.TypeStopIndication, stopped...) {
			lines = append(lines, "reported to the CBC of the stop: "+line)
		}
	}
	return lines
}

func orderCounts(orders []*exchange.Record) string {
	stops := count(orders, func(r *exchange.Record) bool { return r.Type == warning.TypeCancel })
	what := text.Count(len(orders)-stops, "request")
	if stops > 0 {
		what += " and " + text.Count(stops, "stop")
	}
	cbcs := lists.Distinct(lists.Map(orders, func(r *exchange.Record) *exchange.CBC { return r.CBC }))
	parts := []string{fmt.Sprintf("on SBc-AP: %s from frame %d on, by %s, to %s",
		what, orders[0].Frame, text.List(cbcs, describe.MaxItems, (*exchange.CBC).Title), describe.AMFs(coresOf(orders)))}
	return strings.Join(append(parts, tallies(orders, unaccepted...)...), "; ")
}
