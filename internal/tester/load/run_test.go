package load

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"
	"github.com/prometheus/common/expfmt"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
)

func TestReportGivesTheSharesThatTheAMFSpoils(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 80, Cells: 2})
		opts.Count, opts.Rate, opts.AreaSize = 20, 5, 50
		opts.Embedded.Impair = testenv.Must(impair.Parse([]string{"drop=5%", "delay=4%", "repeat=3%", "alter=2%", "misroute=1%"}))
		r, got := run(t.Context(), t, opts)
		want := report.Counts{Expected: 1000, Delivered: 890, Lost: 50, Late: 40, Duplicated: 30, Altered: 20, Misrouted: 10}
		wantFlow(t, got, report.Warnings, want)
		wantFlow(t, got, report.Cancels, want)
		wantFlow(t, got, report.Responses, report.Counts{Expected: 1880, Delivered: 1880, Late: 80})
		wantText(t, got, "FAILED", "warnings through a: 50 (5%) lost")
		wantNothingOnAir(t, r)
	})
}

func TestAreasAndTargets(t *testing.T) {
	// 12 nodes of 3 cells take 4 TACs in turn; each case sends 6 warnings.
	for _, c := range []struct {
		area   workload.AreaKind
		size   int
		target workload.TargetKind
		nodes  uint64
	}{
		{workload.AreaNodes, 0, workload.TargetNodes, 12}, {workload.AreaNodes, 5, workload.TargetNodes, 5}, {workload.AreaNodes, 5, workload.TargetAll, 12},
		{workload.AreaCells, 0, workload.TargetNodes, 12}, {workload.AreaCells, 6, workload.TargetNodes, 2},
		{workload.AreaTAIs, 1, workload.TargetNodes, 3}, {workload.AreaTAIs, 3, workload.TargetTAIs, 9}, {workload.AreaEmergency, 2, workload.TargetNodes, 6},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				opts := embedded(network.Flags{Nodes: 12, Cells: 3, TAC: "1-4"})
				opts.Count, opts.Area, opts.AreaSize, opts.Target = 6, c.area, c.size, c.target
				r, got := run(t.Context(), t, opts)
				wantFlow(t, got, report.Warnings, all(6*c.nodes))
				wantFlow(t, got, report.Cancels, all(6*c.nodes))
				wantFlow(t, got, report.Responses, all(12*c.nodes))
				// Each warning is on air at 0 s and 2 s, and cancelled at 2.5 s.
				if want := 2 * 3 * 6 * c.nodes; got.Simulator.Broadcasts != want {
					t.Errorf("%d broadcasts, want %d", got.Simulator.Broadcasts, want)
				}
				wantText(t, got, "PASSED", "pwsim kept up")
				wantNothingOnAir(t, r)
			})
		})
	}
}

func TestSeveralAMFs(t *testing.T) {
	// Node 0 has only AMF a.
	for via, want := range map[workload.Routing]uint64{workload.ViaAll: 10 * (4 + 3), workload.ViaRotate: 5*4 + 5*3} {
		synctest.Test(t, func(t *testing.T) {
			opts := embedded(network.Flags{Nodes: 4, AMFs: []string{"mem://", "mem://"}})
			opts.Network.Nodes[0].AMFs, opts.Via = []string{"a"}, via
			_, got := run(t.Context(), t, opts)
			wantFlow(t, got, report.Setups, all(7))
			wantFlow(t, got, report.Warnings, all(want))
			wantText(t, got, "PASSED")
		})
	}
}

func TestWorkloadsWithoutWarnings(t *testing.T) {
	for name, kind := range map[workload.Kind]report.Kind{workload.Churn: report.Reconnects, workload.Restart: report.Indications, workload.Failure: report.Indications} {
		synctest.Test(t, func(t *testing.T) {
			opts := embedded(network.Flags{Nodes: 10, AMFs: []string{"mem://", "mem://"}})
			opts.Workload, opts.Rate, opts.Burst, opts.Duration = name, 20, 5, 2*time.Second
			_, got := run(t.Context(), t, opts)
			wantFlow(t, got, report.Setups, all(20))
			wantFlow(t, got, kind, all(80))
			wantText(t, got, "PASSED", "40 operations")
		})
	}
}

func TestRampIsNotLatency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 10})
		opts.Workload, opts.Ramp = workload.Setup, time.Minute
		_, got := run(t.Context(), t, opts)
		wantFlow(t, got, report.Setups, all(10))
		wantText(t, got, "in 54s")
		if worst := got.Latencies[report.Setup].At(100); worst != 0 {
			t.Errorf("NG Setup took %s of virtual time", worst)
		}
	})
}

func TestInterruptCancelsTheWarnings(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 3})
		opts.Duration, opts.Hold = time.Hour, time.Minute
		ctx, interrupt := context.WithCancel(t.Context())
		time.AfterFunc(4500*time.Millisecond, interrupt)
		r, got := run(ctx, t, opts)
		wantFlow(t, got, report.Warnings, all(15))
		wantFlow(t, got, report.Cancels, all(15))
		wantText(t, got, "the run stopped early: it was interrupted", "in 4.5")
		wantNothingOnAir(t, r)
	})
}

func TestWarningsThatCannotBeCancelledAreReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 3})
		opts.Count, opts.Period = 1, time.Minute
		r := testenv.Must(start(t, opts))
		time.AfterFunc(time.Second, func() { r.peers[0].server.Kill() })
		got := r.Run(t.Context())
		wantFlow(t, got, report.Setups, report.Counts{Expected: 3, Delivered: 3, Unexpected: 3})
		wantFlow(t, got, report.Cancels, report.Counts{Expected: 3, Lost: 3})
		wantText(t, got, "still on air at a node after repeated cancels; it ends by itself after its last broadcast (3 times)")
		time.Sleep(2 * time.Minute)
		wantNothingOnAir(t, r)
	})
}

func TestALongRunKeepsNoMoreThanAShortOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 1})
		opts.Duration = 20 * time.Minute
		r := testenv.Must(start(t, opts))
		time.AfterFunc(19*time.Minute, func() {
			r.locked(func() {
				if s := r.ledger.Status(); s.Queued > 12 || s.Indexed != s.Queued {
					t.Errorf("%d requests are open, and %d indexed", s.Queued, s.Indexed)
				}
			})
		})
		got := r.Run(t.Context())
		wantFlow(t, got, report.Warnings, all(1200))
		if got.Series.Seconds != 2 || len(r.ledger.Recent()) != ledger.RecentPoints || r.ledger.Status().Octets != 0 {
			t.Errorf("points of %d s, %d recent ones, %d octets", got.Series.Seconds, len(r.ledger.Recent()), r.ledger.Status().Octets)
		}
	})
}

func TestMetricsAndProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := run(t.Context(), t, embedded(network.Flags{Nodes: 2}))
		if problems := testenv.Must(testutil.CollectAndLint(r)); len(problems) > 0 {
			t.Error(problems)
		}
		got := string(testenv.Must(testutil.CollectAndFormat(r, expfmt.TypeTextPlain, "pwsim_load_outcomes_total", "pwsim_load_latency_seconds"))) + r.Progress()
		for _, want := range []string{
			`pwsim_load_outcomes_total{amf="a",flow="warnings",outcome="delivered"} 20`,
			`pwsim_load_latency_seconds_bucket{latency="each_node",le="0.0005"} 40`,
			"2 of 2 links up, 10 operations at 1/s, 40 arrivals, 0 faults",
		} {
			if !strings.Contains(got, want) {
				t.Errorf("no %s in\n%s", want, got)
			}
		}
	})
}
