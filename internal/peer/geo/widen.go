package geo

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// Shapes are widened on a grid of pixels. Unlike moving their edges, that cannot
// go wrong where they overlap, touch or cross themselves, as real ones do.

const (
	pixelsPerTolerance = 6
	// The most pixels across the shapes, and along their outlines.
	maxAcross, maxAlong = 1500, 1_000_000
)

func finestPixel(rings orb.Polygon, size float64) float64 {
	return max(size/maxAcross, planar.Length(rings)/maxAlong)
}

type pixel uint8

const (
	unknown pixel = iota
	outline
	outside
)

type grid struct {
	origin orb.Point
	size   float64
	width  int
	pixels []pixel
}

// widen returns the outer borders of all that lies within a distance of the
// rings, or is enclosed by them.
func widen(rings orb.Polygon, bound orb.Bound, distance, size float64) []orb.Ring {
	// An edge is sampled every half pixel, so a quarter may lie beyond a sample.
	reach := int(math.Ceil(distance/size + 0.25))
	bound = bound.Pad(float64(reach+2) * size)
	g := &grid{origin: bound.Min, size: size, width: int((bound.Max[0]-bound.Min[0])/size) + 1}
	g.pixels = make([]pixel, g.width*(int((bound.Max[1]-bound.Min[1])/size)+1))
	for _, ring := range rings {
		for i := range ring {
			g.draw(ring[max(i-1, 0)], ring[i])
		}
	}
	g.spread(1, reach)
	g.spread(g.width, reach)
	g.fillOutside()
	return g.borders()
}

func (g *grid) draw(from, to orb.Point) {
	steps := math.Floor(2*planar.Distance(from, to)/g.size) + 1
	for i := 0.0; i <= steps; i++ {
		x, y := from[0]+(to[0]-from[0])*i/steps, from[1]+(to[1]-from[1])*i/steps
		g.pixels[int((y-g.origin[1])/g.size)*g.width+int((x-g.origin[0])/g.size)] = outline
	}
}

// spread thickens the outline by reach pixels both ways along one axis.
func (g *grid) spread(stride, reach int) {
	wider := make([]pixel, len(g.pixels))
	for at, p := range g.pixels {
		for i := -reach; p == outline && i <= reach; i++ {
			wider[at+i*stride] = outline
		}
	}
	g.pixels = wider
}

func (g *grid) fillOutside() {
	g.pixels[0] = outside
	for queue := []int32{0}; len(queue) > 0; queue = queue[1:] {
		at := int(queue[0])
		// A step past the end of a row lands in the next row's margin, which is outside too.
		for _, next := range [...]int{at + 1, at - 1, at + g.width, at - g.width} {
			if next >= 0 && next < len(g.pixels) && g.pixels[next] == unknown {
				g.pixels[next], queue = outside, append(queue, int32(next))
			}
		}
	}
}

// borders walks anticlockwise around each part that is not outside. A corner has
// the number of the pixel to its north-east.
func (g *grid) borders() (rings []orb.Ring) {
	// By heading (east, north, west, south): the next corner, and the pixel ahead on the left.
	step, left := [4]int{1, g.width, -1, -g.width}, [4]int{0, -1, -1 - g.width, -g.width}
	inside := func(at int) bool { return g.pixels[at] != outside }
	walked := map[int]bool{}
	for start := g.width; start < len(g.pixels); start++ {
		if !inside(start) || inside(start-g.width) || walked[start] {
			continue
		}
		ring := orb.Ring{g.corner(start)}
		for at, heading := start, 0; heading != 0 || !walked[at]; {
			if heading == 0 {
				walked[at] = true
			}
			at += step[heading]
			if right := (heading + 3) % 4; !inside(at + left[heading]) {
				heading = (heading + 1) % 4
			} else if inside(at + left[right]) {
				heading = right
			} else {
				continue
			}
			ring = append(ring, g.corner(at))
		}
		rings = append(rings, ring)
	}
	return rings
}

func (g *grid) corner(at int) orb.Point {
	return orb.Point{g.origin[0] + float64(at%g.width)*g.size, g.origin[1] + float64(at/g.width)*g.size}
}
