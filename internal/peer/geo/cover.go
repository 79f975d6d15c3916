package geo

import (
	"errors"
	"math"
	"slices"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/simplify"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// margin is how far, in degrees, shapes grow so that they still cover the alert
// after their corners have moved to the grid of the coordinates.
const margin = 1.2e-4

// ErrTooWide is the error for shapes that Cover cannot simplify.
var ErrTooWide = errors.New("the shapes reach a pole, or span more than 160 degrees of longitude")

// Covering is shapes that fit the Warning Area Coordinates.
type Covering struct {
	cbs.Coordinates
	// Simplified is set if the shapes had to lose corners, or to be joined.
	Simplified bool
	// Original is the size of the alert's area and Added its growth, in km².
	Original, Added float64
}

// Cover returns shapes that can be encoded and that, as a phone decodes them,
// hold every place of the given ones.
func Cover(shapes cbs.Coordinates) (Covering, error) {
	c := Covering{Coordinates: cbs.Coordinates{MaxWait: shapes.MaxWait}}
	if !shapes.HasShapes() {
		return c, nil
	}
	p := newPlane(shapes)
	if grown, ok := p.grow(shapes); ok {
		c.Coordinates = grown
	} else {
		var err error
		if c.Coordinates, err = p.simplify(shapes); err != nil {
			return c, err
		}
		c.Simplified = true
	}
	c.Original = SquareKm(shapes)
	c.Added = max(SquareKm(c.Coordinates)-c.Original, 0)
	return c, nil
}

// plane is a map on which edges stay straight and a step east is about as long
// as a step north. Its unit is a degree of latitude.
type plane struct{ lon, scale float64 }

func newPlane(shapes cbs.Coordinates) plane {
	var p cells.Position
	if len(shapes.Polygons) > 0 && len(shapes.Polygons[0]) > 0 {
		p = shapes.Polygons[0][0]
	} else if len(shapes.Circles) > 0 {
		p = shapes.Circles[0].Centre
	}
	return plane{p.Lon, max(math.Cos(p.Lat*radian), 0.1)}
}

func (p plane) ring(polygon cbs.Polygon) orb.Ring {
	ring := ringOf(polygon, p.lon)
	for i := range ring {
		ring[i][0] *= p.scale
	}
	return slices.Compact(ring)
}

func (p plane) polygon(ring orb.Ring) cbs.Polygon {
	polygon := make(cbs.Polygon, len(ring)-1)
	for i := range polygon {
		polygon[i] = cells.Position{Lat: ring[i][1], Lon: math.Remainder(ring[i][0]/p.scale, 360)}
	}
	return polygon
}

// grow keeps every shape and moves its outline out by the margin. It reports
// false if the result does not fit, or does not cover the shapes.
func (p plane) grow(shapes cbs.Coordinates) (cbs.Coordinates, bool) {
	grown := cbs.Coordinates{MaxWait: shapes.MaxWait}
	for _, c := range shapes.Circles {
		grown.Circles = append(grown.Circles, cbs.Circle{Centre: c.Centre, Radius: c.Radius + margin*degree})
	}
	for _, polygon := range shapes.Polygons {
		grown.Polygons = append(grown.Polygons, p.polygon(offset(p.ring(polygon))))
	}
	octets, err := grown.Encode()
	if err != nil {
		return grown, false
	}
	decoded, err := cbs.DecodeCoordinates(octets)
	for i, outer := range decoded.Polygons {
		inner := shapes.Polygons[i]
		if !outer.Contains(inner[0]) || intersect(p.ring(outer), p.ring(inner)) {
			return grown, false
		}
	}
	return grown, err == nil
}

// offset moves each edge of a ring out by the margin. A corner that turns back
// on itself ends up far away or undefined, which grow then rejects.
func offset(ring orb.Ring) orb.Ring {
	side, corners := float64(ring.Orientation()), len(ring)-1
	normal := func(edge int) orb.Point {
		dx, dy := ring[edge+1][0]-ring[edge][0], ring[edge+1][1]-ring[edge][1]
		length := math.Hypot(dx, dy)
		return orb.Point{side * dy / length, -side * dx / length}
	}
	moved := make(orb.Ring, len(ring))
	for i := range corners {
		a, b := normal((i+corners-1)%corners), normal(i)
		reach := margin / max(1+a[0]*b[0]+a[1]*b[1], 1e-3)
		moved[i] = orb.Point{ring[i][0] + reach*(a[0]+b[0]), ring[i][1] + reach*(a[1]+b[1])}
	}
	moved[corners] = moved[0]
	return moved
}

// intersect reports whether an edge of one ring meets an edge of the other.
func intersect(a, b orb.Ring) bool {
	straddles := func(edge, other []orb.Point) bool {
		side := func(p orb.Point) float64 {
			return (edge[1][0]-edge[0][0])*(p[1]-edge[0][1]) - (edge[1][1]-edge[0][1])*(p[0]-edge[0][0])
		}
		return side(other[0])*side(other[1]) <= 0
	}
	for i := range len(a) - 1 {
		for j := range len(b) - 1 {
			if straddles(a[i:], b[j:]) && straddles(b[j:], a[i:]) {
				return true
			}
		}
	}
	return false
}

// simplify widens the shapes by some tolerance, and then lets Douglas-Peucker
// move the outline by no more than that, so that it never cuts into the shapes.
// It takes the smallest tolerance whose result fits.
func (p plane) simplify(shapes cbs.Coordinates) (cbs.Coordinates, error) {
	var best cbs.Coordinates
	var rings orb.Polygon
	for _, polygon := range shapes.Polygons {
		rings = append(rings, p.ring(polygon))
	}
	for _, c := range shapes.Circles {
		rings = append(rings, p.ring(circleOutline(c, 1.002))) // the edges cut inside the corners
	}
	bound := rings[0].Bound()
	for _, ring := range rings {
		bound = bound.Union(ring.Bound())
	}
	if bound.Max[1] > 89 || bound.Min[1] < -89 || (bound.Max[0]-bound.Min[0])/p.scale > 160 {
		return best, ErrTooWide
	}
	size := max(bound.Max[0]-bound.Min[0], bound.Max[1]-bound.Min[1], 64*margin)
	finest := max(pixelsPerTolerance*finestPixel(rings, size), margin)
	try := func(tolerance float64) (fits bool) {
		next := cbs.Coordinates{MaxWait: shapes.MaxWait}
		for _, outline := range widen(rings, bound, tolerance+margin, tolerance/pixelsPerTolerance) {
			next.Polygons = append(next.Polygons, p.polygon(simplify.DouglasPeucker(tolerance).Ring(outline)))
		}
		// A phone would take an edge of half the globe the other way round.
		span := (bound.Max[0] - bound.Min[0] + 4*(tolerance+margin)) / p.scale
		_, tooLarge := next.Encode()
		if fits = tooLarge == nil && span < 180; fits {
			best = next
		}
		return fits
	}
	// A fine grid is costly, so the search comes down from above.
	fitting := max(size/8, finest)
	for !try(fitting) {
		if fitting /= 2; fitting < finest {
			return best, ErrTooWide
		}
	}
	for step := 2.0; step > 1.05; {
		if next := fitting / step; next >= finest && try(next) {
			fitting = next
			if step == 2 {
				continue
			}
		}
		step = math.Sqrt(step)
	}
	return best, nil
}

// circleOutline returns a polygon whose corners lie on a circle, grown by a factor.
func circleOutline(c cbs.Circle, factor float64) cbs.Polygon {
	const corners = 180
	radius := factor * c.Radius * orb.EarthRadius / earthRadius // orb's Earth is a little larger
	polygon := make(cbs.Polygon, corners)
	for i := range polygon {
		p := orbgeo.PointAtBearingAndDistance(orb.Point{c.Centre.Lon, c.Centre.Lat}, float64(i)*360/corners, radius)
		polygon[i] = cells.Position{Lat: p[1], Lon: p[0]}
	}
	return polygon
}
