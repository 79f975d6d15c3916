// Package describe puts one message or SIB into words.
package describe

import (
	"fmt"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Describer puts the contents of messages into words.
type Describer struct {
	Protocol *ap.Protocol
	// MaxItems is how many items of a list are shown.
	MaxItems int
	// NameCells writes a list of cells.
	NameCells func([]cells.CGI) string
}

// Details says what a message holds besides its name and key, one fact a line.
func (d Describer) Details(message ap.Message) (lines []string) {
	switch m := message.(type) {
	case *warning.Request:
		return d.request(m)
	case *warning.Cancel:
		if m.All {
			lines = append(lines, "Cancel-All: every warning in the area, whatever its key")
		}
		return append(lines, "area: "+d.area(m.Area))
	case *warning.Response:
		return d.WithDiagnostics(d.AreaLists(m.Type(), m.Completed), m.Diagnostics)
	case *warning.CancelResponse:
		return d.WithDiagnostics(d.AreaLists(m.Type(), m.Cancelled), m.Diagnostics)
	case *warning.Failure:
		return []string{"node: " + m.Node.String(), "failed: " + d.NameCells(m.Cells)}
	case *warning.Restart:
		lines = []string{"node: " + m.Node.String(), "restarted, with no warnings: " + d.NameCells(m.Cells), "in " + d.area(cells.Area{Form: cells.ByTAI, TAIs: m.TAIs})}
		if m.EmergencyAreas != nil {
			lines = append(lines, "in "+d.area(cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: m.EmergencyAreas}))
		}
	case *ap.SetupRequest:
		return append([]string{"node: " + m.Node.String()}, d.nodeFacts(m.Name, m.TAs)...)
	case *ap.RANConfigUpdate:
		return d.nodeFacts(m.Name, m.TAs)
	case *ap.SetupResponse:
		return []string{"name: " + text.Printable(m.Name), "serves " + text.List(m.PLMNs, d.MaxItems, d.slices)}
	case *ap.SetupFailure:
		return d.refusal(m.Refusal)
	case *ap.RANConfigFailure:
		return d.refusal(m.Refusal)
	case *ap.AMFConfigFailure:
		return d.refusal(m.Refusal)
	case *ap.Reset:
		return []string{"cause: " + m.Cause.String()}
	case *ap.ErrorIndication:
		if m.Cause != nil {
			lines = append(lines, "cause: "+m.Cause.String())
		}
		return d.WithDiagnostics(lines, m.Diagnostics)
	default:
		return d.sbcDetails(message)
	}
	return lines
}

func (d Describer) refusal(r ap.Refusal) []string {
	lines := []string{"cause: " + r.Cause.String()}
	if r.TimeToWait > 0 {
		lines = append(lines, "time to wait: "+r.TimeToWait.String())
	}
	return d.WithDiagnostics(lines, r.Diagnostics)
}

// WithDiagnostics adds a line for a Criticality Diagnostics, if it says anything.
func (d Describer) WithDiagnostics(lines []string, diagnostics *ap.Diagnostics) []string {
	if text := d.Protocol.Describe(diagnostics); text != "" {
		return append(lines, "diagnostics: "+text)
	}
	return lines
}

func (d Describer) slices(p ap.PLMNSlices) string {
	if len(p.Slices) == 0 {
		return p.PLMN.String()
	}
	return fmt.Sprintf("%s (%s)", p.PLMN, text.List(p.Slices, d.MaxItems, lists.Sprint))
}

func (d Describer) nodeFacts(name string, tas []ap.SupportedTA) (lines []string) {
	if name != "" {
		lines = append(lines, "name: "+text.Printable(name))
	}
	if tas != nil {
		lines = append(lines, "serves "+text.List(tas, d.MaxItems, func(ta ap.SupportedTA) string {
			return fmt.Sprintf("TAC %d in %s", ta.TAC, text.List(ta.PLMNs, d.MaxItems, d.slices))
		}))
	}
	return lines
}

func (d Describer) request(m *warning.Request) []string {
	lines := []string{cbs.Describe(m.Key.MessageID)}
	if m.WarningType != nil {
		lines = append(lines, "primary notification: "+cbs.WarningType(*m.WarningType).String())
	}
	if m.Content != nil {
		lines = append(lines, Content(m.Key.MessageID, m.DCS, m.Content))
	}
	lines = append(lines, "schedule: "+schedule(m), "area: "+d.area(m.Area))
	return append(lines, coordinates(m.Coordinates)...)
}

func schedule(m *warning.Request) string {
	period, others := time.Duration(m.Period)*time.Second, "; replaces other warnings"
	if m.Concurrent {
		others = "; concurrent with other warnings"
	}
	switch asked := fmt.Sprintf("%s with a period of %s", text.Count(int(m.Broadcasts), "broadcast"), period); {
	case !m.AirsContent() && m.WarningType != nil:
		return "the primary notification alone (" + asked + ")" + others
	case !m.AirsContent():
		return "nothing goes on air (" + asked + ")"
	case m.Broadcasts == 0:
		return fmt.Sprintf("every %s until stopped%s", period, others)
	case m.Broadcasts == 1:
		return "once" + others
	}
	return fmt.Sprintf("%d times, every %s%s", m.Broadcasts, period, others)
}

// Content gives the text of a warning, or else says what its content is.
func Content(id dedupe.MessageID, dcs *uint8, octets []byte) string {
	size := text.Count(len(octets), "octet")
	if id == cbs.TriggerID {
		if trigger, err := cbs.DecodeTrigger(octets); err == nil {
			return "phones check their position again for " + text.List(trigger.Keys, len(trigger.Keys), lists.Sprint)
		}
	}
	if dcs == nil {
		return "content: " + size + " without a Data Coding Scheme"
	}
	words, err := cbs.Decode(*dcs, octets)
	if err != nil {
		return fmt.Sprintf("content: %s in coding scheme 0x%02x: %v", size, *dcs, err)
	}
	facts := []string{words.Coding.String(), text.Count(words.Pages, "page")}
	if words.Language != "" {
		facts = append(facts, "language "+text.Printable(words.Language))
	}
	return fmt.Sprintf(`text: "%s" (%s)`, text.Printable(words.Body), strings.Join(facts, ", "))
}

func coordinates(octets []byte) (lines []string) {
	c, err := cbs.DecodeCoordinates(octets)
	if err != nil {
		return []string{"unreadable " + err.Error()}
	}
	point := func(p cells.Position) string { return fmt.Sprintf("(%.4f, %.4f)", p.Lat, p.Lon) }
	for _, circle := range c.Circles {
		lines = append(lines, fmt.Sprintf("circle: %g km around %s", circle.Radius/1000, point(circle.Centre)))
	}
	for _, polygon := range c.Polygons {
		lines = append(lines, "polygon: "+text.List(polygon, len(polygon), point))
	}
	if c.MaxWait != nil && *c.MaxWait == 255 {
		lines = append(lines, "phones decide how long to look for their position")
	} else if c.MaxWait != nil {
		lines = append(lines, fmt.Sprintf("phones may take %ds to find their position", *c.MaxWait))
	}
	return lines
}

func taiText(tai cells.TAI) string { return fmt.Sprintf("TAC %d of %s", tai.TAC, tai.PLMN) }

func areaText(id cells.EmergencyAreaID) string { return fmt.Sprint("emergency area ", id) }

func (d Describer) area(a cells.Area) string {
	switch a.Form {
	case cells.Everywhere:
		return "every cell"
	case cells.ByCell:
		return d.NameCells(a.Cells)
	case cells.ByTAI:
		return text.List(a.TAIs, d.MaxItems, taiText)
	case cells.ByEmergencyArea:
		return text.List(a.EmergencyAreas, d.MaxItems, areaText)
	}
	return "a kind of list from a later release"
}

// AreaLists merges the area lists of some responses of one type.
func (d Describer) AreaLists(t warning.Type, reports ...cells.Report) (lines []string) {
	var groups lists.Groups[[2]string, cells.CGI]
	for _, report := range reports {
		for _, g := range report.Groups {
			where := ""
			switch report.Form {
			case cells.ByTAI:
				where = " in " + taiText(g.TAI)
			case cells.ByEmergencyArea:
				where = " in " + areaText(g.EmergencyArea)
			}
			for _, c := range g.Cells {
				what := "scheduled"
				if t == warning.TypeCancelResponse {
					what = "stopped after " + text.Count(int(c.Broadcasts), "broadcast")
				}
				groups.Add([2]string{what, where}, c.CGI)
			}
		}
	}
	for _, key := range groups.Keys[:min(len(groups.Keys), d.MaxItems)] {
		lines = append(lines, key[0]+key[1]+": "+d.NameCells(groups.ByKey[key]))
	}
	switch more := len(groups.Keys) - len(lines); {
	case more > 0:
		return append(lines, "and "+text.Count(more, "more list"))
	case lines != nil:
		return lines
	case t == warning.TypeCancelResponse:
		return []string{"no list: nothing was stopped"}
	}
	return []string{"no list: scheduled in no cell"}
}
