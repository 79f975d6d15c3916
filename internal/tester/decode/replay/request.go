package replay

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// stepText is a request as the fields of a step, without its AMFs and nodes.
type stepText struct {
	action           string
	fields, comments []string
	// tais is what the AMF picks nodes by, if the step names none.
	tais []cells.TAI
	// invalid is set if a scenario would refuse the step, and sameContent if it has
	// the captured content and coding scheme.
	invalid, sameContent bool
}

func (f *stepText) add(format string, args ...any) {
	f.fields = append(f.fields, fmt.Sprintf(format, args...))
}

func keyFields(key dedupe.Key) string {
	return fmt.Sprintf("id: %d, serial: 0x%04x", key.MessageID, uint16(key.Serial))
}

// stepTextOf writes a request as a send or cancel step if that step encodes to the
// same octets, and otherwise as a raw step or, for an MME, the nearest one.
func (w *writer) stepTextOf(p *exchange.PDU) stepText {
	f, known := w.stepTexts[p]
	if known {
		return f
	}
	f, exact := w.compose(p, false)
	switch {
	case exact:
	case p.Protocol.Words.Core == (ran.AMF{MME: true}).Role():
		if f, exact = w.compose(p, !f.sameContent); !exact {
			f = nearest(p, f)
		}
	case p.Err != nil:
		f = rawStep(p, p.Err.Error())
	default:
		s := describe.Describer{Protocol: p.Protocol, MaxItems: describe.MaxItems, NameCells: describe.CGIs(describe.MaxItems)}
		f = rawStep(p, append([]string{fmt.Sprintf("%s for %s", p.Type, p.Key())}, s.Details(p.Message)...)...)
	}
	w.stepTexts[p] = f
	return f
}

// compose writes a send or cancel step, and builds the request that the scenario's
// parser would build from its fields. With inHex, the content is not written as text.
func (w *writer) compose(p *exchange.PDU, inHex bool) (f stepText, exact bool) {
	var rebuilt cbcf.Request
	f = stepText{fields: []string{keyFields(p.Key())}, tais: p.Area().TAIs, invalid: true}
	switch m := p.Message.(type) {
	case *warning.Request:
		f.action, rebuilt = "send", w.warningFields(&f, m, inHex)
	case *warning.Cancel:
		if m.All {
			f.add("all: true")
		}
		f.action, rebuilt = "cancel", cbcf.Cancel{Key: m.Key, All: m.All, Area: w.areaFields(&f, m.Area)}
	default:
		return f, false
	}
	order, err := rebuilt.Order()
	if err != nil {
		return f, false
	}
	if m, ok := order.Message.(*warning.Request); ok {
		captured := p.Message.(*warning.Request)
		f.sameContent = bytes.Equal(m.Content, captured.Content) && reflect.DeepEqual(m.DCS, captured.DCS)
	}
	octets, err := p.Protocol.Encode(order.Message)
	f.invalid = err != nil
	return f, bytes.Equal(octets, p.Octets)
}

func rawStep(p *exchange.PDU, comments ...string) stepText {
	return stepText{action: "raw", fields: []string{fmt.Sprintf("pdu: %x", p.Octets)}, comments: comments}
}

func (w *writer) warningFields(f *stepText, m *warning.Request, inHex bool) cbcf.Warning {
	warning := cbcf.Warning{Key: m.Key, Period: m.Interval(), Broadcasts: m.Broadcasts, Concurrent: m.Concurrent}
	if m.WarningType != nil {
		name := cbs.WarningType(*m.WarningType).String()
		if t, err := cbs.ParseWarningType(name); err == nil {
			f.add("etws: %s", name)
			warning.Type = &t
		}
	}
	switch {
	case m.DCS == nil:
	case inHex && len(m.Content) > 0:
		f.add("content: %s, dcs: 0x%02x", scenario.Scalar(fmt.Sprintf("%x", m.Content)), *m.DCS)
		f.comments = append(f.comments, describe.Content(m.Key.MessageID, m.DCS, m.Content))
		warning.Content, warning.DCS = m.Content, m.DCS
	case !triggerFields(f, m, &warning):
		textFields(f, m, &warning)
	}
	if m.Period != 0 || m.Broadcasts != 1 {
		f.add("period: %ds, broadcasts: %d", m.Period, m.Broadcasts)
	}
	if m.Concurrent {
		f.add("concurrent: true")
	}
	warning.Area, warning.Coordinates = w.areaFields(f, m.Area), coordinateFields(f, m.Coordinates)
	return warning
}

func triggerFields(f *stepText, m *warning.Request, warning *cbcf.Warning) bool {
	trigger, err := cbs.DecodeTrigger(m.Content)
	if err != nil || m.Key.MessageID != cbs.TriggerID || len(trigger.Keys) == 0 {
		return false
	}
	f.add("recheck: %s", flow(lists.Map(trigger.Keys, func(key dedupe.Key) string { return braces(keyFields(key)) })))
	warning.Content, _ = cbs.Trigger{Keys: trigger.Keys}.Encode() // if it fails, the octets differ
	warning.DCS = new(cbs.TriggerDCS)
	return true
}

func textFields(f *stepText, m *warning.Request, warning *cbcf.Warning) {
	text, err := cbs.Decode(*m.DCS, m.Content)
	if err != nil {
		return
	}
	field := "text: " + scenario.Scalar(text.Body)
	if root, err := input.ParseYAML("", []byte(braces(field))); err != nil || root.LooseMap().Get("text").Text() != text.Body || root.Err() != nil {
		return
	}
	f.add("%s", field)
	warning.Text, warning.TextOptions.Language = text.Body, text.Language
	if dcs, _, err := cbs.Encode(text.Body, warning.TextOptions); err != nil || dcs != *m.DCS {
		f.add("coding: ucs2")
		warning.TextOptions.Coding = cbs.UCS2
	}
	if text.Language != "" {
		f.add("language: %s", scenario.Scalar(text.Language))
	}
}

func (w *writer) areaFields(f *stepText, a cells.Area) cells.Area {
	switch a.Form {
	case cells.ByCell:
		// A scenario cannot name a cell that no node has.
		a.Cells = slices.DeleteFunc(slices.Clone(a.Cells), func(cgi cells.CGI) bool { return w.byCell[cgi] == nil })
		f.add("area: {cells: %s}", flow(cellNames(lists.Map(a.Cells, func(cgi cells.CGI) *exchange.Cell { return w.byCell[cgi] }))))
		return a
	case cells.ByTAI:
		// A scenario means a TAC in each of its PLMNs.
		ours := slices.DeleteFunc(slices.Clone(a.TAIs), func(tai cells.TAI) bool { return !slices.Contains(w.plmns, tai.PLMN) })
		tacs := lists.Distinct(lists.Map(ours, func(tai cells.TAI) cells.TAC { return tai.TAC }))
		f.add("area: {tacs: %s}", flow(lists.Map(tacs, lists.Sprint)))
		rebuilt := cells.Area{Form: cells.ByTAI}
		for _, tac := range tacs {
			rebuilt.TAIs = append(rebuilt.TAIs, lists.Map(w.plmns, func(p cells.PLMN) cells.TAI { return cells.TAI{PLMN: p, TAC: tac} })...)
		}
		return rebuilt
	case cells.ByEmergencyArea:
		f.add("area: {emergency_areas: %s}", flow(lists.Map(a.EmergencyAreas, lists.Sprint)))
		return a
	}
	return cells.Area{}
}

func coordinateFields(f *stepText, octets []byte) cbs.Coordinates {
	const largestRadius = 16383e3         // metres, in a scenario
	c, _ := cbs.DecodeCoordinates(octets) // if it fails, the octets differ
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	// Encoding rounds down to a grid of more than 0.00004 degrees.
	point := func(p *cells.Position) string {
		p.Lat, p.Lon = math.Ceil(p.Lat*1e5)/1e5, math.Ceil(p.Lon*1e5)/1e5
		return fmt.Sprintf("lat: %s, lon: %s", number(p.Lat), number(p.Lon))
	}
	var circles, polygons []string
	for i := range c.Circles {
		circle := &c.Circles[i]
		circle.Radius = min(circle.Radius, largestRadius)
		circles = append(circles, braces(point(&circle.Centre), "radius_km: "+number(circle.Radius/1000)))
	}
	for _, polygon := range c.Polygons {
		var corners []string
		for i := range polygon {
			corners = append(corners, braces(point(&polygon[i])))
		}
		polygons = append(polygons, flow(corners))
	}
	if circles != nil {
		f.add("circles: %s", flow(circles))
	}
	if polygons != nil {
		f.add("polygons: %s", flow(polygons))
	}
	if c.MaxWait != nil {
		f.add("max_wait: %ds", *c.MaxWait)
	}
	return c
}
