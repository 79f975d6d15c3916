package report

import (
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestThresholds(t *testing.T) {
	m := shardOf(0, 1, []time.Duration{time.Millisecond, time.Millisecond, time.Second}).Measures
	m.Count(Flow{Cancels, "b", Counts{Expected: 1000, Delivered: 997, Lost: 3, Late: 500}})
	for items, want := range map[string]string{
		"":                               "cancels through b: 3 (0.3%) lost; the limit is 0%",
		"lost=0.3%":                      "",
		"lost=0,29%":                     "the limit is 0.29%",
		"lost=1% late=10%":               "500 (50%) late",
		"lost=1% each_node.p50=1ms":      "",
		"lost=1% Each-Node.max=0.9s":     "each_node.max is 1s; the limit is 900ms",
		"lost=1% notification.p99.9=10s": "notification was never measured",
	} {
		var v Verdict
		Judge{Thresholds: testenv.Must(ParseThresholds(strings.Fields(items)))}.judge(&m, &v)
		got := strings.Join(v.Failures, "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", items, got, want)
		}
	}
}

func TestThresholdMistakes(t *testing.T) {
	for item, want := range map[string]string{
		"lost": "is not NAME=VALUE", "lost=0.5": "write 0.5%", "loss=1%": "lost", "answer=1s": "write answer.p99 or answer.max", "answer.p99=5": "answer.p99",
	} {
		if _, err := ParseThresholds([]string{item}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", item, err, want)
		}
	}
}

func TestTheReportSaysWhenPwsimFellBehind(t *testing.T) {
	r := shardOf(0, 1, []time.Duration{time.Second})
	r.Observe(PacerLag, r.Latencies[EachNode])
	r.Simulator = Simulator{Skipped: 4, Broadcasts: 100, LateBroadcasts: 2, Stall: 300}
	text := written(t, r.WriteText)
	for _, want := range []string{"up to 1s late", "overdue by 300ms", "2 of 100 broadcasts", "4 operations were left out", "INCONCLUSIVE"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}
