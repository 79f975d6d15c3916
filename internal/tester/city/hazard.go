package city

import (
	"math"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// hazard is a kind of alert. Its texts take the name of a district.
type hazard struct {
	id           dedupe.MessageID
	text, update string
	// onRiver puts the hazard on the river, wherever its spot is.
	onRiver bool
	shape   func(*City, spot) cbs.Coordinates
}

// spot is where a hazard is, which way it heads in radians, and its size, where 1 is usual.
type spot struct {
	point
	heading, size float64
}

// None is ETWS, since an ETWS warning would replace the user's own.
var hazards = [...]hazard{
	{4371, "The river has burst its banks near %s. Leave low ground now.", "The flood is spreading from %s. Stay on high ground.", true, (*City).banks},
	{4375, "Chemical fire in %s. Go indoors and close all windows.", "Smoke from the fire in %s is drifting further. Stay indoors.", false, (*City).plume},
	{4396, "An unexploded bomb was found in %s. Leave the area on foot.", "The cordon around %s has been widened. Keep away.", false, (*City).circle},
	{4376, "A storm with large hail is crossing %s. Take shelter.", "The storm over %s has grown. Stay in shelter.", false, (*City).front},
	{4396, "Tap water around %s is not safe. Boil it before you drink it.", "More streets around %s must boil their tap water.", false, (*City).twoCircles},
	{4372, "A wildfire is moving out of %s. Be ready to leave.", "The wildfire near %s is out of control. Leave now.", false, (*City).plume},
	{4381, "Exercise: the sirens in %s are being tested. There is no danger.", "Exercise: the siren test now goes beyond %s. There is no danger.", false, (*City).circle},
}

// at is the point that lies ahead of a spot and to its left, in units of its size.
func (s spot) at(ahead, left float64) point {
	sin, cos := math.Sincos(s.heading)
	return point{s.x + s.size*(ahead*cos-left*sin), s.y + s.size*(ahead*sin+left*cos)}
}

func (c *City) polygon(corners ...point) cbs.Coordinates {
	polygon := make(cbs.Polygon, len(corners))
	for i, p := range corners {
		polygon[i] = c.position(p)
	}
	return cbs.Coordinates{Polygons: []cbs.Polygon{polygon}}
}

func (c *City) circle(s spot) cbs.Coordinates {
	return cbs.Coordinates{Circles: []cbs.Circle{{Centre: c.position(s.point), Radius: 2400 * s.size}}}
}

func (c *City) twoCircles(s spot) cbs.Coordinates {
	return cbs.Coordinates{Circles: []cbs.Circle{
		{Centre: c.position(s.point), Radius: 2000 * s.size}, {Centre: c.position(s.at(4.5, 0)), Radius: 1400 * s.size},
	}}
}

func (c *City) plume(s spot) cbs.Coordinates {
	return c.polygon(s.at(-1, -0.5), s.at(2.5, -1.7), s.at(5.5, -2.1), s.at(7, -0.8), s.at(7, 1), s.at(5, 2.2), s.at(2, 1.5), s.at(-1, 0.5))
}

func (c *City) front(s spot) cbs.Coordinates {
	return c.polygon(s.at(-1.5, -4), s.at(1, -3.6), s.at(2.4, 0), s.at(1.2, 3.8), s.at(-1.4, 4.2), s.at(-0.8, 0))
}

// banks follows the river out along one side and back along the other.
func (c *City) banks(s spot) cbs.Coordinates {
	const steps = 12
	var corners []point
	for _, side := range [...]float64{1, -1} {
		for i := range steps + 1 {
			along := side * (2*float64(i)/steps - 1)
			x := s.x + 6*s.size*along
			corners = append(corners, point{x, river(x) + side*s.size*(2.4-1.6*along*along)})
		}
	}
	return c.polygon(corners...)
}
