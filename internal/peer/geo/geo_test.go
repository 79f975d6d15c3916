package geo

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// The tests judge with cbs.Coordinates.Contains, the phone's own geometry, which
// shares no code with this package.

func near(r *rand.Rand, p cells.Position, degrees float64) cells.Position {
	return cells.Position{Lat: p.Lat + degrees*(2*r.Float64()-1), Lon: math.Remainder(p.Lon+degrees*(2*r.Float64()-1), 360)}
}

// coast is a ragged polygon. With tangle, it also crosses itself.
func coast(r *rand.Rand, centre cells.Position, degrees float64, corners int, tangle float64) (polygon cbs.Polygon) {
	reach := 0.7
	for i := range corners {
		reach = min(max(reach+r.NormFloat64()/math.Sqrt(float64(corners)), 0.2), 1)
		angle := 2*math.Pi*float64(i)/float64(corners) + tangle*r.NormFloat64()
		north, east := math.Sincos(angle)
		polygon = append(polygon, cells.Position{Lat: centre.Lat + degrees*reach*north, Lon: math.Remainder(centre.Lon+degrees*reach*east, 360)})
	}
	return polygon
}

// randomShapes lie on the 180th meridian for every second seed.
func randomShapes(seed uint64, mostCorners int) (r *rand.Rand, shapes cbs.Coordinates, centre cells.Position, degrees float64) {
	r = rand.New(rand.NewPCG(seed, 1))
	centre, degrees = cells.Position{Lat: 140*r.Float64() - 70, Lon: 360*r.Float64() - 180}, 5*math.Pow(10, -3*r.Float64())
	if seed%2 == 0 {
		centre.Lon = 180
	}
	for range 1 + r.IntN(3) {
		corners := 2 + int(math.Pow(float64(mostCorners), r.Float64()))
		shapes.Polygons = append(shapes.Polygons, coast(r, near(r, centre, degrees), degrees, corners, float64(r.IntN(3)/2)/10))
	}
	for range r.IntN(3) {
		shapes.Circles = append(shapes.Circles, cbs.Circle{Centre: near(r, centre, degrees), Radius: r.Float64() * degrees * degree / 3})
	}
	return r, shapes, centre, degrees
}

// along calls visit for that many places on each edge.
func along(polygon cbs.Polygon, places int, visit func(cells.Position)) {
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		for step := range places {
			t := float64(step) / float64(places)
			visit(cells.Position{Lat: from.Lat + t*(to.Lat-from.Lat), Lon: math.Remainder(from.Lon+t*math.Remainder(to.Lon-from.Lon, 360), 360)})
		}
	}
}

func TestCoverHoldsEveryPlace(t *testing.T) {
	simplified, inside := 0, 0
	for seed := range uint64(24) {
		r, shapes, centre, degrees := randomShapes(seed, 3000)
		c, err := Cover(shapes)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		octets, err := c.Encode()
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		onAir, _ := cbs.DecodeCoordinates(octets)
		check := func(p cells.Position) {
			if !onAir.Contains(p) {
				t.Fatalf("seed %d: %v is in the alert, but not in the coordinates", seed, p)
			}
		}
		for _, polygon := range shapes.Polygons {
			along(polygon, 3, check)
		}
		for _, circle := range shapes.Circles {
			along(circleOutline(circle, 1), 1, check)
		}
		for range 300 {
			if p := near(r, centre, 2*degrees); shapes.Contains(p) {
				inside++
				check(p)
			}
		}
		if c.Simplified {
			simplified++
		}
	}
	if simplified < 4 || simplified > 20 || inside < 400 {
		t.Errorf("the cases are lopsided: %d of 24 simplified, %d places inside", simplified, inside)
	}
}

// The long outline is so ragged that it has more inlets than the field has corners.
func TestCoverAddsLittle(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for corners, most := range map[int]float64{20: 0.002, 8000: 0.25} {
		c, err := Cover(cbs.Coordinates{Polygons: []cbs.Polygon{coast(r, cells.Position{Lat: 50, Lon: 9}, 1, corners, 0)}})
		if err != nil || c.Added <= 0 || c.Added > most*c.Original || c.Simplified != (corners > 185) {
			t.Errorf("%d corners: %.1f km² added to %.1f, simplified %t, %v", corners, c.Added, c.Original, c.Simplified, err)
		}
	}
}

func TestCoverRefusesAPole(t *testing.T) {
	var ring cbs.Polygon
	for lon := -180.0; lon < 180; lon++ {
		ring = append(ring, cells.Position{Lat: 80, Lon: lon})
	}
	shapes := cbs.Coordinates{Polygons: []cbs.Polygon{ring}}
	if _, err := Cover(shapes); !errors.Is(err, ErrTooWide) {
		t.Error(err)
	}
	for lat, want := range map[float64]bool{85: true, 79.995: true, 79.9: false} {
		if got := NewArea(shapes).Touches(cbs.Circle{Centre: cells.Position{Lat: lat, Lon: 100}, Radius: 1000}); got != want {
			t.Errorf("a cell at %g N: got %t", lat, got)
		}
	}
}

// touchesByBruteForce tries places along every edge, and every circle.
func touchesByBruteForce(shapes cbs.Coordinates, cell cbs.Circle) bool {
	touches := shapes.Contains(cell.Centre)
	for _, c := range shapes.Circles {
		touches = touches || cbs.Circle{Centre: c.Centre, Radius: c.Radius + cell.Radius}.Contains(cell.Centre)
	}
	for _, polygon := range shapes.Polygons {
		along(polygon, 1+3000/len(polygon), func(p cells.Position) { touches = touches || cell.Contains(p) })
	}
	return touches
}

func TestTouchesAgreesWithBruteForce(t *testing.T) {
	byRadiusAlone := 0
	for seed := range uint64(20) {
		r, shapes, centre, degrees := randomShapes(seed, 100)
		area := NewArea(shapes)
		for range 60 {
			cell := cbs.Circle{Centre: near(r, centre, 2*degrees), Radius: (0.1 + r.Float64()/4) * degrees * degree}
			got := area.Touches(cell)
			// The places that brute force tries are a little apart.
			slack := cbs.Circle{Centre: cell.Centre, Radius: 1.002 * cell.Radius}
			if got && !touchesByBruteForce(shapes, slack) || !got && touchesByBruteForce(shapes, cell) {
				t.Fatalf("seed %d: Touches(%v) = %t", seed, cell, got)
			}
			if got && !shapes.Contains(cell.Centre) {
				byRadiusAlone++
			}
		}
	}
	if byRadiusAlone < 50 {
		t.Errorf("only %d cells touch an area from outside", byRadiusAlone)
	}
}

func TestSquareKm(t *testing.T) {
	box := cbs.Polygon{{Lat: 0, Lon: 179.5}, {Lat: 0, Lon: -179.5}, {Lat: 1, Lon: -179.5}, {Lat: 1, Lon: 179.5}}
	circle := cbs.Circle{Centre: cells.Position{Lat: 60}, Radius: 10e3}
	for want, shapes := range map[float64]cbs.Coordinates{
		12363.7: {Polygons: []cbs.Polygon{box, box}},
		314.16:  {Circles: []cbs.Circle{circle}},
	} {
		if got := SquareKm(shapes); math.Abs(got/want-1) > 0.001 {
			t.Errorf("got %g km², want %g", got, want)
		}
	}
}

func BenchmarkTouches300000Cells(b *testing.B) {
	r, centre := rand.New(rand.NewPCG(1, 1)), cells.Position{Lat: 50, Lon: 9}
	shapes := cbs.Coordinates{Polygons: []cbs.Polygon{coast(r, centre, 3, 8000, 0)}}
	plan := make([]cbs.Circle, 300_000)
	for i := range plan {
		plan[i] = cbs.Circle{Centre: near(r, centre, 3), Radius: 1000}
	}
	for b.Loop() {
		area := NewArea(shapes)
		for _, cell := range plan {
			area.Touches(cell)
		}
	}
}
