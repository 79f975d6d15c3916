package capxml

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// drill is the sample alert, with each old text replaced by the next.
func drill(t testing.TB, changes ...string) string {
	return strings.NewReplacer(changes...).Replace(string(testenv.Read(t, "testdata/inputs/alert-cap.xml")))
}

func TestEncodingsAndLineEndsGiveOneResult(t *testing.T) {
	corner := cells.Position{Lat: 10, Lon: 20}
	want := &Alert{
		Reference: Reference{"drill@example.org", "drill-1", time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)},
		Status:    Test, Type: TypeAlert, Scope: "Public",
		Infos: []Info{{
			Language: "en-GB", Event: "Drill", Urgency: "Unknown", Severity: "Minor", Certainty: "Unknown", Description: "Tylko\nćwiczenia & próba.",
			Areas: []Area{{Description: "Test field", Shapes: cbs.Coordinates{
				Polygons: []cbs.Polygon{{corner, {Lat: 10.1, Lon: 20}, {Lat: 10.1, Lon: 20.1}}}, Circles: []cbs.Circle{{Centre: corner, Radius: 25e3}},
			}}},
		}},
	}
	for _, c := range []struct {
		declared string
		encoding encoding.Encoding
	}{
		{"UTF-8", unicode.UTF8}, {"UTF-8", unicode.UTF8BOM}, {"utf-16", unicode.UTF8},
		{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}, {"UTF-8", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"ISO-8859-2", charmap.ISO8859_2}, {"windows-1250", charmap.Windows1250},
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			text := `<?xml version="1.0" encoding="` + c.declared + "\"?>\n" + drill(t, "Drill only.", "Tylko\nćwiczenia &amp; próba.")
			data, err := c.encoding.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			got, err := Read("a.xml", data)
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%v declared as %s, %q: %v\n%s", c.encoding, c.declared, lineEnd, err, diff)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for want, text := range map[string]string{
		"DOCTYPE":                          `<!DOCTYPE alert [<!ENTITY x SYSTEM "file:///nowhere">]>` + drill(t, "Drill only.", "&x;"),
		"invalid character entity &x;":     drill(t, "Drill only.", "&x;"),
		"the XML is broken":                drill(t, "</alert>", ""),
		"not XML":                          "name: a scenario",
		"more XML follows":                 drill(t) + drill(t),
		"out of its feed":                  "<feed>" + drill(t) + "</feed>",
		"cap:1.0":                          drill(t, "cap:1.2", "cap:1.0"),
		"declares no other encoding":       drill(t, "Drill only.", "pr\xf3ba"),
		"is not known":                     `<?xml version="1.0" encoding="morse"?>` + drill(t),
		"no <identifier>":                  drill(t, "drill-1", " "),
		`<status> is "Real"`:               drill(t, ">Test<", ">Real<"),
		"its offset from UTC":              drill(t, "+00:00", ""),
		"SENDER,IDENTIFIER,SENT":           drill(t, "<info>", "<references>drill-0</references><info>"),
		"limit of 8 MiB":                   drill(t, "Drill only.", strings.Repeat("x", MaxSize)),
		"limit of 50000 elements":          drill(t, "<info>", strings.Repeat("<code/>", MaxElements)+"<info>"),
		"nested 32 deep":                   drill(t, "<info>", strings.Repeat("<a>", MaxDepth)+"<info>"),
		"more than the limit of 200000 co": drill(t, "<polygon>", "<polygon>"+strings.Repeat("1,1 ", MaxCorners)),
	} {
		_, err := Read("a.xml", []byte(text))
		if e, ok := errors.AsType[*input.Error](err); !ok || e.File != "a.xml" || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUnusableShapesAreNamed(t *testing.T) {
	for want, change := range map[string][]string{
		"polygon 1: it has fewer than 3":   {" 10.1,20.1", ""},
		`polygon 1: "100,20.1" is not`:     {"10.1,20.1", "100,20.1"},
		`polygon 1: "NaN,20.1" is not`:     {"10.1,20.1", "NaN,20.1"},
		"circle 1: its radius is 0":        {"25.0", "0"},
		`circle 1: "-1" is not a radius`:   {"25.0", "-1"},
		`circle 1: "10.0,20.0" is not LAT`: {" 25.0", ""},
	} {
		a, err := Read("a.xml", []byte(drill(t, change...)))
		if err != nil {
			t.Fatal(err)
		}
		area := a.Infos[0].Areas[0]
		if !strings.Contains(fmt.Sprint(area.Faults), want) || len(area.Shapes.Polygons)+len(area.Shapes.Circles) != 1 {
			t.Errorf("got %+v, want %q", area, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(drill(f)))
	f.Add([]byte(`<?xml version="1.0" encoding="shift_jis"?>` + drill(f, "<info>", "<references>a,b,2026-01-01T00:00:00-00:00</references><info>")))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := Read("a.xml", data)
		if err != nil {
			if _, ok := errors.AsType[*input.Error](err); !ok {
				t.Fatalf("%T: %v", err, err)
			}
			return
		}
		for _, info := range a.Infos {
			for _, area := range info.Areas {
				for _, polygon := range area.Shapes.Polygons {
					if _, err := (cbs.Coordinates{Polygons: []cbs.Polygon{polygon[:min(len(polygon), 100)]}}).Encode(); err != nil {
						t.Fatal(err)
					}
				}
			}
		}
	})
}
