package cbs

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

type androidVectors struct {
	Texts []struct {
		DCS                      uint8
		Text, Language, Contents string
	} `json:"cb_data"`
	Coordinates []struct {
		Hex    string
		Circle *struct {
			Lat, Lon float64
			Radius   float64 `json:"radius_m"`
		}
		Polygon [][2]float64
		MaxWait *uint8 `json:"max_wait_s"`
	}
}

func android(t *testing.T) (v androidVectors) {
	t.Helper()
	if err := json.Unmarshal(testenv.ThirdParty(t, "android-cell-broadcast.json"), &v); err != nil || len(v.Texts) == 0 || len(v.Coordinates) == 0 {
		t.Fatalf("no vectors: %v", err)
	}
	return v
}

func TestAndroidTexts(t *testing.T) {
	encoded := 0
	for _, v := range android(t).Texts {
		want := unhex(t, v.Contents)
		got, err := Decode(v.DCS, want)
		if err != nil || got.Body != v.Text || v.Language != "" && got.Language != v.Language {
			t.Errorf("%#x: %+v, %v; want %q", v.DCS, got, err, v.Text)
		}
		// The others break pages early, pad with zeros, or spell out a language
		// that has a coding scheme of its own.
		if got.Pages == 1 && v.DCS != dcsGSM7Prefixed && !bytes.Contains(want, make([]byte, 3)) {
			encoded++
			if _, content, err := Encode(v.Text, Options{Language: v.Language}); err != nil || !bytes.Equal(content, want) {
				t.Errorf("%q encodes as\n%x, %v; want\n%x", v.Text, content, err, want)
			}
		}
	}
	if encoded < 4 {
		t.Errorf("only %d texts were encoded", encoded)
	}
}

func TestAndroidCoordinates(t *testing.T) {
	for _, v := range android(t).Coordinates {
		want := Coordinates{MaxWait: v.MaxWait}
		if c := v.Circle; c != nil {
			want.Circles = []Circle{{cells.Position{Lat: c.Lat, Lon: c.Lon}, c.Radius}}
		}
		if v.Polygon != nil {
			want.Polygons = []Polygon{ring(v.Polygon...)}
		}
		data := unhex(t, v.Hex)
		if got, err := DecodeCoordinates(data); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%s: %+v, %v; want %+v", v.Hex, got, err, want)
		}
		if got, err := want.Encode(); err != nil || !bytes.Equal(got, data) {
			t.Errorf("%+v: %x, %v; want %s", want, got, err, v.Hex)
		}
	}
}
