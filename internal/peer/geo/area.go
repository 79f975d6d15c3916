// Package geo answers the two questions that a CBCF has about the shapes of an
// alert: which cells they touch, and which shapes cover them within the size of
// the Warning Area Coordinates.
//
// An edge is straight in latitude and longitude and takes the shorter way round
// the Earth, as it does for a phone (cbs.Polygon).
package geo

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

const (
	// earthRadius is the mean radius in metres, which phones use too.
	earthRadius = 6371008.8
	radian      = math.Pi / 180
	// degree is the metres in a degree of latitude.
	degree = earthRadius * radian
	// leafEdges is how many edges a chain holds before it is halved.
	leafEdges = 8
)

// Area is shapes, indexed for many questions. It is not safe for concurrent use.
type Area struct {
	circles  []cbs.Circle
	polygons []*chain
	near     orb.Ring // reused
}

// chain is a run of a polygon's edges, with the box around it.
type chain struct {
	points        []orb.Point
	bound         orb.Bound
	first, second *chain
}

// NewArea indexes the shapes.
func NewArea(shapes cbs.Coordinates) *Area {
	a := &Area{circles: shapes.Circles}
	for _, polygon := range shapes.Polygons {
		if len(polygon) > 0 {
			a.polygons = append(a.polygons, newChain(ringOf(polygon, polygon[0].Lon)))
		}
	}
	return a
}

// ringOf closes a polygon and lets its longitudes run on past the 180th meridian,
// starting within half a turn of lon. A ring around a pole is closed over it.
func ringOf(polygon cbs.Polygon, lon float64) orb.Ring {
	ring := make(orb.Ring, 0, len(polygon)+4)
	var latitudes float64
	for i := range len(polygon) + 1 {
		corner := polygon[i%len(polygon)]
		lon = corner.Lon + 360*math.Round((lon-corner.Lon)/360)
		ring, latitudes = append(ring, orb.Point{lon, corner.Lat}), latitudes+corner.Lat
	}
	if start := ring[0]; lon != start[0] {
		pole := math.Copysign(90, latitudes)
		ring = append(ring, orb.Point{lon, pole}, orb.Point{start[0], pole}, start)
	}
	return ring
}

func newChain(points []orb.Point) *chain {
	c := &chain{points: points}
	if half := len(points) / 2; len(points) > leafEdges+1 {
		c.first, c.second = newChain(points[:half+1]), newChain(points[half:])
		c.bound = c.first.bound.Union(c.second.bound)
	} else {
		c.bound = orb.MultiPoint(points).Bound()
	}
	return c
}

// appendNear adds the chain, less its last point, but cuts across the parts that
// stay out of a box. Seen from inside the box, the polygon is then the same.
func (c *chain) appendNear(ring orb.Ring, box orb.Bound) orb.Ring {
	switch {
	case !c.bound.Intersects(box):
		return append(ring, c.points[0])
	case c.first == nil:
		return append(ring, c.points[:len(c.points)-1]...)
	}
	return c.second.appendNear(c.first.appendNear(ring, box), box)
}

// Touches reports whether any place within a circle is in the area.
func (a *Area) Touches(cell cbs.Circle) bool {
	for _, c := range a.circles {
		reach := c.Radius + cell.Radius
		if math.Abs(c.Centre.Lat-cell.Centre.Lat)*degree <= reach && distance(c.Centre, cell.Centre) <= reach {
			return true
		}
	}
	north, east := extent(cell)
	for _, polygon := range a.polygons {
		if cell.Centre.Lat+north < polygon.bound.Min[1] || cell.Centre.Lat-north > polygon.bound.Max[1] {
			continue
		}
		lon := cell.Centre.Lon + 360*math.Ceil((polygon.bound.Min[0]-east-cell.Centre.Lon)/360)
		for ; lon-east <= polygon.bound.Max[0]; lon += 360 {
			box := orb.Bound{Min: orb.Point{lon - east, cell.Centre.Lat - north}, Max: orb.Point{lon + east, cell.Centre.Lat + north}}
			a.near = append(polygon.appendNear(a.near[:0], box), polygon.points[0])
			if planar.RingContains(a.near, orb.Point{lon, cell.Centre.Lat}) || crosses(a.near, box, cell) {
				return true
			}
		}
	}
	return false
}

// extent gives how many degrees a circle reaches from its centre.
func extent(c cbs.Circle) (north, east float64) {
	north = c.Radius / degree
	if math.Abs(c.Centre.Lat)+north >= 90 {
		return north, 180
	}
	return north, math.Asin(math.Sin(north*radian)/math.Cos(c.Centre.Lat*radian)) / radian
}

// crosses reports whether an edge of the ring enters the circle that box surrounds.
func crosses(ring orb.Ring, box orb.Bound, c cbs.Circle) bool {
	for _, line := range clip.LineString(box, orb.LineString(ring)) {
		for i := 1; i < len(line); i++ {
			if nearest(line[i-1], line[i], c.Centre) <= c.Radius {
				return true
			}
		}
	}
	return false
}

// nearest finds the least distance on the globe from an edge to p. An edge is no
// great circle, so there is no formula, and it narrows the place down instead.
func nearest(from, to orb.Point, p cells.Position) float64 {
	at := func(t float64) float64 {
		return distance(p, cells.Position{Lon: from[0] + t*(to[0]-from[0]), Lat: from[1] + t*(to[1]-from[1])})
	}
	low, high := 0.0, 1.0
	for range 16 {
		if middle := (low + high) / 2; at(middle) < at(middle+1e-6) {
			high = middle
		} else {
			low = middle
		}
	}
	return min(at(low), at(high))
}

// distance measures along a great circle, in metres.
func distance(a, b cells.Position) float64 {
	return orbgeo.DistanceHaversine(orb.Point{a.Lon, a.Lat}, orb.Point{b.Lon, b.Lat}) * earthRadius / orb.EarthRadius
}
