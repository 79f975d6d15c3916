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
	"github.com/pwsim/pwsim/ran"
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
	// rat is set if all nodes are of one type.
	rat     *cells.RAT
	dcs     uint8
	content []byte
}

// NewGenerator checks the plan against the nodes and the keys of a shard.
func NewGenerator(p *Plan, topology *Topology, shard network.Shard) (*Generator, error) {
	k := keyRange{shard.Index, shard.Count, len(testIDs)}
	if p.Match == MatchSerial {
		k.ids = 1 // two open warnings must never share a serial number
	}
	g := &Generator{plan: p, topology: topology, keys: k, capacity: math.MaxInt}
	var err error
	if g.areas, err = newAreas(topology.Nodes, p.Area, p.AreaSize); err != nil {
		return nil, err
	}
	if g.dcs, g.content, err = cbs.Encode(strings.Repeat(sentence, 3*p.Pages)[:p.Pages*pageLength], cbs.Options{}); err != nil {
		return nil, input.About("--pages", err)
	}
	if rat := topology.Nodes[0].ID.RAT; !slices.ContainsFunc(topology.Nodes, func(n ran.NodeConfig) bool { return n.ID.RAT != rat }) {
		g.rat = &rat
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

// Tie returns the key that the warning was sent with, given the key that it has at a node.
func (g *Generator) Tie(arrived dedupe.Key) dedupe.Key {
	if g.plan.Match == MatchSerial {
		arrived.MessageID = testIDs[0]
	}
	return arrived
}

// ListCells gives the warnings that would have no area a list of their nodes' cells.
// They then match no other cell, even if the AMF sends them astray. It reports
// whether that changed them.
func (g *Generator) ListCells() (changed bool, err error) {
	if g.plan.Area != AreaNodes || g.areas.form == cells.ByCell {
		return false, nil
	}
	return true, g.areas.listCells(g.topology.Nodes, g.plan.AreaSize)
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
// through. All have the same message.
func (g *Generator) Submissions(i int, cancel bool, hold time.Duration) (list []Submission) {
	area, nodes := g.areas.of(i)
	order := cbcf.Order{Key: g.keys.of(i)}
	if cancel {
		order.Message = &warning.Cancel{Key: order.Key, Area: area}
	} else {
		order.Message = &warning.Request{
			Key: order.Key, Area: area, DCS: &g.dcs, Content: g.content,
			Period: uint32(g.plan.Period / time.Second), Broadcasts: g.broadcasts(hold), Concurrent: true,
		}
	}
	if g.plan.Target == TargetTAIs {
		order.Target.TAIs = area.TAIs
	}
	if g.plan.Target != TargetNodes {
		order.Target.RAT = g.rat // which saves the transfer for the other type
	}
	for amf := range g.topology.AMFs {
		s := Submission{amf, order, g.topology.Served[amf]}
		if g.plan.Target != TargetAll {
			s.Nodes = g.topology.through(amf, nodes)
		}
		if len(s.Nodes) > 0 {
			list = append(list, s)
		}
	}
	if g.plan.Via == ViaRotate && len(list) > 1 {
		list = list[i%len(list):][:1]
	}
	if g.plan.Target == TargetNodes {
		for j := range list {
			list[j].Order.Target.Nodes = g.topology.IDs(list[j].Nodes)
		}
	}
	return list
}
