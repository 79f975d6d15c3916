// Package workload says what a load run does and when: its plan, the pace of its
// operations, and the requests that it sends. It does no I/O and reads no clock.
package workload

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Plan is the load of one shard. Its errors name the flags of pwsim load.
type Plan struct {
	Workload Kind
	// The nodes first connect over the time of Ramp. All links must be up
	// SetupTimeout after its end.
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

	Area AreaKind
	// AreaSize is how many nodes, cells, TAIs or emergency areas one warning
	// covers. 0 means as many as its list can hold.
	AreaSize int
	Target   TargetKind
	Via      Routing
	Pages    int
	Period   time.Duration
	// Hold is the time from a warning to its cancel; with 0, the Generator
	// picks a time at which the cells do not fill up.
	Hold  time.Duration
	Match cbcf.Match
	// NoResponses asks the core not to pass on the nodes' responses.
	NoResponses bool
	// Triggered is set if a command makes the AMFs send, to all their nodes.
	// NoCancels is set if there is none that makes them cancel.
	Triggered, NoCancels bool
	// Set is the items of --set, whose settings Prepare leaves alone.
	Set []string

	// A delivery is late after Late, and lost after Timeout.
	Late, Timeout time.Duration
	Thresholds    report.Thresholds
}

// DefaultPlan returns the plan of pwsim load without flags.
func DefaultPlan() Plan {
	thresholds, _ := report.ParseThresholds(nil) // there is nothing to get wrong
	return Plan{
		Workload: Warnings, SetupTimeout: 30 * time.Second, Rate: 1, Burst: 1, Duration: 10 * time.Second, MaxRate: 10000,
		Area: AreaNodes, Target: TargetNodes, Via: ViaAll, Match: cbcf.MatchKey, Pages: 1, Period: 2 * time.Second,
		Late: time.Second, Timeout: 5 * time.Second, Thresholds: thresholds,
	}
}

// SetThresholds reads the items of --max. Unless they limit late deliveries, a search
// allows none, since an AMF that falls ever further behind has not held the rate.
func (p *Plan) SetThresholds(items []string) (err error) {
	if p.FindMax {
		items = append([]string{"late=0"}, items...)
	}
	p.Thresholds, err = report.ParseThresholds(items)
	return input.About("--max", err)
}

// Validate reports the first thing that is wrong with the plan for any network.
func (p *Plan) Validate() error {
	const year = 365 * 24 * time.Hour
	err := cmp.Or(
		OneOf("--workload", p.Workload, Warnings, Setup, Churn, Restart, Failure, Observe),
		OneOf("--match", p.Match, cbcf.MatchKey, cbcf.MatchSerial, cbcf.MatchOrder),
		OneOf("--area", p.Area, AreaNodes, AreaCells, AreaTAIs, AreaEmergency),
		OneOf("--target", p.Target, TargetNodes, TargetTAIs, TargetAll),
		OneOf("--via", p.Via, ViaAll, ViaRotate),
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
		return input.Mistake("--period: a warning carries whole seconds only", "round it")
	case float64(p.Count)/p.Rate > year.Seconds():
		return input.Mistake("the run would take more than a year", "raise --rate")
	case p.FindMax && p.Workload == Setup:
		return input.Mistake("--workload setup has no rate to raise", "use --workload churn to find the most NG or S1 Setups a second")
	case p.FindMax && p.Workload == Observe:
		return input.Mistake("--workload observe sends nothing, so it has no rate to raise", "leave --find-max out")
	case p.FindMax && p.Count > 0:
		return input.Mistake("--find-max tries each rate for a time, not for a number of warnings", "use --duration")
	case p.FindMax && p.MaxRate < p.Rate:
		return input.Mistake("--max-rate is below --rate, where the search starts", "raise it")
	}
	return nil
}

// OneOf refuses a value of a flag that is not among the choices.
func OneOf[T ~string](flag string, value T, choices ...T) error {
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

// Settings returns, for the report, the flags that affect the workload.
func (p *Plan) Settings() map[string]string {
	s := map[string]string{"ramp": p.Ramp.String(), "late": p.Late.String(), "setup-timeout": p.SetupTimeout.String()}
	if len(p.Set) > 0 {
		s["set"] = strings.Join(p.Set, " ")
	}
	// In the setup workload, the timeout says only how long pwsim may stand still.
	if p.Workload != Setup || p.Timeout != DefaultPlan().Timeout {
		s["timeout"] = p.Timeout.String()
	}
	if p.Workload == Setup {
		return s
	}
	if p.Workload != Observe {
		s["rate"], s["burst"] = fmt.Sprint(p.Rate), strconv.Itoa(p.Burst)
	}
	if p.Count > 0 {
		s["warnings"] = strconv.Itoa(p.Count)
	} else {
		s["duration"] = p.Duration.String()
	}
	if p.FindMax {
		s["max-rate"] = fmt.Sprint(p.MaxRate)
	}
	if p.Workload == Warnings {
		if s["via"] = string(p.Via); !p.Triggered {
			s["area"], s["target"] = string(p.Area), string(p.Target)
		} else if s["trigger"] = "send and cancel"; p.NoCancels {
			s["trigger"] = "send only"
		}
		if p.Match != cbcf.MatchKey {
			s["match"] = string(p.Match)
		}
		if p.NoResponses {
			s["responses"] = "none"
		}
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
