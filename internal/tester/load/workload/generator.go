package workload

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

const (
	sentence = "This is a load test. No action is needed. "
	// pageLength is the characters of the GSM 7-bit alphabet on a page (TS 23.041 9.4.1.2.5).
	pageLength  = 93
	longestHold = 3 * time.Second
)

// Generator makes the requests of the warnings workload. A request depends only
// on its number, so none needs to be kept.
type Generator struct {
	plan     *Plan
	topology *Topology
	keys     keyRange
	areas    *areas
	// capacity is the lowest max_warnings of any node.
	capacity int
	roads    []Road
	routes   []route
	dcs      uint8
	content  []byte
}

// NewGenerator checks the plan against the nodes and the keys of a shard. It takes
// the road to each AMF.
func NewGenerator(p *Plan, topology *Topology, shard network.Shard, roads ...Road) (*Generator, error) {
	k := keyRange{shard.Index, shard.Count, len(testIDs)}
	if p.Match == cbcf.MatchSerial {
		k.ids = 1 // two open warnings must never share a serial number
	}
	g := &Generator{plan: p, topology: topology, keys: k, capacity: math.MaxInt}
	var err error
	if g.areas, err = newAreas(topology.Nodes, p.Area, p.AreaSize, listLimit(p.Area, roads)); err != nil {
		return nil, err
	}
	g.roads, g.routes = roads, make([]route, len(roads))
	for amf, road := range roads {
		if g.routes[amf], err = newRoute(topology, amf, road, p.Target); err != nil {
			return nil, err
		}
	}
	// Tracking areas may hold more nodes than are meant, and those must stay silent.
	if slices.ContainsFunc(roads, Road.SBc) && (p.AreaSize > 0 || shard.Count > 1) {
		if _, err := g.ListCells(); err != nil {
			return nil, err
		}
	}
	if g.dcs, g.content, err = cbs.Encode(strings.Repeat(sentence, 3*p.Pages)[:p.Pages*pageLength], cbs.Options{}); err != nil {
		return nil, input.About("--pages", err)
	}
	var remembered time.Duration
	for i := range topology.Nodes {
		s := SettingsOf(&topology.Nodes[i])
		g.capacity, remembered = min(g.capacity, s.MaxWarnings), max(remembered, s.LateCopyWindow)
	}
	rate := p.Rate
	if p.FindMax {
		rate = p.MaxRate
	}
	// A key is in use until its last cancel could have arrived, its warning has run
	// out even if that was lost, and the nodes have forgotten it.
	hold := max(p.Hold, longestHold)
	inUse := hold + 2*p.Timeout + time.Duration(g.broadcasts(hold))*p.Period + remembered
	if (p.FindMax || p.Pace(rate).Count > k.len()) && rate*inUse.Seconds()+float64(p.Burst) > float64(k.len()) {
		return nil, input.Mistake(
			fmt.Sprintf("each warning uses a key for %s, so this shard's %d test keys allow %.0f warnings a second", inUse, k.len(), math.Floor(float64(k.len())/inUse.Seconds())),
			"lower --rate, --max-rate, --hold or --timeout")
	}
	return g, nil
}

// Key returns the key of the i-th warning.
func (g *Generator) Key(i int) dedupe.Key { return g.keys.of(i) }

// Used reports whether one of the first count warnings had the key.
func (g *Generator) Used(count int, key dedupe.Key) bool { return g.keys.used(count, key) }

// OfOtherShard reports whether the key is one that another shard of the run may use.
func (g *Generator) OfOtherShard(key dedupe.Key) bool {
	n, isTest := position(key)
	return isTest && n%g.keys.shards != g.keys.shard
}

// Confined reports whether every warning lists our own cells, and so matches no other.
func (g *Generator) Confined() bool { return g.areas.form == cells.ByCell }

// Tie returns the key that the warning was sent with, given the key that it has at a node.
func (g *Generator) Tie(arrived dedupe.Key) dedupe.Key {
	if g.plan.Match == cbcf.MatchSerial {
		arrived.MessageID = testIDs[0]
	}
	return arrived
}

// ListCells gives the warnings that would have no area a list of their nodes' cells.
// They then match no other cell, even if the AMF sends them astray. It says what
// it did, or returns "" if they have an area already.
func (g *Generator) ListCells() (done string, err error) {
	if g.plan.Area != AreaNodes || g.Confined() {
		return "", nil
	}
	fit := listLimit(AreaCells, g.roads) / mostCells(g.topology.Nodes)
	switch {
	case g.plan.AreaSize > fit && slices.ContainsFunc(g.roads, Road.SBc):
		return "", input.Mistake(fmt.Sprintf("--area-size: on SBc-AP a warning lists its cells, and those of only %d nodes fit", fit), "lower it")
	case g.plan.AreaSize > fit:
		return "each warning names only pwsim's nodes, but their cells are too many to list", nil
	}
	done = "each warning lists its nodes' cells"
	if g.areas.size > fit {
		done += fmt.Sprintf(", which limits it to %d nodes", fit)
	}
	g.areas.listCells(g.topology.Nodes, fit)
	return done + "; --allow-real-alerts leaves the list out", nil
}

// Hold is the time from a warning to its cancel. Unless the plan sets it, it is
// short enough to keep the cells at most half full.
func (g *Generator) Hold(rate float64) time.Duration {
	if g.plan.Hold > 0 || g.plan.NoCancels {
		return g.plan.Hold
	}
	intervals := min(longestHold.Seconds()*rate, float64(g.capacity)/2)
	if intervals > 0.5 {
		// A cancel goes halfway between two warnings, so that it never competes with one.
		intervals = math.Floor(intervals-0.5) + 0.5
	}
	return time.Duration(intervals / rate * float64(time.Second))
}

// broadcasts is enough to keep a warning on air until its cancel. It is finite, so
// that the warning ends even if pwsim is killed or the AMF loses every cancel.
func (g *Generator) broadcasts(hold time.Duration) uint16 {
	if g.plan.NoCancels {
		return 1
	}
	return uint16((hold+g.plan.Timeout)/g.plan.Period) + 2
}

// Submission is a warning or cancel for one AMF.
type Submission struct {
	AMF   int
	Order cbcf.Order
	// Nodes lists the nodes that the AMF should relay it to, in ascending order.
	Nodes []int32
}

// Submissions returns the i-th warning, or its cancel, for each AMF that it goes
// through.
func (g *Generator) Submissions(i int, cancel bool, hold time.Duration) (list []Submission) {
	whole, inArea := g.areas.of(i)
	key := g.keys.of(i)
	for amf := range g.routes {
		s, area := Submission{AMF: amf, Order: cbcf.Order{Key: key}}, g.routes[amf].carried(whole)
		if s.Order.Target, s.Nodes = g.routes[amf].address(g.plan.Target, area, inArea); len(s.Nodes) == 0 {
			continue
		}
		if cancel {
			s.Order.Message = &warning.Cancel{Key: key, Area: area}
		} else {
			s.Order.Message = &warning.Request{
				Key: key, Area: area, DCS: &g.dcs, Content: g.content,
				Period: uint32(g.plan.Period / time.Second), Broadcasts: g.broadcasts(hold), Concurrent: true,
			}
		}
		list = append(list, s)
	}
	if g.plan.Via == ViaRotate && len(list) > 1 {
		// The pools take turns too, and each must get to every AMF.
		list = list[i/len(g.areas.pools)%len(list):][:1]
	}
	return list
}

// Sample returns, for each AMF that has nodes, a warning without an area that is
// addressed like those of the run.
func (g *Generator) Sample() (list []Submission) {
	for amf, nodes := range g.topology.Served {
		if len(nodes) == 0 {
			continue
		}
		r, area := &g.routes[amf], cells.Area{}
		s := Submission{AMF: amf, Order: cbcf.Order{Key: g.Key(0), Message: &warning.Request{Key: g.Key(0), Concurrent: true}}}
		s.Order.Target, s.Nodes = r.address(g.plan.Target, area, nodes[:1])
		list = append(list, s)
	}
	return list
}
