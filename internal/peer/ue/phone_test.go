package ue

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

var berlin, paris, rome = cells.Position{Lat: 52.5, Lon: 13.4}, cells.Position{Lat: 48.9, Lon: 2.4}, cells.Position{Lat: 41.9, Lon: 12.5}

func key(serial uint16) dedupe.Key { return dedupe.Key{MessageID: 4370, Serial: dedupe.Serial(serial)} }

// pass returns the three segments of a one-page warning.
func pass(kind sib.Type, serial uint16, text string, coordinates []byte) [][]byte {
	dcs, content, err := cbs.Encode(text, cbs.Options{})
	return testenv.Must(sib.Segments(kind, sib.Content{MessageID: 4370, Serial: serial, DCS: dcs, Data: testenv.Must(content, err), Coordinates: coordinates}, 28))
}

func around(p cells.Position) []byte {
	return testenv.Must(cbs.Coordinates{Circles: []cbs.Circle{{Centre: p, Radius: 5000}}}.Encode())
}

func trigger(serial uint16, shared bool, keys ...dedupe.Key) [][]byte {
	content := testenv.Must(cbs.Trigger{Keys: keys, SharedAreas: shared}.Encode())
	return testenv.Must(sib.Segments(sib.SIB8, sib.Content{MessageID: uint16(cbs.TriggerID), Serial: serial, DCS: cbs.TriggerDCS, Data: content}, 0))
}

func hear(p *Phone, now time.Duration, pdus ...[]byte) (outcomes []Outcome) {
	for _, pdu := range pdus {
		outcomes = append(outcomes, p.Receive(now, pdu)...)
	}
	return outcomes
}

// expect compares outcomes, each written as its serial and verdict.
func expect(t *testing.T, got []Outcome, want string) {
	t.Helper()
	var words []string
	for _, o := range got {
		words = append(words, fmt.Sprint(o.Key.Serial, " ", o.Verdict))
	}
	if strings.Join(words, ", ") != want {
		t.Fatalf("got %q, want %q\n%+v", words, want, got)
	}
}

func expectReason(t *testing.T, got Outcome, want string) {
	t.Helper()
	if !strings.Contains(got.Reason, want) {
		t.Errorf("the reason is %q, want %q", got.Reason, want)
	}
}

func TestSegmentsInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind := rapid.SampledFrom([]sib.Type{sib.SIB7, sib.SIB8, sib.SIB11, sib.SIB12}).Draw(t, "type")
		text := strings.Repeat("津波 ", 40) + "end"
		pdus := rapid.Permutation(pass(kind, 1, text, around(berlin))).Draw(t, "order")
		p := New(Config{LTE: kind.LTE(), Position: &berlin})
		if early := hear(p, 0, slices.Concat(pdus[1:], pdus[1:])...); early != nil {
			t.Fatalf("%+v with a segment missing", early)
		}
		got := p.Receive(time.Second, pdus[0])
		if len(got) != 1 || got[0].Verdict != Shown || got[0].Text.Body != text || got[0].Key != key(1) || got[0].At != time.Second {
			t.Fatalf("%+v", got)
		}
	})
}

func TestDuplicateDetectionTime(t *testing.T) {
	for plmn, window := range map[string]time.Duration{"001-01": 24 * time.Hour, "440-10": time.Hour, "441-01": time.Hour} {
		p := New(Config{PLMN: testenv.Must(cells.ParsePLMN(plmn))})
		expect(t, hear(p, 0, pass(sib.SIB8, 1, "Flood", nil)...), "1 shown")
		expect(t, hear(p, window-1, pass(sib.SIB8, 1, "Other text", nil)...), "1 duplicate")
		expect(t, hear(p, window-1, pass(sib.SIB8, 2, "Flood", nil)...), "2 shown")
		expect(t, hear(p, window, pass(sib.SIB8, 1, "Flood", nil)...), "1 shown")
	}
}

func TestPrimaryNotification(t *testing.T) {
	p := New(Config{LTE: true})
	primary := sib.EncodePrimary(sib.SIB10, 4370, 1, 0x0380)
	got := hear(p, 0, primary, primary)
	expect(t, got, "1 shown, 1 duplicate")
	if !got[0].Primary || got[0].WarningType != cbs.Tsunami|cbs.UserAlert|cbs.Popup {
		t.Errorf("%+v", got[0])
	}
	expect(t, hear(p, 0, pass(sib.SIB11, 1, "The secondary is no duplicate", nil)...), "1 shown")
	expect(t, hear(p, 0, sib.EncodePrimary(sib.SIB10, 4355, 2, 0x0780)), "2 test-primary")
}

func TestOnlyCMASHasABufferPerKey(t *testing.T) {
	for kind, want := range map[sib.Type]string{
		sib.SIB8: "2 shown, 1 shown",
		sib.SIB7: "1 incomplete, 2 shown",
	} {
		p, one := New(Config{}), pass(kind, 1, "One", nil)
		expect(t, hear(p, 0, slices.Concat(one[:1], pass(kind, 2, "Two", nil), one[1:])...), want)
	}
	p, secondary := New(Config{}), pass(sib.SIB7, 1, "One", nil)
	expect(t, hear(p, 0, slices.Concat(secondary[:1], pass(sib.SIB8, 2, "Two", nil), secondary[1:])...), "2 shown, 1 shown")
}

func TestMissing(t *testing.T) {
	p, pdus := New(Config{}), pass(sib.SIB8, 1, "Flood", nil)
	missing := func(want string) {
		t.Helper()
		o, found := p.Missing(key(1))
		if found != (want != "") || o.Reason != want {
			t.Fatalf("%+v, %t; want %q", o, found, want)
		}
	}
	missing("")
	hear(p, 0, pdus[1])
	missing("segments missing: 0, all after 1")
	expect(t, hear(p, 3*time.Hour, pdus[0], pdus[2]), "1 incomplete")
	missing("segments missing: 1")
	expect(t, hear(p, 4*time.Hour, pdus...), "1 shown")
	// Part of a repetition is no loss.
	hear(p, 4*time.Hour, pdus[0])
	missing("")
}

func TestTwoTextsUnderOneKeyAreNotMixed(t *testing.T) {
	p := New(Config{})
	hear(p, 0, pass(sib.SIB8, 1, strings.Repeat("a", 90), nil)[1:]...)
	other := pass(sib.SIB8, 1, strings.Repeat("b", 90), nil)
	got := hear(p, 0, other[1], other[0], other[2])
	expect(t, got, "1 incomplete, 1 shown")
	if got[1].Text.Body != strings.Repeat("b", 90) {
		t.Errorf("shown: %s", got[1].Text.Body)
	}
}

func TestUnreadable(t *testing.T) {
	raw := func(id uint16, dcs uint8) []byte {
		return testenv.Must(sib.Segments(sib.SIB8, sib.Content{MessageID: id, DCS: dcs, Data: []byte{1}}, 0))[0]
	}
	for want, pdu := range map[string][]byte{
		"not a warning SIB":     sib.EncodePrimary(sib.SIB10, 1, 0, 0),
		"8-bit data":            raw(4370, 0x44),
		"calls for 84":          raw(4400, 0x44),
		"no data coding scheme": {0x00, 0x14, 0x08, 0x80, 0x00, 0x00, 0x40, 0x01, 0x01},
	} {
		got := hear(New(Config{}), 0, pdu)
		expect(t, got, "0 unreadable")
		expectReason(t, got[0], want)
	}
}

func TestQuietOnlyWhenKnownToBeOutside(t *testing.T) {
	for _, c := range []struct {
		position        *cells.Position
		coordinates     []byte
		verdict, reason string
	}{
		{&berlin, around(berlin), "shown", "inside"},
		{&paris, around(berlin), "outside-area", "at 48.9, 2.4"},
		{&paris, slices.Concat(around(berlin), around(paris)), "shown", "inside"},
		{nil, around(berlin), "shown", "does not know"},
		{&paris, nil, "shown", ""},
		{&paris, []byte{0x10, 0x0c, 0x1e}, "shown", ""},
		{&paris, around(berlin)[:9], "shown", "cannot read the area"},
	} {
		got := hear(New(Config{Position: c.position}), 0, pass(sib.SIB8, 1, "Flood", c.coordinates)...)
		expect(t, got, "1 "+c.verdict)
		expectReason(t, got[0], c.reason)
	}
}

func TestTriggerShowsAStoredWarning(t *testing.T) {
	p, flood := New(Config{Position: &paris}), pass(sib.SIB8, 1, "Flood", around(berlin))
	expect(t, hear(p, 0, flood...), "1 outside-area")
	expect(t, hear(p, 1, trigger(7, false, key(1), key(1), key(5))...), "7 trigger, 1 outside-area")
	expect(t, hear(p, 2, trigger(7, false, key(1))...), "7 duplicate")
	p.Move(&berlin)
	got := hear(p, 4, trigger(7, false, key(1))...)
	expect(t, got, "7 duplicate, 1 shown")
	if got[1].Text.Body != "Flood" || got[1].At != 4 {
		t.Errorf("%+v", got[1])
	}
	expect(t, hear(p, 5, trigger(9, false, key(1))...), "9 trigger")
	expect(t, hear(p, 24*time.Hour+3, flood...), "1 duplicate")
}

func TestTriggerWithSharedAreas(t *testing.T) {
	for shared, want := range map[bool]string{false: "7 trigger, 1 outside-area, 2 shown", true: "7 trigger, 1 shown, 2 shown"} {
		p := New(Config{Position: &paris})
		hear(p, 0, slices.Concat(pass(sib.SIB8, 1, "One", around(berlin)), pass(sib.SIB8, 2, "Two", around(rome)))...)
		p.Move(&rome)
		expect(t, hear(p, 0, trigger(7, shared, key(1), key(2))...), want)
	}
}

func TestFullTablesSaySo(t *testing.T) {
	p := New(Config{})
	for serial := range uint16(maxBuffers) {
		expect(t, p.Receive(0, pass(sib.SIB8, serial, "Flood", nil)[0]), "")
	}
	expect(t, p.Receive(0, pass(sib.SIB8, 999, "Flood", nil)[0]), "0 incomplete")
	for serial := range uint16(maxRemembered) {
		expect(t, p.Receive(0, sib.EncodePrimary(sib.SIB6, 4352, serial, 0)), fmt.Sprint(serial, " shown"))
	}
	expect(t, p.Receive(0, sib.EncodePrimary(sib.SIB6, 4352, 9999, 0)), "0 forgotten, 9999 shown")
}

// The input is a series of SIBs, each after an octet with its length.
func FuzzReceive(f *testing.F) {
	var seed []byte
	for _, pdu := range slices.Concat(pass(sib.SIB8, 1, "One", around(rome)), pass(sib.SIB7, 2, "Two", nil), trigger(3, true, key(1))) {
		seed = append(append(seed, byte(len(pdu))), pdu...)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, in []byte) {
		p := New(Config{Position: &paris})
		shown := map[Outcome]bool{}
		for count := 0; len(in) > 0 && int(in[0]) < len(in) && count < maxRemembered; count++ {
			end := 1 + int(in[0])
			for _, o := range p.Receive(0, in[1:end]) {
				id := Outcome{Key: o.Key, Primary: o.Primary}
				if o.Verdict == Shown && shown[id] || o.Verdict != Shown && o.Reason == "" {
					t.Fatalf("shown twice, or kept back without a reason: %+v", o)
				}
				shown[id] = shown[id] || o.Verdict == Shown
			}
			in = in[end:]
		}
	})
}
