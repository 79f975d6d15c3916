package alert

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// corners lists the places that an alert's shapes name.
func corners(a *capxml.Alert) (places []cells.Position) {
	for _, area := range a.Infos[0].Areas {
		for _, polygon := range area.Shapes.Polygons {
			places = append(places, polygon...)
		}
		for _, circle := range area.Shapes.Circles {
			places = append(places, circle.Centre)
		}
	}
	return places
}

// Each alert is replayed as it is, and then with an identifier given.
func TestRealAlerts(t *testing.T) {
	const prefix = "kweathercore__autotests_capdata_"
	for file, want := range map[string][2]string{
		"australia":                       {"severity is Minor", "sends [4396]"},
		"canada":                          {"sends [], 36 cancels", "sends [4396 4397], 36 cancels"},
		"de-mowas-large":                  {"sends [], 18 cancels", "sends [], 18 cancels"},
		"earthquake":                      {"urgency is Past", "its radius is 0"},
		prefix + "dwd-update":             {"sends [], 18 cancels", "fewer than 3 different corners"},
		prefix + "multi-area":             {"urgency is Future", "only geocodes"},
		prefix + "polygon-trailing-space": {"severity is Moderate", "sends [4396]"},
		"uk-flood":                        {"sends [4376]", "sends [4396]"},
		"us-weather-large":                {"BLOCKCHANNEL", "sends [4396]"},
		"wcatwc-warning":                  {"no usable shape", "no usable shape"},
		"weather":                         {"certainty is Possible", "only geocodes"},
	} {
		a, err := capxml.Read(file, testenv.ThirdParty(t, "cap/"+file+".xml"))
		if err != nil {
			t.Fatal(err)
		}
		places := append(corners(a), town)
		opts := Options{Nodes: grid(1, places[0], 0, 0), Now: noon}
		if _, err := Translate(a, opts); err == nil || !strings.Contains(err.Error(), "expired") {
			t.Errorf("%s without a replay: %v", file, err)
		}
		for i := range want {
			if opts.Replay = true; i == 1 {
				opts.ID = new(publicSafety)
			}
			p, err := Translate(a, opts)
			got := fmt.Sprint(err)
			if err == nil {
				got = outline(t, p, corners(a))
			}
			if !strings.Contains(got, want[i]) {
				t.Errorf("%s: got %s, want %s", file, got, want[i])
			}
		}
	}
}

// outline also checks that a phone at any of the places would show each warning.
func outline(t *testing.T, p *Plan, places []cells.Position) string {
	var ids []int
	for _, w := range p.Warnings {
		ids = append(ids, int(w.Key.MessageID))
		octets, _ := w.Coordinates.Encode()
		shapes, _ := cbs.DecodeCoordinates(octets)
		for _, place := range places {
			if !shapes.Contains(place) {
				t.Fatalf("%v is outside the coordinates", place)
			}
		}
	}
	return fmt.Sprintf("sends %v, %d cancels", ids, len(cancelled(p)))
}

// BenchmarkNationalAlert plans an alert with a jagged outline of 8,000 corners over
// 301,467 cells, each in a place of its own.
func BenchmarkNationalAlert(b *testing.B) {
	nodes := grid(317, cells.Position{Lat: 47, Lon: 6}, 8, 9)
	for _, n := range nodes {
		for i, c := range n.Cells {
			n.Cells[i].Position = &cells.Position{Lat: c.Position.Lat + 0.005*float64(i), Lon: c.Position.Lon}
		}
	}
	outline := make(cbs.Polygon, 8000)
	for i := range outline {
		angle := 2 * math.Pi * float64(i) / float64(len(outline))
		reach := 3.6 + 0.3*math.Sin(17*angle) + 0.02*math.Sin(911*angle)
		outline[i] = cells.Position{Lat: 51 + reach*math.Sin(angle), Lon: 10.5 + 1.1*reach*math.Cos(angle)}
	}
	a := flood("1")
	a.Infos[0].Areas = []capxml.Area{{Shapes: cbs.Coordinates{Polygons: []cbs.Polygon{outline}}}}
	addLanguage(a, "de", "Flut")
	var p *Plan
	for b.Loop() {
		p = translate(b, a, Options{Nodes: nodes})
	}
	chosen, _ := Count(p.Warnings[0].Parts)
	b.ReportMetric(float64(chosen), "cells")
	b.ReportMetric(float64(len(p.Orders)), "requests")
}
