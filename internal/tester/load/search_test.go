package load

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// queueing is an AMF that takes one request at a time, and needs a while for each.
type queueing struct {
	cbcf.Client
	turn chan struct{}
	cost time.Duration
}

func (q queueing) Send(ctx context.Context, o cbcf.Order) (cbcf.Receipt, error) {
	q.turn <- struct{}{}
	defer func() { <-q.turn }()
	time.Sleep(q.cost)
	return q.Client.Send(ctx, o)
}

func runQueueing(t *testing.T, opts Options, cost time.Duration) *report.Report {
	r := testenv.Must(start(t, opts))
	r.peers[0].client = queueing{r.peers[0].client, make(chan struct{}, 1), cost}
	return r.Run(t.Context())
}

// A closed loop would see 200 ms every time.
func TestASlowAMFCannotSlowThePace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 2})
		opts.Rate, opts.Count, opts.Hold = 10, 20, 10*time.Second
		got := runQueueing(t, opts, 200*time.Millisecond)
		// The last is meant for 1.9 s, and is done at 20 * 200 ms.
		for _, name := range []report.Latency{report.Answer, report.FirstNode, report.LastNode, report.Notification} {
			if worst := got.Latencies[name].At(100); worst.Round(10*time.Millisecond) != 2100*time.Millisecond {
				t.Errorf("%s is at most %s, want 2.1s", name, worst)
			}
		}
		wantText(t, got, "pwsim kept up")
	})
}

func TestFindMax(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A warning and its cancel take 1/22 s together.
		opts := embedded(network.Flags{Nodes: 1})
		opts.FindMax, opts.Rate, opts.Duration = true, 4, 30*time.Second
		opts.Thresholds = testenv.Must(report.ParseThresholds([]string{"last_node.p99=200ms", "setup.max=1s"}))
		got := runQueueing(t, opts, time.Second/44)
		wantText(t, got, "32/s  broke", "24/s  broke", "20/s  held", "operations at 22/s in", "PASSED: the highest rate held is 22/s\n")
	})
}

func TestFindMaxFindsTheCapacityWhateverTheStep(t *testing.T) {
	for _, capacity := range []float64{0.7, 9, 47} {
		for _, step := range []time.Duration{time.Second, 3 * time.Second, 20 * time.Second} {
			t.Run(fmt.Sprint(capacity, " in ", step), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					opts := embedded(network.Flags{Nodes: 1})
					opts.FindMax, opts.Rate, opts.Duration = true, 2, step
					opts.Thresholds = testenv.Must(report.ParseThresholds(nil)) // no limit on lateness helps it
					got := runQueueing(t, opts, time.Duration(float64(time.Second)/capacity/2))
					v := got.Verdict()
					if !v.Passed || v.HighestRate < 0.85*capacity || v.HighestRate > 1.06*capacity {
						t.Fatal(reportText(got))
					}
					held := report.Headline(got.Steps)
					if held.Rate != v.HighestRate || got.Operations != held.Measures.Operations {
						t.Errorf("the headline is not the step that held:\n%s", reportText(got))
					}
					wantFlow(t, got, report.Warnings, held.Measures.Sum(report.Warnings))
				})
			})
		}
	}
}

func TestASearchFailsAnAMFThatItKilled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 2})
		opts.FindMax, opts.Duration = true, 6*time.Second
		r := testenv.Must(start(t, opts))
		time.AfterFunc(16*time.Second, func() { r.peers[0].server.Kill() })
		wantText(t, r.Run(t.Context()), "1/s   held", "FAILED", "had not recovered 30s after the step at 2/s")
	})
}
