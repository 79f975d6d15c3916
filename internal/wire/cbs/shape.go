package cbs

import (
	"math"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// earthRadius is the mean radius in metres.
const earthRadius = 6371008.8

// Circle is all places within a distance of its centre.
type Circle struct {
	Centre cells.Position
	// Radius is in metres.
	Radius float64
}

// Polygon is a ring of corners; the last joins the first. An edge is straight in
// latitude and longitude and takes the shorter way round the Earth.
type Polygon []cells.Position

// Coordinates is the Warning Area Coordinates: where phones show a warning.
type Coordinates struct {
	Circles  []Circle
	Polygons []Polygon
	// MaxWait is how many seconds a phone may take to find its position;
	// 255 leaves that to the phone.
	MaxWait *uint8
}

// HasShapes reports whether the coordinates limit a warning to an area.
func (c Coordinates) HasShapes() bool { return len(c.Circles)+len(c.Polygons) > 0 }

// Contains reports whether p is in any of the shapes.
func (c Coordinates) Contains(p cells.Position) bool {
	return slices.ContainsFunc(c.Circles, func(s Circle) bool { return s.Contains(p) }) ||
		slices.ContainsFunc(c.Polygons, func(s Polygon) bool { return s.Contains(p) })
}

// Contains measures along a great circle.
func (c Circle) Contains(p cells.Position) bool {
	const radian = math.Pi / 180
	north := math.Sin((p.Lat - c.Centre.Lat) * radian / 2)
	east := math.Sin((p.Lon - c.Centre.Lon) * radian / 2)
	haversine := north*north + math.Cos(p.Lat*radian)*math.Cos(c.Centre.Lat*radian)*east*east
	return 2*earthRadius*math.Asin(math.Sqrt(min(haversine, 1))) <= c.Radius
}

// Contains counts the edges that cross p's meridian between p and the pole that
// is farther from the polygon. That holds across the antimeridian, and for a
// ring around the nearer pole.
func (g Polygon) Contains(p cells.Position) bool {
	var latitudes float64
	var oddNorth, oddSouth bool
	for i, from := range g {
		latitudes += from.Lat
		to := g[(i+1)%len(g)]
		a, b := math.Remainder(from.Lon-p.Lon, 360), math.Remainder(to.Lon-p.Lon, 360)
		if (a > 0) == (b > 0) || math.Abs(a-b) > 180 {
			continue
		}
		if from.Lat+(to.Lat-from.Lat)*a/(a-b) > p.Lat {
			oddNorth = !oddNorth
		} else {
			oddSouth = !oddSouth
		}
	}
	if latitudes > 0 {
		return oddSouth
	}
	return oddNorth
}
