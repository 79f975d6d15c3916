package load

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

const (
	sentence = "This is a load test. No action is needed. "
	// pageLength is the characters of the GSM 7-bit alphabet on a page (TS 23.041 9.4.1.2.5).
	pageLength  = 93
	longestHold = 3 * time.Second
)

// writer makes the requests of the warnings workload, each from its number alone.
type writer struct {
	plan   *Plan
	roster *roster
	keys   keys
	areas  *areas
	// room is the fewest warnings that any cell holds.
	room    int
	dcs     uint8
	content []byte
}

func newWriter(p *Plan, roster *roster, k keys) (*writer, error) {
	w := &writer{plan: p, roster: roster, keys: k, room: math.MaxInt}
	var err error
	if w.areas, err = newAreas(roster.nodes, p.Area, p.AreaSize); err != nil {
		return nil, err
	}
	if w.dcs, w.content, err = cbs.Encode(strings.Repeat(sentence, 3*p.Pages)[:p.Pages*pageLength], cbs.Options{}); err != nil {
		return nil, input.About("--pages", err)
	}
	var remembered time.Duration
	for i := range roster.nodes {
		s := settingsOf(&roster.nodes[i])
		w.room, remembered = min(w.room, s.MaxWarnings), max(remembered, s.LateCopyWindow)
	}
	rate := p.Rate
	if p.FindMax {
		rate = p.MaxRate
	}
	// A key is in use until its last cancel could have arrived, its warning has run
	// out even if that was lost, and the nodes have forgotten it.
	hold := max(p.Hold, longestHold)
	inUse := hold + 2*p.Timeout + time.Duration(w.broadcasts(hold))*p.Period + remembered
	if (p.FindMax || p.pace(rate).count > k.len()) && rate*inUse.Seconds()+float64(p.Burst) > float64(k.len()) {
		return nil, input.Mistake(
			fmt.Sprintf("each warning uses a key for %s, so this shard's %d test keys allow %.0f warnings a second", inUse, k.len(), math.Floor(float64(k.len())/inUse.Seconds())),
			"lower the rate, --hold or --timeout")
	}
	return w, nil
}

// hold is the time from a warning to its cancel. Unless the plan sets it, it
// fills the cells to half of what they hold.
func (w *writer) hold(rate float64) time.Duration {
	if w.plan.Hold > 0 {
		return w.plan.Hold
	}
	intervals := min(longestHold.Seconds()*rate, float64(w.room)/2)
	if intervals > 0.5 {
		// Halfway between two warnings, or each would share its instant with a cancel.
		intervals = math.Floor(intervals-0.5) + 0.5
	}
	return time.Duration(intervals / rate * float64(time.Second))
}

// broadcasts outlasts the cancel, but is finite, so that a warning ends even if
// pwsim is killed or the AMF loses every cancel.
func (w *writer) broadcasts(hold time.Duration) uint16 {
	return uint16((hold+w.plan.Timeout)/w.plan.Period) + 2
}

// letter is a request as one AMF gets it.
type letter struct {
	subject
	transfer namf.Transfer
	// nodes is who should get it from the AMF.
	nodes []int32
}

// write returns the i-th warning, or its cancel, for each AMF that it goes through.
func (w *writer) write(i int, cancel bool, hold time.Duration) (letters []letter, err error) {
	key := w.keys.of(i)
	area, nodes := w.areas.of(i)
	var req cbcf.Request = cbcf.Cancel{Key: key, Area: area}
	if !cancel {
		req = cbcf.Warning{Key: key, Area: area, DCS: &w.dcs, Content: w.content, Period: w.plan.Period, Broadcasts: w.broadcasts(hold), Concurrent: true}
	}
	t, err := req.Transfer()
	if err != nil {
		return nil, err
	}
	if w.plan.Target != TargetTAIs {
		t.TAIs = nil
	}
	for amf := range w.roster.amfs {
		l := letter{subject{amf, cancel, key}, t, w.roster.served[amf]}
		if w.plan.Target != TargetAll {
			l.nodes = w.roster.through(amf, nodes)
		}
		if len(l.nodes) > 0 {
			letters = append(letters, l)
		}
	}
	if w.plan.Via == ViaRotate && len(letters) > 1 {
		letters = letters[i%len(letters):][:1]
	}
	if w.plan.Target == TargetNodes {
		for j := range letters {
			letters[j].transfer.Nodes = w.roster.ids(letters[j].nodes)
		}
	}
	return letters, nil
}

// recall returns a cancel for all cells of some nodes.
func (w *writer) recall(s subject, nodes []int32) (namf.Transfer, error) {
	t, err := cbcf.Cancel{Key: s.key, Target: cbcf.Target{Nodes: w.roster.ids(nodes)}}.Transfer()
	t.SendRANResponse = false
	return t, err
}
