package compose

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// ParseSerial reads a Serial Number.
func ParseSerial(s string) (dedupe.Serial, error) {
	n, err := input.ParseUint(s, 0, math.MaxUint16)
	return dedupe.Serial(n), err
}

// ParseWarningType reads an ETWS Warning Type. An empty text is none.
func ParseWarningType(s string) (*cbs.WarningType, error) {
	if s == "" {
		return nil, nil
	}
	kind, err := cbs.ParseWarningType(s)
	return &kind, err
}

// CheckContent refuses a warning that would show a phone nothing. The remedy
// names the flags or fields that give content.
func CheckContent(w cbcf.Warning, remedy string) error {
	if w.Text == "" && len(w.Content) == 0 && w.Type == nil {
		return input.Mistake("there is nothing to send", remedy)
	}
	return nil
}

// ParseMaxWait reads how long a phone may take to find its position, as a number
// of seconds or as a duration.
func ParseMaxWait(s string) (*uint8, error) {
	if n, err := input.ParseUint(strings.TrimSuffix(s, "s"), 0, math.MaxUint8); err == nil {
		return new(uint8(n)), nil
	}
	if d, err := input.ParseDuration(s); err == nil && d%time.Second == 0 && d <= math.MaxUint8*time.Second {
		return new(uint8(d / time.Second)), nil
	}
	return nil, input.Mistake(input.Quote(s)+" is not a whole number of seconds up to 255", "")
}

// ParsePolygon reads corners, each LAT,LON, with spaces between them.
func ParsePolygon(text string) (cbs.Polygon, error) {
	return input.ParseEach(strings.Fields(strings.ReplaceAll(text, ", ", ",")), parsePosition)
}

func parsePosition(text string) (cells.Position, error) {
	if strings.Count(text, ",") != 1 {
		return cells.Position{}, input.Mistake(input.Quote(text)+" is not a position", "write LAT,LON in degrees, such as 52.5,13.4")
	}
	latText, lonText, _ := strings.Cut(text, ",")
	lat, latErr := input.ParseFloat(input.Trim(latText), -90, 90)
	lon, lonErr := input.ParseFloat(input.Trim(lonText), -180, 180)
	return cells.Position{Lat: lat, Lon: lon}, cmp.Or(latErr, lonErr)
}

// ParseCircle reads LAT,LON,RADIUS. The radius needs its unit, because CAP gives
// it in kilometres and maps give it in metres.
func ParseCircle(text string) (cbs.Circle, error) {
	comma := strings.LastIndex(text, ",")
	radiusText, hasUnit := strings.CutSuffix(text[comma+1:], "m")
	if strings.Count(text, ",") != 2 || !hasUnit {
		return cbs.Circle{}, input.Mistake(input.Quote(text)+" is not a circle", "write LAT,LON,RADIUS with m or km, such as 52.5,13.4,5km")
	}
	radiusText, kilo := strings.CutSuffix(radiusText, "k")
	radius, radiusErr := input.ParseFloat(input.Trim(radiusText), 0, math.MaxUint32)
	if kilo {
		radius *= 1000
	}
	centre, err := parsePosition(text[:comma])
	return cbs.Circle{Centre: centre, Radius: radius}, cmp.Or(err, radiusErr)
}

// Remarks names what a warning asks for in vain. It is sent all the same, since
// that may be the test.
func Remarks(m *warning.Request) (remarks []string) {
	if len(m.Coordinates) > 0 && m.Key.MessageID.IsETWS() {
		remarks = append(remarks, "the coordinates will not be broadcast: a cell on the ground sends an ETWS warning without them, so every phone in it gets the warning (TS 23.041 9.4.3.2)")
	} else if len(m.Coordinates) > 0 && len(m.Content) == 0 {
		remarks = append(remarks, "the coordinates will not be broadcast: they travel with a text, and this warning has none")
	}
	return remarks
}
