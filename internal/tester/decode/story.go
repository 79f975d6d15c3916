package decode

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// storyWindow is how long an AMF may take to pass one request to all its nodes.
const storyWindow = time.Second

// story tells the messages that matter to warnings, in order.
func (p *reporter) story() {
	batches := fold(p.records, storyWindow, func(r *record) (likeness, bool) {
		switch {
		case r.role == onAir, r.answers != nil, r.copyOf != nil && r.role == indication:
			return likeness{}, false
		case r.role == indication:
			return likeness{kind: fmt.Sprint(r.typ, r.routine)}, true
		case r.fault == nil && (r.typ == ap.TypeSetupRequest || r.typ == ap.TypeSetupResponse):
			return likeness{amf: r.amf, kind: r.typ.String()}, !r.routine
		}
		return likeness{r.pdu, r.amf, fmt.Sprint(r.fromNode())}, r.fault != nil || roles[r.typ] != aside || slices.Contains(troubles, r.typ)
	})
	if batches == nil {
		return
	}
	copies, batchOf, told := map[*record][]*amf{}, map[*record]*record{}, map[*pdu]bool{}
	for _, r := range p.records {
		if r.copyOf != nil {
			copies[r.copyOf] = append(copies[r.copyOf], r.amf)
		}
	}
	fmt.Fprintln(p.out, "\nMessages")
	for _, b := range batches {
		for _, r := range b {
			batchOf[r] = b[0]
		}
		var lines []string
		switch r := b[0]; r.role {
		case request:
			lines = slices.Concat(p.request(b, !told[r.pdu]), p.verdicts(b, batchOf), p.answers(b))
			told[r.pdu] = true
		case indication:
			lines = p.indication(b, copies)
		default:
			lines = p.aside(b)
		}
		fmt.Fprintf(p.out, "%9.3fs  frame %d: %s\n", b[0].at.Seconds(), b[0].frame, strings.Join(lines, "\n              "))
	}
}

var troubles = []warning.Type{ap.TypeSetupFailure, ap.TypeRANConfigFailure, ap.TypeAMFConfigFailure, ap.TypeErrorIndication, ap.TypeReset}

// request leaves out the details of octets that have been explained before.
func (p *reporter) request(b batch, inFull bool) []string {
	r, verb := b[0], "sends warning "+b[0].key().String()+" to"
	if m, ok := r.message.(*warning.Cancel); ok && m.All {
		verb = "cancels all warnings at"
	} else if ok {
		verb = "cancels " + m.Key.String() + " at"
	} else if r.fault != nil {
		verb = "sends a faulty request to"
	}
	lines := []string{fmt.Sprintf("%s %s %s", r.amf.title(), verb, nodeNames(nodesOf(b)))}
	if took := b[len(b)-1].at - r.at; took >= time.Millisecond {
		lines[0] += ", over " + span(took)
	}
	if r.fault != nil {
		return append(lines, r.fault.Error())
	}
	if inFull || !slices.ContainsFunc(b, (*record).isCopy) {
		lines = append(lines, p.details(r.message)...)
	}
	return lines
}

func (r *record) isCopy() bool {
	return r.copyOf != nil || slices.ContainsFunc(r.findings, func(f finding) bool { return f.verdict <= revived })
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

// verdicts says what a request was to its cells. batchOf gives the first record
// of each earlier batch, whose frame is the one that the reader can find above.
func (p *reporter) verdicts(b batch, batchOf map[*record]*record) (lines []string) {
	type subject struct {
		verdict        verdict
		earlier, ender *record
	}
	type instance struct {
		*record
		*finding
	}
	var groups grouped[subject, instance]
	replaced := map[dedupe.Key]*record{}
	for _, r := range b {
		if r.copyOf != nil {
			groups.add(subject{duplicate, batchOf[r.copyOf], nil}, instance{r, &finding{earlier: r.copyOf}})
		}
		for i, f := range r.findings {
			s := subject{f.verdict, batchOf[f.earlier], batchOf[f.ender]}
			if f.verdict == replaces {
				// Only the key is told, so one line serves for all its requests.
				s.earlier = cmp.Or(replaced[f.earlier.key()], s.earlier)
				replaced[f.earlier.key()] = s.earlier
			}
			groups.add(s, instance{r, &r.findings[i]})
		}
	}
	for _, s := range groups.keys {
		var inCells []cells.CGI
		var atNodes []*node
		var delays []time.Duration
		for _, in := range groups.lists[s] {
			if delays = append(delays, in.at-in.earlier.at); in.cells == nil || in.node.unseen {
				atNodes = append(atNodes, in.node)
			} else {
				inCells = append(inCells, mapped(in.cells, (*cell).cgi)...)
			}
		}
		var where []string
		if inCells != nil {
			where = append(where, "in "+p.cgis(inCells))
		}
		if atNodes != nil {
			where = append(where, "at "+nodeNames(distinct(atNodes)))
		}
		lines = append(lines, tellVerdict(s.verdict, s.earlier, s.ender, strings.Join(where, " and "), span(delays...)))
		if s.verdict < revived && differs(b[0].message, s.earlier.message) {
			lines = append(lines, "  it has the same key but other content or coordinates, which a node ignores")
		}
	}
	return lines
}

func differs(a, b ap.Message) bool {
	x, _ := a.(*warning.Request)
	y, _ := b.(*warning.Request)
	return x != nil && y != nil && (!bytes.Equal(x.Content, y.Content) || !bytes.Equal(x.Coordinates, y.Coordinates))
}

func tellVerdict(v verdict, earlier, ender *record, where, delay string) string {
	original := fmt.Sprintf("of frame %d %s, %s after that came through %s", earlier.frame, where, delay, earlier.amf.title())
	ending := "had finished by its schedule"
	if ender != nil && ender.typ == warning.TypeCancel {
		ending = fmt.Sprintf("was cancelled in frame %d", ender.frame)
	} else if ender != nil {
		ending = fmt.Sprintf("was replaced in frame %d", ender.frame)
	}
	switch v {
	case duplicate:
		return "DUPLICATE " + original
	case late:
		return fmt.Sprintf("LATE COPY %s; the warning %s", original, ending)
	case revived:
		return fmt.Sprintf("LATE COPY %s; the warning %s, and is BACK ON AIR by the response", original, ending)
	case reload:
		return fmt.Sprintf("a reload %s, %s after the restart in frame %d", where, delay, earlier.frame)
	}
	return fmt.Sprintf("replaces %s %s", earlier.key(), where)
}

// answers tells how the nodes of a batch answered, those that did alike together.
func (p *reporter) answers(b batch) (lines []string) {
	type manner struct {
		typ  warning.Type
		text string
	}
	var groups grouped[manner, *record]
	for _, r := range b {
		switch a := r.answer; {
		case a == nil:
			groups.add(manner{}, r)
		case a.role == response && reportIn(a.message).Groups != nil:
			groups.add(manner{a.typ, strings.Join(diagnosed(nil, diagnosticsIn(a.message)), "")}, r)
		default:
			groups.add(manner{text: strings.Join(p.details(a.message), "; ") + " "}, r)
		}
	}
	for _, m := range groups.keys {
		list := groups.lists[m]
		if list[0].answer == nil {
			lines = append(lines, "no answer in the capture from "+nodeNames(nodesOf(list)))
			continue
		}
		what, details := "response", []string{strings.TrimSpace(m.text)}
		if list[0].refused() {
			what = "REFUSED with an Error Indication"
		} else if m.typ != ap.TypeOther {
			details = append(p.lists(m.typ, mapped(list, func(r *record) cells.Report { return reportIn(r.answer.message) })...), m.text)
		}
		delays := mapped(list, func(r *record) time.Duration { return r.answer.at - r.at })
		lines = append(lines, fmt.Sprintf("%s from %s after %s (frame %d)", what, nodeNames(nodesOf(list)), span(delays...), list[0].answer.frame))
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

func (p *reporter) indication(b batch, copies map[*record][]*amf) []string {
	var named []cells.CGI
	var told []*amf
	for _, r := range b {
		told = append(append(told, r.amf), copies[r]...)
		for c := range listed(r.message) {
			named = append(named, c.CGI)
		}
	}
	what := "FAILURE of"
	if b[0].routine {
		what = "restart, before any warning, of"
	} else if b[0].typ == warning.TypeRestart {
		what = "RESTART, with all warnings lost, of"
	}
	return []string{fmt.Sprintf("%s %s, reported to %s", what, p.cgis(named), amfNames(distinct(told)))}
}

func (p *reporter) aside(b batch) []string {
	r := b[0]
	from, to := r.amf.title(), nodeNames(nodesOf(b))
	if r.fromNode() {
		from, to = to, from
	}
	switch {
	case r.fault != nil:
		return []string{fmt.Sprintf("a faulty PDU from %s to %s", from, to), r.fault.Error()}
	case r.typ == ap.TypeSetupRequest:
		return []string{fmt.Sprintf("NG Setup from %s to %s, with no answer in the capture", from, to)}
	case r.typ == ap.TypeSetupResponse:
		return []string{fmt.Sprintf("NG Setup again between %s and %s", to, from)}
	case r.typ == ap.TypeSetupFailure:
		return append([]string{fmt.Sprintf("%s REFUSES the NG Setup of %s", from, to)}, p.details(r.message)...)
	case r.role == response:
		return append([]string{fmt.Sprintf("%s for %s from %s to %s, with no request in the capture", r.typ, r.key(), from, to)}, p.details(r.message)...)
	}
	return append([]string{fmt.Sprintf("%s from %s to %s", r.typ, from, to)}, p.details(r.message)...)
}
