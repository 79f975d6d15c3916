package alert

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

var (
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	noon  = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	town  = cells.Position{Lat: 10, Lon: 20}
	coast = cells.Position{Lat: 11, Lon: 20}
	kinds = []cells.NodeID{{PLMN: plmn, Bits: 24}, {PLMN: plmn, RAT: cells.EUTRA, Bits: 20}, {PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ENB: true}}
	// The gNB has a cell in the town, one on the coast, and one without a position.
	oneNode = []Node{{"n", kinds[0], []cells.Cell{{ID: 1, TAC: 1, Position: &town}, {ID: 2, TAC: 2, Position: &coast}, {ID: 3, TAC: 2}}}}
)

func around(p cells.Position) []capxml.Area {
	return []capxml.Area{{Description: "here", Shapes: cbs.Coordinates{Circles: []cbs.Circle{{Centre: p, Radius: 5000}}}}}
}

func flood(identifier string) *capxml.Alert {
	return &capxml.Alert{
		Reference: capxml.Reference{Sender: "agency", Identifier: identifier, Sent: noon}, Status: capxml.Actual, Type: capxml.TypeAlert, Scope: "Public",
		Infos: []capxml.Info{{
			Language: "en-GB", Severity: "Extreme", Urgency: "Immediate", Certainty: "Observed", Expires: noon.Add(time.Hour),
			Headline: "Flood", Description: "The river\n   is rising.", Instruction: "Go uphill.", Areas: around(town),
		}},
	}
}

func following(kind capxml.MessageType, identifier string, earlier ...*capxml.Alert) *capxml.Alert {
	a := flood(identifier)
	a.Type = kind
	for _, e := range earlier {
		a.References = append(a.References, e.Reference)
	}
	return a
}

func addLanguage(a *capxml.Alert, tag, headline string) {
	info := a.Infos[0]
	info.Language, info.Headline, info.Description, info.Instruction = tag, headline, "", ""
	a.Infos = append(a.Infos, info)
}

func translate(t testing.TB, a *capxml.Alert, opts Options) *Plan {
	t.Helper()
	if opts.Nodes == nil {
		opts.Nodes = oneNode
	}
	plan, err := Translate(a, opts)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func omits(t *testing.T, p *Plan, what string) {
	t.Helper()
	if !slices.ContainsFunc(p.Reasons, func(r Reason) bool { return r.Omission && strings.Contains(r.Text, what) }) {
		t.Errorf("no omission names %q: %v", what, p.Reasons)
	}
}

func cancelled(p *Plan) (keys []dedupe.Key) {
	for _, o := range p.Orders {
		if m, ok := o.Message.(*warning.Cancel); ok {
			keys = append(keys, m.Key)
		}
	}
	return keys
}

func TestAnAlertBecomesOneRequest(t *testing.T) {
	p := translate(t, flood("1"), Options{Nodes: oneNode, Now: noon.Add(90 * time.Second)})
	equal(t, len(p.Orders), 1)
	m := p.Orders[0].Message.(*warning.Request)
	// sha256("agency,1") starts with 9071. A later release must still find this key.
	equal(t, m.Key, dedupe.Key{MessageID: 4371, Serial: 0x5071})
	equal(t, []any{m.Period, m.Broadcasts, m.Concurrent}, []any{uint32(60), uint16(59), true})
	equal(t, m.Area.Cells, []cells.CGI{kinds[0].CGI(1)})
	equal(t, p.Orders[0].Target.Nodes, kinds[:1])
	text, _ := cbs.Decode(*m.DCS, m.Content)
	equal(t, text.Language+" "+text.Body, "en Flood\nThe river is rising.\nGo uphill.")
	shapes, _ := cbs.DecodeCoordinates(m.Coordinates)
	equal(t, []bool{shapes.Contains(town), shapes.Contains(coast)}, []bool{true, false})
	omits(t, p, "want of a position: 1 cell")
}

// The table is that of TS 23.041 9.4.1.2.2.
func TestIdentifiers(t *testing.T) {
	for given, want := range map[string][2]dedupe.MessageID{
		"Actual Extreme Immediate Observed": {4371, 4384}, "Actual Extreme Immediate Likely": {4372, 4385},
		"Actual Extreme Expected Observed": {4373, 4386}, "Actual Extreme Expected Likely": {4374, 4387},
		"Actual Severe Immediate Observed": {4375, 4388}, "Actual Severe Immediate Likely": {4376, 4389},
		"Actual Severe Expected Observed": {4377, 4390}, "Actual Severe Expected Likely": {4378, 4391},
		"Test Extreme Immediate Observed": {4380, 4393}, "Exercise Minor Past Unlikely": {4381, 4394},
	} {
		a, words := flood("1"), strings.Fields(given)
		a.Status, a.Infos[0].Severity, a.Infos[0].Urgency, a.Infos[0].Certainty = capxml.Status(words[0]), words[1], words[2], words[3]
		addLanguage(a, "de", "Flut")
		w := translate(t, a, Options{}).Warnings
		equal(t, [2]dedupe.MessageID{w[0].Key.MessageID, w[1].Key.MessageID}, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*capxml.Alert, *capxml.Info, *Options){
		"status is Draft":       func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Status = capxml.Draft },
		"status is System":      func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Status = capxml.System },
		"is an Ack":             func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Type = capxml.TypeAck },
		"is an Error":           func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Type = capxml.TypeError },
		"scope is Restricted":   func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Scope = "Restricted" },
		"no <references>":       func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Type = capxml.TypeCancel },
		"no <info>":             func(a *capxml.Alert, _ *capxml.Info, _ *Options) { a.Infos = nil },
		"severity is Minor":     func(_ *capxml.Alert, i *capxml.Info, _ *Options) { i.Severity = "Minor" },
		"certainty is Possible": func(_ *capxml.Alert, i *capxml.Info, _ *Options) { i.Certainty = "Possible" },
		"has no <area>":         func(_ *capxml.Alert, i *capxml.Info, _ *Options) { i.Areas = nil },
		"only geocodes": func(_ *capxml.Alert, i *capxml.Info, _ *Options) {
			i.Areas = []capxml.Area{{Geocodes: []capxml.Value{{}}}}
		},
		"no cell is known": func(_ *capxml.Alert, i *capxml.Info, _ *Options) { i.Areas = around(cells.Position{}) },
		"expired at":       func(_ *capxml.Alert, _ *capxml.Info, o *Options) { o.Now = noon.Add(time.Hour) },
		"no text in":       func(_ *capxml.Alert, _ *capxml.Info, o *Options) { o.Language = "fr" },
		"no node broadcasts": func(_ *capxml.Alert, _ *capxml.Info, o *Options) {
			o.Broadcasts, o.Concurrent = new(uint16(0)), new(false)
		},
		"different texts": func(a *capxml.Alert, _ *capxml.Info, _ *Options) { addLanguage(a, "en-GB", "Fire") },
		"not one for tests": func(a *capxml.Alert, _ *capxml.Info, o *Options) {
			a.Status, o.ID = capxml.Exercise, new(firstImminent)
		},
		"is not test": func(a *capxml.Alert, _ *capxml.Info, o *Options) { a.Status, o.Type = capxml.Test, new(cbs.Tsunami) },
		"BLOCKCHANNEL": func(_ *capxml.Alert, i *capxml.Info, _ *Options) {
			i.Parameters = []capxml.Value{{Name: "BLOCKCHANNEL", Value: "CMAS"}}
		},
		"no passage": func(_ *capxml.Alert, i *capxml.Info, _ *Options) {
			i.Headline, i.Instruction, i.Description = "", "", strings.Repeat("x", 1400)
		},
	} {
		a, opts := flood("1"), Options{Nodes: oneNode}
		change(a, &a.Infos[0], &opts)
		plan, err := Translate(a, opts)
		if _, stated := errors.AsType[*input.Error](err); plan != nil || !stated || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	a := flood("1")
	a.Infos[0].Description = strings.Repeat("word ", 300)
	a.Infos[0].Areas = append(a.Infos[0].Areas, capxml.Area{Description: "bay", Faults: []error{errors.New("polygon 1: broken")}})
	addLanguage(a, "en-US", "Flood")
	addLanguage(a, "fr", "Crue")
	addLanguage(a, "de", "Flut")
	p := translate(t, a, Options{})
	equal(t, []string{p.Warnings[0].Text, p.Warnings[1].Text}, []string{"Flood\nGo uphill.", "Crue"})
	omits(t, p, "without its description")
	omits(t, p, "polygon 1: broken")
	omits(t, p, "not sent: en-us, de")

	p = translate(t, a, Options{Overrides: Overrides{Language: "de", ID: new(dedupe.MessageID(4353)), Type: new(cbs.Tsunami | cbs.Popup)}})
	w := p.Warnings[0]
	equal(t, []any{len(p.Warnings), w.Text, w.Concurrent, w.Coordinates.HasShapes(), w.Key.Serial & 0xf000}, []any{1, "Flut", false, false, dedupe.Serial(0x5000)})
	omits(t, p, "no twin")
}

func TestTypographyCostsNoRoom(t *testing.T) {
	a := flood("1")
	a.Infos[0].Headline, a.Infos[0].Description = "U\u0308bung\U0001f30a", "Don’t wait – go.<br />Now…"
	p := translate(t, a, Options{})
	equal(t, p.Warnings[0].Text, "Übung\nDon't wait - go. Now...\nGo uphill.")
	omits(t, p, "emoji")
}

func TestReplayAndOverrides(t *testing.T) {
	late := Options{Now: noon.AddDate(1, 0, 0), Replay: true}
	equal(t, translate(t, flood("1"), late).Warnings[0].Broadcasts, 60)
	late.Overrides = Overrides{
		ID: new(publicSafety), Serial: new(dedupe.Serial(7)), Text: "Mine", Period: new(7 * time.Minute),
		Where: Where{Area: cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: plmn, TAC: 2}}}},
	}
	w := translate(t, flood("1"), late).Warnings[0]
	equal(t, fmt.Sprint(w.Key, w.Text, w.Broadcasts, w.Parts[0].Cells, w.Coordinates.HasShapes()), "4396/0x0007Mine9 [001-01/000000002 001-01/000000003] false")
}

func TestAReferenceStopsItsWarningWhateverItsSeverity(t *testing.T) {
	first := flood("1")
	addLanguage(first, "de", "Flut")
	sent := translate(t, first, Options{})
	keys := []dedupe.Key{sent.Warnings[0].Key, sent.Warnings[1].Key}
	for _, severity := range []string{"Severe", "Minor"} {
		for _, kind := range []capxml.MessageType{capxml.TypeUpdate, capxml.TypeCancel} {
			next := following(kind, "2", first)
			next.Infos[0].Severity = severity
			alone, exact := translate(t, next, Options{}), translate(t, next, Options{Earlier: []*Plan{sent}})
			equal(t, cancelled(exact), keys)
			if got := cancelled(alone); !slices.Contains(got, keys[0]) || !slices.Contains(got, keys[1]) {
				t.Errorf("%s %s stops %v, not %v", severity, kind, got, keys)
			}
			_, warnsFirst := alone.Orders[0].Message.(*warning.Request)
			equal(t, warnsFirst, kind == capxml.TypeUpdate && severity == "Severe")
			if o := alone.Orders[len(alone.Orders)-1]; len(o.Target.TAIs) != 2 || o.Area().Form != cells.Everywhere {
				t.Errorf("a cancel goes to %v", o.Target)
			}
		}
	}
}

func TestWhatWasSentBefore(t *testing.T) {
	first := flood("1")
	earlier := []*Plan{translate(t, first, Options{})}
	if _, err := Translate(first, Options{Nodes: oneNode, Earlier: earlier}); !errors.Is(err, ErrRepeated) {
		t.Error(err)
	}

	drill := following(capxml.TypeCancel, "drill", first)
	drill.Status = capxml.Test
	equal(t, cancelled(translate(t, drill, Options{Earlier: earlier})), nil)
	for _, key := range cancelled(translate(t, drill, Options{})) {
		equal(t, cbs.IsTest(key.MessageID), true)
	}

	broken := following(capxml.TypeUpdate, "broken", first)
	broken.Infos[0].Areas = nil
	if _, err := Translate(broken, Options{Nodes: oneNode, Earlier: earlier}); err == nil || !strings.Contains(err.Error(), "stays on air") {
		t.Error(err)
	}

	// A Cancel that names only the first alert ends its update too.
	update := translate(t, following(capxml.TypeUpdate, "2", first), Options{Earlier: earlier})
	stop := translate(t, following(capxml.TypeCancel, "3", first), Options{Earlier: append(earlier, update), Now: noon.Add(2 * time.Hour)})
	equal(t, cancelled(stop), []dedupe.Key{earlier[0].Warnings[0].Key, update.Warnings[0].Key})

	if _, err := Translate(first, Options{Nodes: oneNode, Earlier: []*Plan{stop}}); err == nil || !strings.Contains(err.Error(), "too late") {
		t.Error(err)
	}
}

func TestTwoAlertsNeverShareAKey(t *testing.T) {
	first, twin := flood("1"), flood("")
	for n := 2; nameOf(twin.Reference).serial() != nameOf(first.Reference).serial(); n++ {
		twin.Identifier = fmt.Sprint(n)
	}
	sent := translate(t, first, Options{})
	update := translate(t, following(capxml.TypeUpdate, twin.Identifier, first), Options{})
	for _, p := range []*Plan{translate(t, twin, Options{Earlier: []*Plan{sent}}), update} {
		if key := p.Warnings[0].Key; key == sent.Warnings[0].Key || slices.Contains(cancelled(p), key) {
			t.Errorf("%s is used twice", key)
		}
	}
	equal(t, slices.Contains(cancelled(update), sent.Warnings[0].Key), true)
}

// grid spreads nodes of all three types, with three cells each, over a box.
func grid(side int, southWest cells.Position, north, east float64) (nodes []Node) {
	for i := range side * side {
		id := kinds[i%len(kinds)]
		id.ID = uint32(i)
		at := &cells.Position{Lat: southWest.Lat + north*float64(i/side)/float64(side), Lon: southWest.Lon + east*float64(i%side)/float64(side)}
		tac := cells.TAC(i / 100)
		nodes = append(nodes, Node{ID: id, Cells: []cells.Cell{{ID: 1, TAC: tac, Position: at}, {ID: 2, TAC: tac, Position: at}, {ID: 3, TAC: tac, Position: at}}})
	}
	return nodes
}

func TestLongListsAreSplitByTypeAndBetweenNodes(t *testing.T) {
	nodes := grid(40, town, 0.01, 0.01)
	p := translate(t, flood("1"), Options{Nodes: nodes})
	equal(t, len(p.Orders), 6)
	seen := map[cells.CGI]bool{}
	for _, o := range p.Orders {
		list, targets := o.Area().Cells, o.Target.Nodes
		equal(t, []bool{len(list) <= partCells, len(list) == 3*len(targets), o.ForENBs(), o.CheckSafe() != nil}, []bool{true, true, targets[0].ENB, true})
		for i, cell := range list {
			if _, own := targets[i/3].Cell(cell); !own || seen[cell] || targets[i/3].Type() != targets[0].Type() {
				t.Fatalf("%s is sent to %s", cell, targets[i/3])
			}
			seen[cell] = true
		}
	}
	equal(t, len(seen), 3*len(nodes))

	var forENBs [2]int
	for _, o := range translate(t, following(capxml.TypeCancel, "2", flood("1")), Options{Nodes: nodes}).Orders {
		if o.ForENBs() {
			forENBs[1]++
		} else {
			forENBs[0]++
		}
	}
	equal(t, forENBs, [2]int{2 * 18, 18})
}

func TestAReferenceToAnotherSenderSparesTheOwnAlertWithThatIdentifier(t *testing.T) {
	theirs := flood("1")
	theirs.Sender = "neighbour"
	earlier := []*Plan{translate(t, theirs, Options{}), translate(t, flood("1"), Options{})}
	p := translate(t, following(capxml.TypeCancel, "2", theirs), Options{Earlier: earlier})
	equal(t, cancelled(p), []dedupe.Key{earlier[0].Warnings[0].Key})
}
