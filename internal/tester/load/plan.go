// Package load puts a fleet's load on AMFs and accounts for every message.
//
// The pacing is open-loop: an operation starts when the plan says, whatever
// became of the earlier ones, and its latencies count from that time. A slow
// AMF therefore cannot slow the test down and so hide its own delays.
package load

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Workload is what follows the NG Setup of all nodes.
type Workload string

// The workloads, by what one operation is.
const (
	Setup    Workload = "setup"    // none
	Churn    Workload = "churn"    // a node closes its links and dials again
	Restart  Workload = "restart"  // a node restarts its cells
	Failure  Workload = "failure"  // a node's cells fail
	Warnings Workload = "warnings" // a warning, and its cancel a while later
)

// Area is the form of a warning's Warning Area List.
type Area string

// The areas.
const (
	AreaNodes     Area = "nodes" // no list: all cells of some nodes
	AreaCells     Area = "cells"
	AreaTAIs      Area = "tais"
	AreaEmergency Area = "emergency-areas"
)

// Target is how a request tells the AMF which nodes to relay it to.
type Target string

// The targets.
const (
	TargetNodes Target = "nodes"
	TargetTAIs  Target = "tais"
	TargetAll   Target = "all"
)

// Via is which AMFs get a warning.
type Via string

// The ways to spread warnings over AMFs.
const (
	ViaAll    Via = "all"
	ViaRotate Via = "rotate"
)

// Plan is the load of one shard. Its errors name the flags of pwsim load.
type Plan struct {
	Workload Workload
	// Ramp spreads the first dials, and all links must be up SetupTimeout after it.
	Ramp, SetupTimeout time.Duration

	// Rate is operations a second, started Burst at a time.
	Rate  float64
	Burst int
	// Count operations are made or, if it is 0, as many as fit in Duration.
	Count    int
	Duration time.Duration
	// With FindMax, the run is repeated at rising rates up to MaxRate.
	FindMax bool
	MaxRate float64

	Area Area
	// AreaSize is the places in one warning; 0 is as many as NGAP allows.
	AreaSize int
	Target   Target
	Via      Via
	Pages    int
	Period   time.Duration
	// Hold is the time from a warning to its cancel; 0 picks one that leaves
	// the cells room.
	Hold time.Duration

	// What takes longer than Late is late, and longer than Timeout lost.
	Late, Timeout time.Duration
	Thresholds    report.Thresholds
}

// DefaultPlan returns the plan of pwsim load without flags.
func DefaultPlan() Plan {
	thresholds, _ := report.ParseThresholds(nil) // there is nothing to get wrong
	return Plan{
		Workload: Warnings, SetupTimeout: 30 * time.Second, Rate: 1, Burst: 1, Duration: 10 * time.Second, MaxRate: 10000,
		Area: AreaNodes, Target: TargetNodes, Via: ViaAll, Pages: 1, Period: 2 * time.Second,
		Late: time.Second, Timeout: 5 * time.Second, Thresholds: thresholds,
	}
}

// Validate reports the first thing that is wrong with the plan for any network.
func (p *Plan) Validate() error {
	const year = 365 * 24 * time.Hour
	err := cmp.Or(
		oneOf("--workload", p.Workload, Warnings, Setup, Churn, Restart, Failure),
		oneOf("--area", p.Area, AreaNodes, AreaCells, AreaTAIs, AreaEmergency),
		oneOf("--target", p.Target, TargetNodes, TargetTAIs, TargetAll),
		oneOf("--via", p.Via, ViaAll, ViaRotate),
		within("--rate", p.Rate, 0.001, 1e6), within("--max-rate", p.MaxRate, 0.001, 1e6),
		within("--burst", p.Burst, 1, 1<<20), within("--warnings", p.Count, 0, 1<<30),
		within("--area-size", p.AreaSize, 0, 1<<30), within("--pages", p.Pages, 1, cbs.MaxPages),
		within("--ramp", p.Ramp, 0, year), within("--duration", p.Duration, time.Millisecond, year),
		within("--period", p.Period, time.Second, time.Hour), within("--hold", p.Hold, 0, time.Hour),
		within("--late", p.Late, time.Microsecond, time.Hour), within("--timeout", p.Timeout, time.Millisecond, time.Hour),
		within("--setup-timeout", p.SetupTimeout, time.Millisecond, time.Hour),
	)
	switch {
	case err != nil:
		return err
	case p.Period%time.Second != 0:
		return input.Mistake("--period: NGAP has whole seconds only", "round it")
	case float64(p.Count)/p.Rate > year.Seconds():
		return input.Mistake("the run would take more than a year", "raise --rate")
	case p.Target == TargetTAIs && p.Area != AreaTAIs:
		return input.Mistake("--target tais takes its TAIs from the area", "add --area tais")
	case p.FindMax && p.Workload == Setup:
		return input.Mistake("--workload setup has no rate to raise", "use --workload churn to find the most NG Setups a second")
	case p.FindMax && p.Count > 0:
		return input.Mistake("--find-max tries each rate for a time, not for a number of warnings", "use --duration")
	case p.FindMax && p.MaxRate < p.Rate:
		return input.Mistake("--max-rate is below --rate, where the search starts", "raise it")
	}
	return nil
}

func oneOf[T ~string](flag string, value T, choices ...T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	var names []string
	for _, c := range choices {
		names = append(names, string(c))
	}
	return input.Mistake(fmt.Sprintf("%s: %s is unknown", flag, input.Quote(string(value))), input.Suggest(string(value), names))
}

func within[T cmp.Ordered](flag string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return input.Mistake(fmt.Sprintf("%s: %v is out of range", flag, value), fmt.Sprintf("use %v to %v", low, high))
}

// settings is what a report says of the plan: only what bears on the workload.
func (p *Plan) settings() map[string]string {
	s := map[string]string{"ramp": p.Ramp.String(), "late": p.Late.String(), "setup-timeout": p.SetupTimeout.String()}
	if p.Workload == Setup {
		return s
	}
	s["rate"], s["burst"], s["timeout"] = fmt.Sprint(p.Rate), strconv.Itoa(p.Burst), p.Timeout.String()
	if p.Count > 0 {
		s["warnings"] = strconv.Itoa(p.Count)
	} else {
		s["duration"] = p.Duration.String()
	}
	if p.FindMax {
		s["max-rate"] = fmt.Sprint(p.MaxRate)
	}
	if p.Workload == Warnings {
		s["area"], s["target"], s["via"] = string(p.Area), string(p.Target), string(p.Via)
		s["pages"], s["period"] = strconv.Itoa(p.Pages), p.Period.String()
		if p.AreaSize > 0 {
			s["area-size"] = strconv.Itoa(p.AreaSize)
		}
		if p.Hold > 0 {
			s["hold"] = p.Hold.String()
		}
	}
	return s
}
