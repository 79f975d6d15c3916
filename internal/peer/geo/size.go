package geo

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// SquareKm measures the shapes, and counts a place in several of them once. It
// adds up some thousands of strips from south to north, which is right to about
// a thousandth.
func SquareKm(shapes cbs.Coordinates) (km2 float64) {
	const strips = 4096
	area, lon := &Area{}, newPlane(shapes).lon
	for _, polygon := range shapes.Polygons {
		area.polygons = append(area.polygons, newChain(ringOf(polygon, lon)))
	}
	for _, c := range shapes.Circles {
		area.polygons = append(area.polygons, newChain(ringOf(circleOutline(c, 1), lon)))
	}
	// Each shape brings its share of the strips, so that a small one is not missed.
	var cuts []float64
	for _, p := range area.polygons {
		share := max(strips/len(area.polygons), 2)
		for i := range share + 1 {
			cuts = append(cuts, p.bound.Min[1]+(p.bound.Max[1]-p.bound.Min[1])*float64(i)/float64(share))
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i := 1; i < len(cuts); i++ {
		height := (math.Sin(cuts[i]*radian) - math.Sin(cuts[i-1]*radian)) / radian
		km2 += area.width((cuts[i-1]+cuts[i])/2) * height * degree * degree / 1e6
	}
	return km2
}

// width is how many degrees of a parallel lie in the polygons.
func (a *Area) width(lat float64) (degrees float64) {
	var spans [][2]float64
	parallel := orb.Bound{Min: orb.Point{math.Inf(-1), lat}, Max: orb.Point{math.Inf(1), lat}}
	for _, polygon := range a.polygons {
		a.near = append(polygon.appendNear(a.near[:0], parallel), polygon.points[0])
		var crossings []float64
		for i, to := range a.near[1:] {
			if from := a.near[i]; (from[1] > lat) != (to[1] > lat) {
				crossings = append(crossings, from[0]+(to[0]-from[0])*(lat-from[1])/(to[1]-from[1]))
			}
		}
		slices.Sort(crossings)
		for pair := range slices.Chunk(crossings, 2) {
			spans = append(spans, [2]float64(pair))
		}
	}
	slices.SortFunc(spans, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	reached := math.Inf(-1)
	for _, span := range spans {
		degrees += max(span[1]-max(span[0], reached), 0)
		reached = max(reached, span[1])
	}
	return degrees
}
