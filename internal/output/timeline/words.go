package timeline

import (
	"fmt"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

const whoWidth = 22

func (t *Timeline) format(out *strings.Builder, l *line) {
	who, parts := l.who, []string{l.text}
	if l.key.kind != 0 {
		who, parts = l.where.String(), t.eventRows(&l.first)
	} else if who == "" {
		fmt.Fprintf(out, "\n%s\n", wrap(text.Printable(l.text)))
		return
	}
	clock := l.first.Time.Format("15:04:05.000")
	if !t.opts.Epoch.IsZero() {
		clock = fmt.Sprintf("%7.2fs", max(l.first.Time.Sub(t.opts.Epoch), 0).Seconds())
	}
	// Names, causes and texts may come from the network.
	for _, part := range parts {
		if part != "" {
			fmt.Fprintf(out, "%s  %-*s %s\n", clock, whoWidth, text.Printable(who), text.Printable(part))
			clock, who = strings.Repeat(" ", len(clock)), ""
		}
	}
}

func wrap(text string) string {
	const width = 96
	var out strings.Builder
	column := 0
	for word := range strings.FieldsSeq(text) {
		if column > 0 && column+len(word) >= width {
			out.WriteByte('\n')
			column = 0
		} else if column > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(word)
		column += len(word) + 1
	}
	return out.String()
}

// eventRows puts an event into one or more rows of words.
func (t *Timeline) eventRows(e *ran.Event) []string {
	switch e.Kind {
	case ran.EventWarning:
		head := fmt.Sprintf("received warning %s from %s", e.Key, peer(e))
		if t.described[e.Key] {
			return []string{head}
		}
		if len(t.described) >= maxKnown {
			clear(t.described)
		}
		t.described[e.Key] = true
		return append([]string{head}, describe(e.Key, e.Request)...)
	case ran.EventLink:
		if e.Link == ran.LinkUp {
			return []string{"connected to " + peer(e)}
		}
		return []string{fmt.Sprintf("no link to %s: %s", peer(e), e.Reason), indent(e.Detail)}
	case ran.EventError, ran.EventNotice:
		if e.AMF == "" {
			return []string{e.Reason}
		}
		if e.Reason == ran.NoticeLost {
			return []string{lostRow(e)}
		}
		return []string{fmt.Sprintf("%s: %s", peer(e), e.Reason), indent(e.Detail)}
	case ran.EventSkipped:
		if e.Reason == ran.SkipOutsideArea {
			return []string{"no cell in the area of " + e.Key.String()}
		}
		return []string{fmt.Sprintf("left out %s: %s", e.Key, e.Reason), indent(e.Detail)}
	}
	if e.HasKey {
		return []string{warningRow(e)}
	}
	return []string{cellRow(e)}
}

func role(mme bool) string { return ran.AMF{MME: mme}.Role() }

// peer names an event's AMF or MME: "AMF a".
func peer(e *ran.Event) string { return role(e.MME) + " " + e.AMF }

func lostRow(e *ran.Event) string {
	what, way := e.Message, "from"
	if e.HasKey {
		what += " for " + e.Key.String()
	}
	if e.Sent {
		way = "to"
	}
	return fmt.Sprintf("the disturbed link lost a %s %s %s", what, way, peer(e))
}

func indent(detail string) string {
	if detail == "" {
		return ""
	}
	return "  " + detail
}

func warningRow(e *ran.Event) string {
	after := "after " + text.Count(int(e.Count), "broadcast")
	switch e.Kind {
	case ran.EventCancel:
		if e.All {
			return "received a cancel of all warnings from " + peer(e)
		}
		return fmt.Sprintf("received a cancel of %s from %s", e.Key, peer(e))
	case ran.EventScheduled:
		return fmt.Sprintf("put %s on air", e.Key)
	case ran.EventDuplicate:
		if e.Reason == "running" {
			return fmt.Sprintf("dropped %s's duplicate of %s: already on air through %s %s", peer(e), e.Key, role(e.FirstMME), e.FirstAMF)
		}
		return fmt.Sprintf("dropped %s's late copy of %s: already %s", peer(e), e.Key, e.Reason)
	case ran.EventReplaced:
		return fmt.Sprintf("replaced %s by %s, %s", e.Key, e.By, after)
	case ran.EventBroadcast:
		if e.SIB == 6 || e.SIB == 10 {
			return fmt.Sprintf("broadcast %s, primary notification #%d (SIB%d)", e.Key, e.Count, e.SIB)
		}
		return fmt.Sprintf("broadcast %s #%d (SIB%d)", e.Key, e.Count, e.SIB)
	case ran.EventMissed:
		return fmt.Sprintf("missed a broadcast of %s", e.Key)
	case ran.EventReport:
		return fmt.Sprintf("status report %d on %s (%s)", e.Count, e.Key, e.Reason)
	}
	return fmt.Sprintf("%s %s %s", e.Kind, e.Key, after) // cancelled, finished, lost
}

func cellRow(e *ran.Event) string {
	var text string
	switch e.Kind {
	case ran.EventIndication:
		if strings.Contains(e.Message, "Failure") {
			return "reported the failure to " + peer(e)
		}
		return "reported a restart to " + peer(e)
	case ran.EventFailure:
		text = "unavailable: " + e.Reason
	case ran.EventRestart:
		text = "restarted, with no warnings"
	case ran.EventResumed:
		text = "available again"
	case ran.EventMoved:
		text = "moved to other emergency areas"
	}
	if e.Silent {
		text += " (the " + role(e.MME) + "s are not told)"
	}
	return text
}

// describe says what a request asks for, and what a phone would show.
func describe(key dedupe.Key, r *ran.Request) []string {
	facts := []string{cbs.Describe(key.MessageID)}
	if r.WarningType != nil {
		facts = append(facts, "primary notification "+cbs.WarningType(*r.WarningType).String())
	}
	switch {
	case r.Content == nil:
	case r.Broadcasts == 1:
		facts = append(facts, "once")
	case r.Broadcasts == 0:
		facts = append(facts, fmt.Sprintf("every %s until stopped", r.Period))
	default:
		facts = append(facts, fmt.Sprintf("%d times, every %s", r.Broadcasts, r.Period))
	}
	if r.Concurrent {
		facts = append(facts, "concurrent")
	}
	rows := []string{indent(strings.Join(facts, "; "))}
	if r.Content != nil && r.DCS != nil {
		if words, err := cbs.Decode(*r.DCS, r.Content); err == nil {
			return append(rows, indent(`"`+words.Body+`"`))
		}
		rows = append(rows, indent(text.Count(len(r.Content), "octet")+" that are not readable text"))
	}
	return rows
}
