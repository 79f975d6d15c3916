package cbs

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

func at(lat, lon float64) cells.Position { return cells.Position{Lat: lat, Lon: lon} }

func ring(corners ...[2]float64) (g Polygon) {
	for _, c := range corners {
		g = append(g, at(c[0], c[1]))
	}
	return g
}

func TestCoordinateLiterals(t *testing.T) {
	for octets, c := range map[string]Coordinates{
		"":                            {},
		"100c1e":                      {MaxWait: new(uint8(30))},
		"100cff 3028caaaaa261d900140": {MaxWait: new(uint8(255)), Circles: []Circle{{at(52.5, 13.4), 5000}}},
		"204c 00000000000 80000200000 fffffffffff 0": {Polygons: []Polygon{{at(-90, -180), at(0, 0), at(90, 180)}}},
	} {
		want := unhex(t, octets)
		if got, err := c.Encode(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%+v: %x, %v; want %x", c, got, err, want)
		}
		if got, err := DecodeCoordinates(want); err != nil || !cmp.Equal(got, c, cmpopts.EquateApprox(0, 1e-4)) {
			t.Errorf("%x: %+v, %v; want %+v", want, got, err, c)
		}
	}
}

func TestRadiusNeverShrinks(t *testing.T) {
	data, _ := Coordinates{Circles: []Circle{{Radius: 1}}}.Encode()
	if got, err := DecodeCoordinates(data); err != nil || got.Circles[0].Radius != 15.625 {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestCoordinatesRefused(t *testing.T) {
	for want, c := range map[string]Coordinates{
		"has 2 corners":      {Polygons: []Polygon{make(Polygon, 2)}},
		"corner 2: 139, 35":  {Polygons: []Polygon{{at(0, 0), at(139, 35), at(1, 1)}}},
		"circle 1: NaN":      {Circles: []Circle{{at(math.NaN(), 0), 1}}},
		"radius of -1":       {Circles: []Circle{{Radius: -1}}},
		"and 16383 km":       {Circles: []Circle{{Radius: 16384e3}}},
		"take 1025 octets":   {Polygons: []Polygon{make(Polygon, 186)}},
		"the limit is 1024:": {Circles: make([]Circle, 103)},
	} {
		if _, err := c.Encode(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	for octets, want := range map[string]string{
		"100c1e 30":        "at octet 4: an element's header",
		"1000":             "claims 0",
		"3028caaa":         "claims 10",
		"400c00":           "tag 4",
		"300c00":           "tag 3 with 3",
		"2020000000000000": "tag 2 with 8",
	} {
		if _, err := DecodeCoordinates(unhex(t, octets)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", octets, err, want)
		}
	}
}

func TestContains(t *testing.T) {
	circle := func(lat, lon, radius float64) Coordinates {
		return Coordinates{Circles: []Circle{{at(lat, lon), radius}}}
	}
	polygon := func(corners ...cells.Position) Coordinates { return Coordinates{Polygons: []Polygon{corners}} }
	type places = []cells.Position
	for name, c := range map[string]struct {
		area    Coordinates
		in, out places
	}{
		// A degree is 111.2 km along a meridian, and half that along the 60th parallel.
		"circle":                 {circle(60, 10, 111200), places{at(60, 10), at(60.99, 10), at(60, 11.99)}, places{at(61.01, 10), at(60, 12.01), at(-60, -170)}},
		"circle on antimeridian": {circle(0, 179.9, 30000), places{at(0, -179.9)}, places{at(0, -179.7), at(0, 0)}},
		"U shape": {
			polygon(at(0, 0), at(0, 3), at(3, 3), at(3, 2), at(1, 2), at(1, 1), at(3, 1), at(3, 0)),
			places{at(2, 0.5), at(0.5, 1), at(0.5, 2), at(2, 2.5)}, places{at(2, 1.5), at(4, 1), at(-1, 2), at(1, -178.5)},
		},
		"triangle, closed":        {polygon(at(-10, 0), at(-20, 10), at(-20, 0), at(-10, 0)), places{at(-16, 5)}, places{at(-14, 5), at(-21, 5)}},
		"polygon on antimeridian": {polygon(at(-15, 177), at(-15, -178), at(-20, -178), at(-20, 177)), places{at(-17, 179), at(-17, -179), at(-17, 180), at(-17, -180)}, places{at(-17, 0), at(-17, 176), at(-17, -177), at(-14, 180)}},
		"ring around a pole":      {polygon(at(80, 0), at(80, 120), at(80, -120)), places{at(85, 50), at(85, 180)}, places{at(75, 50), at(-85, 0)}},
		"no shapes":               {Coordinates{}, nil, places{at(0, 0)}},
	} {
		for _, p := range slices.Concat(c.in, c.out) {
			if want := slices.Contains(c.in, p); c.area.Contains(p) != want {
				t.Errorf("%s contains %v: want %t", name, p, want)
			}
		}
	}
}

func TestTrigger(t *testing.T) {
	keys := []dedupe.Key{{MessageID: 4370, Serial: 0x3001}, {MessageID: 4383, Serial: 2}}
	for octets, trigger := range map[string]Trigger{
		"10c0 11123001":          {Keys: keys[:1]},
		"2140 11123001 111f0002": {Keys: keys, SharedAreas: true},
	} {
		want := zeroPadded(t, octets)
		if got, err := trigger.Encode(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%+v: %x, %v", trigger, got, err)
		}
		if got, err := DecodeTrigger(want); err != nil || !cmp.Equal(got, trigger) {
			t.Errorf("%s: %+v, %v", octets, got, err)
		}
	}
	for n, fits := range map[int]bool{0: false, 20: true, 21: false} {
		if _, err := (Trigger{Keys: make([]dedupe.Key, n)}).Encode(); fits != (err == nil) {
			t.Errorf("%d keys: %v", n, err)
		}
	}
	for _, header := range []string{"1040", "10e0", "1ac0"} {
		if got, err := DecodeTrigger(zeroPadded(t, header)); err == nil {
			t.Errorf("%s: %+v", header, got)
		}
	}
}

func FuzzCoordinates(f *testing.F) {
	f.Add(unhex(f, "100c1e 3028caaaaa261d900140 204c0000000000080000200000fffffffffff0"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := DecodeCoordinates(data)
		if err != nil || len(data) > maxCoordinates {
			return
		}
		again, err := c.Encode()
		if back, _ := DecodeCoordinates(again); err != nil || !cmp.Equal(back, c) {
			t.Fatalf("%+v becomes %+v, %v", c, back, err)
		}
	})
}

func FuzzTrigger(f *testing.F) {
	f.Add(zeroPadded(f, "2140 11123001 111f0002"))
	f.Fuzz(func(t *testing.T, content []byte) {
		trigger, err := DecodeTrigger(content)
		if err != nil {
			return
		}
		if again, err := trigger.Encode(); err != nil || !bytes.HasPrefix(content[3:], again[3:3+4*len(trigger.Keys)]) {
			t.Fatalf("%+v: %x, %v", trigger, again, err)
		}
	})
}
