package send

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// shownRequests is how many requests of one key Describe lists.
const shownRequests = 10

// Describe prints what Run would send.
func Describe(w io.Writer, orders []cbcf.Order) error {
	var out strings.Builder
	for _, p := range proceduresOf(orders) {
		switch m := p.orders[0].Message.(type) {
		case *warning.Request:
			describeWarning(&out, m)
		case *warning.Cancel:
			if m.All {
				fmt.Fprintln(&out, "Would cancel every warning")
			} else {
				fmt.Fprintf(&out, "Would cancel %s\n", p.key)
			}
		}
		for _, o := range p.orders[:min(len(p.orders), shownRequests)] {
			fmt.Fprintf(&out, "  in %s of %s\n", describeArea(o.Area()), describeTarget(o.Target))
		}
		if more := len(p.orders) - shownRequests; more > 0 {
			fmt.Fprintf(&out, "  and %s like these\n", text.Count(more, "request"))
		}
	}
	if i := slices.IndexFunc(orders, func(o cbcf.Order) bool { return o.CheckSafe() != nil }); i >= 0 {
		fmt.Fprintf(&out, "Note: %v\n", orders[i].CheckSafe())
	}
	fmt.Fprintf(&out, "%s; nothing was sent\n", text.Count(len(orders), "request"))
	_, err := io.WriteString(w, out.String())
	return err
}

func describeWarning(w io.Writer, m *warning.Request) {
	beside := "in place of other warnings"
	if m.Concurrent {
		beside = "beside other warnings"
	}
	fmt.Fprintf(w, "Would send %s (%s) every %d s, %s, %s\n", m.Key, cbs.Describe(m.Key.MessageID), m.Period, describeRepeats(m), beside)
	if m.WarningType != nil {
		fmt.Fprintf(w, "  ETWS type %s\n", cbs.WarningType(*m.WarningType))
	}
	if m.DCS != nil {
		if decoded, err := cbs.Decode(*m.DCS, m.Content); err == nil {
			fmt.Fprintf(w, "  %s in %s (coding scheme 0x%02x)\n", text.Count(decoded.Pages, "page"), decoded.Coding, *m.DCS)
			for line := range strings.SplitSeq(decoded.Body, "\n") {
				fmt.Fprintf(w, "  | %s\n", text.Printable(line))
			}
		} else {
			fmt.Fprintf(w, "  %s of content (coding scheme 0x%02x)\n", text.Count(len(m.Content), "octet"), *m.DCS)
		}
	}
	if len(m.Coordinates) > 0 {
		fmt.Fprintf(w, "  %s of coordinates\n", text.Count(len(m.Coordinates), "octet"))
	}
}

func describeArea(a cells.Area) string {
	switch a.Form {
	case cells.ByCell:
		return fmt.Sprintf("%s (%s)", text.Count(len(a.Cells), "cell"), someOf(a.Cells))
	case cells.ByTAI:
		return "the cells in TAI " + someOf(a.TAIs)
	case cells.ByEmergencyArea:
		return "the cells in " + text.Count(len(a.EmergencyAreas), "emergency area")
	default:
		return "every cell"
	}
}

func describeTarget(t cbcf.Target) string {
	kind := "node"
	switch {
	case len(t.Nodes) > 0:
		if first := t.Nodes[0].Type(); !slices.ContainsFunc(t.Nodes, func(n cells.NodeID) bool { return n.Type() != first }) {
			kind = first
		}
		return text.Count(len(t.Nodes), kind)
	case t.ENBs:
		kind = "eNB"
	case t.RAT != nil:
		kind = t.RAT.NodeType()
	}
	if len(t.TAIs) > 0 {
		return fmt.Sprintf("every %s in TAI %s", kind, someOf(t.TAIs))
	}
	return "every " + kind
}
