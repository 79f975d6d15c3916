package ue

import (
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

func content(kind sib.Type, id uint16, coordinates []byte) [][]byte {
	dcs, data, err := cbs.Encode("Text", cbs.Options{})
	return testenv.Must(sib.Segments(kind, sib.Content{MessageID: id, Serial: 1, DCS: dcs, Data: testenv.Must(data, err), Coordinates: coordinates}, 0))
}

func primary(id uint16, kind cbs.WarningType) [][]byte {
	return [][]byte{sib.EncodePrimary(sib.SIB6, id, 1, uint16(kind))}
}

func TestWhatAPhoneDiscards(t *testing.T) {
	etws := func(id uint16) [][]byte { return content(sib.SIB7, id, nil) }
	cmas := func(id uint16) [][]byte { return content(sib.SIB8, id, nil) }
	own := Config{SearchList: []dedupe.MessageID{50}}
	for name, c := range map[string]struct {
		config Config
		heard  [][]byte
		want   string
	}{
		"a test and its text":       {Config{}, slices.Concat(primary(4352, cbs.Test), etws(4352), etws(4352)), "1 test-primary, 1 test-primary, 1 duplicate"},
		"a test and another text":   {Config{}, slices.Concat(primary(4352, cbs.Test), etws(4353)), "1 test-primary, 1 shown"},
		"4355 without a primary":    {Config{}, etws(4355), "1 test-primary"},
		"4355 of another type":      {Config{}, primary(4355, cbs.Tsunami), "1 test-primary"},
		"a phone built for testing": {Config{TestPhone: true}, slices.Concat(primary(4355, cbs.Test), etws(4355)), "1 shown, 1 shown"},
		"the secondary first":       {Config{}, slices.Concat(etws(4353), primary(4353, cbs.Tsunami), primary(4353, cbs.Tsunami)), "1 shown, 1 late-primary, 1 duplicate"},
		"the primary first":         {Config{}, slices.Concat(primary(4353, cbs.Tsunami), etws(4353), primary(4353, cbs.Tsunami)), "1 shown, 1 shown, 1 duplicate"},
		"ETWS has no coordinates":   {Config{Position: &paris}, content(sib.SIB7, 4353, around(berlin)), "1 shown"},
		"the default search list":   {Config{}, slices.Concat(cmas(4411), cmas(4380), cmas(50), cmas(4393), cmas(6400), primary(4412, cbs.Tsunami)), "1 ignored, 1 shown, 1 ignored, 1 shown, 1 shown, 1 ignored"},
		"its own search list":       {own, slices.Concat(cmas(50), cmas(4380)), "1 shown, 1 ignored"},
		"the USIM":                  {Config{IgnoreWarnings: true}, slices.Concat(cmas(4370), primary(4353, cbs.Tsunami)), "1 ignored, 1 ignored"},
	} {
		t.Run(name, func(t *testing.T) { expect(t, hear(New(c.config), 0, c.heard...), c.want) })
	}
}

func TestOnlyAShownWarningIsADuplicate(t *testing.T) {
	p, flood := New(Config{Position: &paris}), pass(sib.SIB8, 1, "Flood", around(berlin))
	expect(t, hear(p, 0, slices.Concat(flood, flood)...), "1 outside-area, 1 duplicate")
	p.Move(&berlin)
	expect(t, hear(p, time.Hour, slices.Concat(flood, flood)...), "1 shown, 1 duplicate")
	expect(t, hear(p, 25*time.Hour-1, flood...), "1 duplicate")
	expect(t, hear(p, 25*time.Hour, flood...), "1 shown")

	p = New(Config{})
	expect(t, hear(p, 0, testenv.Must(sib.Segments(sib.SIB8, sib.Content{MessageID: 4370, Serial: 1, DCS: 0x44, Data: []byte{1}}, 0))...), "1 unreadable")
	expect(t, hear(p, 1, flood...), "1 shown")
}

func TestShownWarningSharesNoArea(t *testing.T) {
	p := New(Config{Position: &rome})
	expect(t, hear(p, 0, slices.Concat(pass(sib.SIB8, 1, "One", around(berlin)), pass(sib.SIB8, 2, "Two", around(rome)))...), "1 outside-area, 2 shown")
	expect(t, hear(p, 0, trigger(7, true, key(1), key(2))...), "7 trigger, 1 outside-area")
}
