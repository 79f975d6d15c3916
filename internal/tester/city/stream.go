package city

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// An incident starts at each interval. Its warnings are concurrent and run out by
// themselves, so at most four are on air, and none ends a warning of the user's.
const (
	interval           = 12 * time.Second
	period, broadcasts = 2 * time.Second, 15
)

// The stream goes round these serial numbers, which no CAP alert is given. A message
// code starts at bit 4, above the update number (TS 23.041 9.4.1.2.1).
const firstSerial, lastSerial, nextCode dedupe.Serial = 0xe000, 0xefff, 0x10

// Sends reports whether a key is of the kind that a Stream uses.
func Sends(key dedupe.Key) bool { return key.Serial >= firstSerial && key.Serial <= lastSerial }

// The positions of the demo's AMFs.
const firstAMF, secondAMF = 0, 1

// step is one thing that happens in an incident. It has orders or an outage.
type step struct {
	// at counts from the incident's start.
	at  time.Duration
	say string
	// about, if set, is the warning that the step follows up. The user may have cancelled it.
	about  *dedupe.Key
	orders []cbcf.Order
	via    []int
	outage *outage
}

// outage is a cell that fails, and restarts after a while.
type outage struct {
	node   string
	cell   cells.ID
	length time.Duration
}

// Stream is an endless series of incidents. It does no I/O and reads no clock.
type Stream struct {
	city   *City
	random *rand.Rand
	count  int
}

// Stream returns the city's alerts. It needs a network with two AMFs.
func (c *City) Stream() *Stream { return &Stream{city: c, random: rand.New(rand.NewPCG(1, 2))} }

// next makes up an incident, whose steps are in order and end within the interval.
// The numbers of hazards and of plots have no common factor, so every pair comes up.
func (s *Stream) next() ([]step, error) {
	h, number := hazards[s.count%len(hazards)], s.count
	s.count++
	key := dedupe.Key{MessageID: h.id, Serial: firstSerial + dedupe.Serial(number)*nextCode%(lastSerial+1-firstSerial)}
	where := s.spot(h)
	first, parts, err := s.city.warn(key, h, h.text, where)
	if err != nil {
		return nil, err
	}
	second := step{about: &key, via: first.via}
	switch number % 4 {
	case 0:
		first.via, first.say = []int{firstAMF, secondAMF}, first.say+" through both AMFs"
		second.at, second.outage = 3*time.Second, s.city.outageNear(where.point)
	case 1:
		where.size *= 1.25
		if second, _, err = s.city.warn(dedupe.Key{MessageID: h.id, Serial: key.Serial + 1}, h, h.update, where); err != nil {
			return nil, err
		}
		second.at, second.about, second.say = 6*time.Second, &key, fmt.Sprintf("%s as an update, and cancels %s", second.say, key)
		err = second.cancel(key, parts)
	case 2:
		second.at, second.say = 8*time.Second, "cancels "+key.String()
		err = second.cancel(key, parts)
	case 3:
		second.at, second.orders, second.via = 4*time.Second, first.orders, []int{secondAMF}
		second.say = fmt.Sprintf("sends %s again, through the second AMF", key)
	}
	return []step{first, second}, err
}

// spot picks a place well inside the city, which heads roughly for its middle.
func (s *Stream) spot(h hazard) spot {
	between := func(low, high float64) float64 { return low + (high-low)*s.random.Float64() }
	p := point{between(-0.6, 0.6) * halfWidth, between(-0.45, 0.45) * halfHeight}
	if h.onRiver {
		p = point{p.x / 2, river(p.x / 2)}
	}
	return spot{p, math.Atan2(-p.y/2, -p.x) + between(-0.3, 0.3), between(1, 1.3)}
}

// warn chooses the cells as the CBCF does for a CAP alert.
func (c *City) warn(key dedupe.Key, h hazard, wording string, where spot) (step, []alert.Part, error) {
	chosen, err := alert.Where{Shapes: h.shape(c, where)}.Select(c.plan)
	if err != nil {
		return step{}, nil, err
	}
	district := c.Nodes[c.districtAt(where.point)].Name
	w := cbcf.Warning{
		Key: key, Text: fmt.Sprintf(wording, strings.ToUpper(district[:1])+district[1:]), TextOptions: cbs.Options{Language: "en"},
		Period: period, Broadcasts: broadcasts, Concurrent: true, Coordinates: chosen.Coordinates,
	}
	orders, err := alert.Orders(w, chosen.Parts)
	count, _ := alert.Count(chosen.Parts)
	return step{say: fmt.Sprintf("sends %s %q to %s", key, w.Text, text.Count(count, "cell")), orders: orders, via: []int{firstAMF}}, chosen.Parts, err
}

func (s *step) cancel(key dedupe.Key, parts []alert.Part) error {
	for _, cancel := range alert.Cancels(cbcf.Cancel{Key: key}, parts) {
		order, err := cancel.Order()
		if err != nil {
			return err
		}
		s.orders = append(s.orders, order)
	}
	return nil
}

// outageNear picks the nearest cell of a point's district.
func (c *City) outageNear(p point) *outage {
	n := c.Nodes[c.districtAt(p)]
	cell := slices.MinFunc(n.Cells, func(a, b cells.Cell) int {
		return cmp.Compare(c.pointOf(*a.Position).distance(p), c.pointOf(*b.Position).distance(p))
	})
	return &outage{n.Name, cell.ID, 5 * time.Second}
}
