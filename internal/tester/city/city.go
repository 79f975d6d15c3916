// Package city makes up a city and its alerts, with which the demo goes on after
// its story. Both are the same in every run.
package city

import (
	"cmp"
	"math"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/ran"
)

// Lengths are in kilometres.
const (
	halfWidth, halfHeight = 13.0, 8.2
	spacing, reach        = 1.1, 0.65
	kmPerDegree           = 111.195
)

// The city's node ids and TACs start above those of the story.
const firstNodeID, firstTAC = 101, 11

// A district, which is one node, is named by a word of each list.
var (
	nameStarts = [...]string{"oak", "mill", "stone", "ash", "fox", "kings"}
	nameEnds   = [...]string{"field", "bridge", "gate", "wood", "hill", "ford"}
)

// point is kilometres east and north of the city's centre.
type point struct{ x, y float64 }

func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// river is how far north the river runs at x.
func river(x float64) float64 { return -3.4 + 1.3*math.Sin(x/3.2) - 0.08*x }

// City is a made-up city with a river.
type City struct {
	// Nodes is those that the city adds to the ones that it was built around.
	Nodes []ran.NodeConfig

	centre    cells.Position
	districts []point // by node
	plan      []alert.Node
}

// Around builds a city around some nodes, whose cells all have positions. The new
// nodes take the first one's PLMN and slices.
func Around(old []ran.NodeConfig) *City {
	c := &City{}
	var taken []cells.Position
	for _, n := range old {
		for _, cell := range n.Cells {
			taken = append(taken, *cell.Position)
		}
	}
	for _, p := range taken {
		c.centre.Lat, c.centre.Lon = c.centre.Lat+p.Lat/float64(len(taken)), c.centre.Lon+p.Lon/float64(len(taken))
	}
	c.addDistricts(old[0])
	for _, site := range sites() {
		if !slices.ContainsFunc(taken, func(p cells.Position) bool { return c.pointOf(p).distance(site) < 0.85*spacing }) {
			i := c.districtAt(site)
			n, at := &c.Nodes[i], c.position(site)
			n.Cells = append(n.Cells, cells.Cell{ID: cells.ID(len(n.Cells) + 1), TAC: tacOf(c.districts[i]), Position: &at, RadiusKm: reach})
		}
	}
	for _, n := range slices.Concat(old, c.Nodes) {
		c.plan = append(c.plan, alert.Node{Name: n.Name, ID: n.ID, Cells: n.Cells})
	}
	return c
}

// Cells counts the cells of Nodes.
func (c *City) Cells() (count int) {
	for _, n := range c.Nodes {
		count += len(n.Cells)
	}
	return count
}

// addDistricts spreads the nodes evenly, like the seeds of a sunflower.
func (c *City) addDistricts(like ran.NodeConfig) {
	const all = len(nameStarts) * len(nameEnds)
	for i := range all {
		out, angle := 0.92*math.Sqrt((float64(i)+1.5)/float64(all)), float64(i)*math.Pi*(3-math.Sqrt(5))
		id := cells.NodeID{PLMN: like.ID.PLMN, RAT: cells.NR, Bits: 24, ID: uint32(firstNodeID + i)}
		if i%4 == 3 {
			id.RAT, id.Bits = cells.EUTRA, 20
		}
		name := nameStarts[i%len(nameStarts)] + nameEnds[(i+i/len(nameStarts))%len(nameEnds)]
		c.districts = append(c.districts, point{halfWidth * out * math.Cos(angle), halfHeight * out * math.Sin(angle)})
		c.Nodes = append(c.Nodes, ran.NodeConfig{Name: name, ID: id, Slices: like.Slices})
	}
}

// sites is a hexagonal grid within a ragged outline, but for the river.
func sites() (found []point) {
	for row := -10; row <= 10; row++ {
		for column := -14; column <= 14; column++ {
			p := point{spacing * (float64(column) + float64(row&1)/2), spacing * float64(row) * math.Sqrt(3) / 2}
			angle := math.Atan2(p.y/halfHeight, p.x/halfWidth)
			edge := 1 + 0.07*math.Sin(3*angle+1) + 0.05*math.Sin(7*angle)
			if math.Hypot(p.x/halfWidth, p.y/halfHeight) < edge && math.Abs(p.y-river(p.x)) > spacing/2 {
				found = append(found, p)
			}
		}
	}
	return found
}

// tacOf gives each quarter of the city a tracking area.
func tacOf(p point) cells.TAC {
	return firstTAC + cells.TAC(2*(math.Atan2(p.y, p.x)+math.Pi)/math.Pi)%4
}

func (c *City) districtAt(p point) int {
	return slices.Index(c.districts, slices.MinFunc(c.districts, func(a, b point) int { return cmp.Compare(a.distance(p), b.distance(p)) }))
}

func (c *City) kmPerLongitude() float64 { return kmPerDegree * math.Cos(c.centre.Lat*math.Pi/180) }

func (c *City) position(p point) cells.Position {
	return cells.Position{Lat: c.centre.Lat + p.y/kmPerDegree, Lon: c.centre.Lon + p.x/c.kmPerLongitude()}
}

func (c *City) pointOf(p cells.Position) point {
	return point{(p.Lon - c.centre.Lon) * c.kmPerLongitude(), (p.Lat - c.centre.Lat) * kmPerDegree}
}
