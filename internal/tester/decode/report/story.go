package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// entryWindow is how long an AMF may take to pass one request to all its nodes.
const entryWindow = time.Second

// story tells the messages that matter to warnings, in order.
func (p *reporter) story() {
	batches := exchange.Batches(p.Records, entryWindow, func(r *exchange.Record) (exchange.BatchKey, bool) {
		switch {
		case r.Role == exchange.RoleSIB, r.AnswerTo != nil, r.CopyOf != nil && r.Role == exchange.RoleIndication:
			return exchange.BatchKey{}, false
		case r.Role == exchange.RoleOrder:
			return exchange.BatchKey{Only: r}, true
		case r.Role == exchange.RoleNotification:
			return exchange.BatchKey{AMF: r.AMF, CBC: r.CBC, Kind: fmt.Sprint(r.Type, r.Key())}, true
		case r.Role == exchange.RoleIndication:
			return exchange.BatchKey{Kind: fmt.Sprint(r.Type, r.Routine)}, true
		case r.Err == nil && (r.Type == ap.TypeSetupRequest || r.Type == ap.TypeSetupResponse):
			return exchange.BatchKey{AMF: r.AMF, Kind: r.Type.String()}, !r.Routine
		}
		return exchange.BatchKey{PDU: r.PDU, AMF: r.AMF, CBC: r.CBC, Kind: fmt.Sprint(r.FromClient())}, r.Err != nil || r.Type.IsRequest() || r.Type.IsResponse() || r.Type.IsIndication() || r.CBC != nil || slices.Contains(failureTypes, r.Type)
	})
	if batches == nil {
		return
	}
	copies, batchOf, told := map[*exchange.Record][]*exchange.AMF{}, map[*exchange.Record]*exchange.Record{}, map[*exchange.PDU]bool{}
	for _, r := range p.Records {
		if r.CopyOf != nil {
			copies[r.CopyOf] = append(copies[r.CopyOf], r.AMF)
		}
	}
	fmt.Fprintln(p.out, "\nMessages")
	for _, b := range batches {
		for _, r := range b {
			batchOf[r] = b[0]
		}
		var lines []string
		switch r := b[0]; r.Role {
		case exchange.RoleNotification:
			lines = p.notification(b)
		case exchange.RoleRequest, exchange.RoleOrder:
			lines = slices.Concat(p.request(b, !told[r.PDU]), p.verdicts(b, batchOf), p.answers(b))
			told[r.PDU] = true
		case exchange.RoleIndication:
			lines = p.indication(b, copies)
		default:
			lines = p.otherMessage(b)
		}
		fmt.Fprintf(p.out, "%9.3fs  frame %d: %s\n", b[0].At.Seconds(), b[0].Frame, strings.Join(lines, "\n              "))
	}
}

var failureTypes = []warning.Type{ap.TypeSetupFailure, ap.TypeRANConfigFailure, ap.TypeAMFConfigFailure, ap.TypeErrorIndication, ap.TypeReset}

// request leaves out the details of octets that have been explained before.
func (p *reporter) request(b exchange.Batch, inFull bool) []string {
	r, verb := b[0], "sends warning "+b[0].Key().String()+" to"
	if m, ok := exchange.Relayed(r.Message).(*warning.Cancel); ok && m.All {
		verb = "cancels all warnings at"
	} else if ok {
		verb = "cancels " + m.Key.String() + " at"
	} else if r.Err != nil {
		verb = "sends a faulty request to"
	}
	from, to := direction(b)
	lines := []string{fmt.Sprintf("%s %s %s", from, verb, to)}
	if took := b[len(b)-1].At - r.At; took >= time.Millisecond {
		lines[0] += ", over " + span(took)
	}
	if r.Err != nil {
		return append(lines, r.Err.Error())
	}
	if inFull || !slices.ContainsFunc(b, p.isCopy) {
		lines = append(lines, p.about(r).Details(r.Message)...)
	}
	return lines
}

// span rounds times, and writes several as a range.
func span(times ...time.Duration) string {
	round := func(d time.Duration) string {
		if d < 10*time.Millisecond {
			return d.Round(10 * time.Microsecond).String()
		}
		return d.Round(time.Millisecond).String()
	}
	return strings.Join(slices.Compact([]string{round(slices.Min(times)), round(slices.Max(times))}), " to ")
}

// answers tells how the receivers of a batch answered, and groups equal answers.
func (p *reporter) answers(b exchange.Batch) (lines []string) {
	type answerKey struct {
		typ  warning.Type
		text string
	}
	var groups lists.Groups[answerKey, *exchange.Record]
	for _, r := range b {
		switch a := r.Answer; {
		case a == nil:
			groups.Add(answerKey{}, r)
		case a.Role == exchange.RoleResponse && exchange.AreaList(a.Message).Groups != nil:
			groups.Add(answerKey{a.Type, strings.Join(p.about(a).WithDiagnostics(nil, diagnosticsIn(a.Message)), "")}, r)
		default:
			groups.Add(answerKey{text: strings.Join(p.about(a).Details(a.Message), "; ") + " "}, r)
		}
	}
	for _, m := range groups.Keys {
		list := groups.ByKey[m]
		_, asked := direction(list)
		if list[0].Answer == nil {
			lines = append(lines, "no answer in the capture from "+asked)
			continue
		}
		what, details := "response", []string{strings.TrimSpace(m.text)}
		if !list[0].Responded() {
			what = "REFUSED with an Error Indication"
		} else if list[0].Refused() {
			what = "REFUSED with a response"
		} else if m.typ.IsResponse() {
			details = append(p.AreaLists(m.typ, lists.Map(list, func(r *exchange.Record) cells.Report { return exchange.AreaList(r.Answer.Message) })...), m.text)
		}
		delays := lists.Map(list, func(r *exchange.Record) time.Duration { return r.Answer.At - r.At })
		lines = append(lines, fmt.Sprintf("%s from %s after %s (frame %d)", what, asked, span(delays...), list[0].Answer.Frame))
		for _, detail := range details {
			if detail != "" {
				lines = append(lines, "  "+detail)
			}
		}
	}
	return lines
}

func diagnosticsIn(response ap.Message) *ap.Diagnostics {
	if m, ok := response.(*warning.CancelResponse); ok {
		return m.Diagnostics
	}
	return response.(*warning.Response).Diagnostics
}

func (p *reporter) indication(b exchange.Batch, copies map[*exchange.Record][]*exchange.AMF) []string {
	var named []cells.CGI
	var told []*exchange.AMF
	for _, r := range b {
		told = append(append(told, r.AMF), copies[r]...)
		for c := range exchange.ListedCells(r.Message) {
			named = append(named, c.CGI)
		}
	}
	what := "FAILURE of"
	if b[0].Routine {
		what = "restart, before any warning, of"
	} else if b[0].Type == warning.TypeRestart {
		what = "RESTART, with all warnings lost, of"
	}
	return []string{fmt.Sprintf("%s %s, reported to %s", what, p.nameCells(named), describe.AMFs(lists.Distinct(told)))}
}

// direction names the sender and the receivers of records that went the same way.
func direction(records []*exchange.Record) (from, to string) {
	core, clients := records[0].AMF.Title(), describe.Clients(records)
	if records[0].FromClient() {
		return clients, core
	}
	return core, clients
}

func (p *reporter) otherMessage(b exchange.Batch) []string {
	r := b[0]
	from, to := direction(b)
	route, setup, details := fmt.Sprintf("from %s to %s", from, to), r.Protocol.Words.Setup, p.about(r).Details(r.Message)
	if !r.FromClient() && !r.FromCore() {
		route = fmt.Sprintf("between %s and %s", from, to)
	}
	switch _, keyed := r.Protocol.PeekKey(r.Octets); {
	case r.Err != nil && keyed:
		return []string{fmt.Sprintf("a faulty PDU %s, for %s", route, r.Key()), r.Err.Error()}
	case r.Err != nil:
		return []string{"a faulty PDU " + route, r.Err.Error()}
	case r.Type == ap.TypeSetupRequest:
		return []string{fmt.Sprintf("%s %s, with no answer in the capture", setup, route)}
	case r.Type == ap.TypeSetupResponse:
		return []string{fmt.Sprintf("%s again between %s and %s", setup, to, from)}
	case r.Type == ap.TypeSetupFailure:
		return append([]string{fmt.Sprintf("%s REFUSES the %s of %s", from, setup, to)}, details...)
	case r.Role == exchange.RoleResponse, r.Role == exchange.RoleReceipt:
		return append([]string{fmt.Sprintf("%s for %s %s, with no request in the capture", r.Name(), r.Key(), route)}, details...)
	}
	return append([]string{r.Name() + " " + route}, details...)
}
