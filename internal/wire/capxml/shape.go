package capxml

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// maxRadiusKm is half the way round the Earth.
const maxRadiusKm = 20016

type areaXML struct {
	Description string   `xml:"areaDesc"`
	Polygons    []string `xml:"polygon"`
	Circles     []string `xml:"circle"`
	Geocodes    []Value  `xml:"geocode"`
}

// area passes over an empty shape, which some agencies send beside geocodes.
func (r *reader) area(x areaXML) Area {
	a := Area{Description: strings.TrimSpace(x.Description), Geocodes: trimmed(x.Geocodes)}
	for i, text := range x.Polygons {
		if r.corners += strings.Count(text, ","); r.corners > MaxCorners {
			r.fail("", "the polygons have more than the limit of %d corners", MaxCorners)
			return a
		}
		if polygon, err := parsePolygon(text); err != nil {
			a.Faults = append(a.Faults, fmt.Errorf("polygon %d: %w", i+1, err))
		} else if polygon != nil {
			a.Shapes.Polygons = append(a.Shapes.Polygons, polygon)
		}
	}
	for i, text := range x.Circles {
		if strings.TrimSpace(text) == "" {
			continue
		}
		if circle, err := parseCircle(text); err != nil {
			a.Faults = append(a.Faults, fmt.Errorf("circle %d: %w", i+1, err))
		} else {
			a.Shapes.Circles = append(a.Shapes.Circles, circle)
		}
	}
	return a
}

// parsePolygon also takes a ring that does not repeat its first corner.
func parsePolygon(text string) (polygon cbs.Polygon, err error) {
	if polygon, err = input.ParseEach(strings.Fields(strings.ReplaceAll(text, ", ", ",")), parsePosition); err != nil || len(polygon) == 0 {
		return nil, err
	}
	polygon = slices.Compact(polygon)
	if last := len(polygon) - 1; last > 0 && polygon[0] == polygon[last] {
		polygon = polygon[:last]
	}
	if len(polygon) < 3 {
		return nil, errors.New("it has fewer than 3 different corners, and so encloses no area")
	}
	return polygon, nil
}

func parseCircle(text string) (cbs.Circle, error) {
	fields := strings.Fields(strings.ReplaceAll(text, ", ", ","))
	if len(fields) != 2 {
		return cbs.Circle{}, fmt.Errorf("%s is not LAT,LON and a radius in km", input.Quote(text))
	}
	km, ok := parseNumber(fields[1], maxRadiusKm)
	switch {
	case !ok || km < 0:
		return cbs.Circle{}, fmt.Errorf("%s is not a radius from 0 to %d km", input.Quote(fields[1]), maxRadiusKm)
	case km == 0:
		return cbs.Circle{}, errors.New("its radius is 0, so it marks a point and encloses no area")
	}
	centre, err := parsePosition(fields[0])
	return cbs.Circle{Centre: centre, Radius: 1000 * km}, err
}

func parsePosition(text string) (cells.Position, error) {
	latText, lonText, _ := strings.Cut(text, ",")
	lat, latOK := parseNumber(latText, 90)
	lon, lonOK := parseNumber(lonText, 180)
	if !latOK || !lonOK {
		return cells.Position{}, fmt.Errorf("%s is not a latitude (-90 to 90), a comma and a longitude (-180 to 180)", input.Quote(text))
	}
	return cells.Position{Lat: lat, Lon: lon}, nil
}

// parseNumber reads a number from -most to most, which NaN is not.
func parseNumber(text string, most float64) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && v >= -most && v <= most
}
