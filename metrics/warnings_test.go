package metrics

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

var warningLine = regexp.MustCompile(`^\{cell="(\d+)",message_id="\d+",node="(\w+)",serial="(\d+)"\} (\d+)$`)

// counts gives the series of a metric as words such as a1/7=3, which is 3 for
// the serial 7 in cell 1 of node a.
func counts(text, metric string) string {
	lines := linesOf(text, metric)
	for i := range lines {
		lines[i] = warningLine.ReplaceAllString(lines[i], "$2$1/$3=$4")
	}
	return strings.Join(lines, " ")
}

func TestCountsAreThoseOfTheCancelResponse(t *testing.T) {
	etws, primaryOnly := endless(1, 2), &warning.Request{WarningType: new(uint16(0))}
	etws.Key.MessageID, etws.WarningType = 4355, new(uint16(0))
	primaryOnly.Key = etws.Key
	for name, c := range map[string]struct {
		request *warning.Request
		step    time.Duration
		want    string
	}{
		"CMAS":                 {endless(1, 1), 2 * time.Second, "a1/1=7 a2/1=2 a3/1=5"},
		"ETWS with content":    {etws, 2 * time.Second, "a1/1=4 a2/1=1 a3/1=3"},
		"ETWS without content": {primaryOnly, 160 * time.Millisecond, "a1/1=4 a2/1=1 a3/1=3"},
	} {
		t.Run(name, func(t *testing.T) {
			config := gNB("a", 4)
			config.Settings = ran.DefaultSettings()
			config.Settings.PrimarySends = 100
			r := newRig(t, config)
			fault := func(kind ran.FaultKind, cell cells.ID) {
				r.must(r.nodes[0].Apply(r.now, ran.Fault{Kind: kind, Cells: []cells.ID{cell}, Silent: true}))
			}
			// Cell 2 is reloaded after a restart, cell 3 misses some broadcasts, and cell 4 fails.
			// Cell 2 has just used a slot, so its reload starts in the next.
			r.tell(0, c.request)
			r.wait(c.step)
			fault(ran.Bar, 3)
			fault(ran.Fail, 4)
			r.wait(c.step)
			fault(ran.Resume, 3)
			fault(ran.Restart, 2)
			r.tell(0, c.request)
			r.wait(c.step)

			collector := NewCollector(r, Options{WarningSeries: 99})
			before := scrape(collector)
			r.tell(0, &warning.Cancel{Key: c.request.Key})
			response, err := ngap.Decode(r.sent)
			r.must(err)
			var reported []string
			for _, cell := range response.(*warning.CancelResponse).Cancelled.Groups[0].Cells {
				reported = append(reported, fmt.Sprintf("a%d/1=%d", cell.CGI.Identity&0xfff, cell.Broadcasts))
			}
			r.wait(time.Minute)
			after, want := scrape(collector), strings.Join(reported, " ")
			if got := []string{counts(before, "pwsim_cell_warning_broadcasts"), counts(after, "pwsim_cell_warning_broadcasts")}; got[0] != want || got[1] != want {
				t.Errorf("the response has %s, and the scrapes around it %q", want, got)
			}
			if want != c.want {
				t.Errorf("the response has %s, want %s", want, c.want)
			}
			if got := counts(before, "pwsim_cell_warning_running") + "|" + counts(after, "pwsim_cell_warning_running"); got != "a1/1=1 a2/1=1 a3/1=1|" {
				t.Errorf("running before and after the cancel: %s", got)
			}
		})
	}
}

func TestAKeyThatComesAgainHasOneSeries(t *testing.T) {
	r := newRig(t, gNB("a", 1))
	collector := NewCollector(r, Options{WarningSeries: 99})
	var got []string
	for i, serial := range []dedupe.Serial{1, 2, 1, 2} {
		replacing := endless(serial, 1)
		replacing.Concurrent, replacing.Broadcasts = false, 100
		r.tell(0, replacing)
		r.wait(time.Duration(9-2*i)*time.Second + time.Second/2)
		got = append(got, counts(scrape(collector), "pwsim_cell_warning_broadcasts"))
	}
	r.wait(time.Hour)
	got = append(got, counts(scrape(collector), "pwsim_cell_warning_broadcasts"))
	if diff := cmp.Diff([]string{"a1/1=10", "a1/2=8 a1/1=10", "a1/1=6 a1/2=8", "a1/2=4 a1/1=6", "a1/2=100 a1/1=6"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestTheLimitKeepsWhatItShowed(t *testing.T) {
	r := newRig(t, gNB("a", 2), gNB("b", 2))
	collector := NewCollector(r, Options{WarningSeries: 5})
	cancel := func(serial dedupe.Serial) {
		for node := range r.nodes {
			r.tell(node, &warning.Cancel{Key: testKey(serial)})
		}
	}
	for _, step := range []struct {
		what           string
		do             func()
		want           string
		running, ended int
	}{
		{"one warning fits", func() { r.tell(1, endless(9, 999)) }, "b1/9 b2/9", 0, 0},
		{"a later one gets what is left, though its key and node come first", func() { r.tell(0, endless(5, 999)); r.tell(1, endless(5, 999)) }, "a1/5 a2/5 b1/9 b1/5 b2/9", 1, 0},
		{"a third displaces neither", func() { r.tell(0, endless(1, 999)) }, "a1/5 a2/5 b1/9 b1/5 b2/9", 3, 0},
		{"one that has ended yields to those on air", func() { cancel(5) }, "a1/1 a1/5 a2/1 b1/9 b2/9", 0, 3},
		{"of those that have ended, the latest come first", func() { cancel(9); r.tell(0, endless(3, 999)) }, "a1/1 a1/3 a2/1 a2/3 b1/9", 0, 5},
		{"a restart makes room", func() { r.must(r.nodes[0].Apply(r.now, ran.Fault{Kind: ran.Restart})) }, "b1/9 b1/5 b2/9 b2/5", 0, 0},
	} {
		step.do()
		for range 3 {
			r.wait(time.Second)
			text := scrape(collector)
			want := strings.ReplaceAll(step.want+" ", " ", "=1 ") + fmt.Sprintf(`[{state="ended"} %d {state="running"} %d]`, step.ended, step.running)
			if got := fmt.Sprint(counts(text, "pwsim_cell_warning_broadcasts"), " ", linesOf(text, "pwsim_warning_series_omitted")); got != want {
				t.Fatalf("%s:\n got %s\nwant %s", step.what, got, want)
			}
		}
	}
	r.must(r.nodes[1].Apply(r.now, ran.Fault{Kind: ran.Restart}))
	if text := scrape(collector); len(collector.precedence.running)+len(collector.precedence.ended) > 0 || !strings.Contains(text, "\npwsim_warning_series_limit 5\n") {
		t.Errorf("with no warning left, the collector remembers %v and %v, and gives\n%s", collector.precedence.running, collector.precedence.ended, text)
	}
}

func TestCellsThatEndedAWarningYieldThoughOthersStillHoldIt(t *testing.T) {
	r := newRig(t, gNB("a", 3), gNB("b", 1))
	collector := NewCollector(r, Options{WarningSeries: 4})
	r.tell(0, endless(1, 999))
	r.tell(1, endless(1, 999))
	r.wait(time.Second)
	scrape(collector)
	r.tell(0, &warning.Cancel{Key: testKey(1)})
	r.tell(0, endless(2, 999))
	r.wait(time.Second)
	if got, want := counts(scrape(collector), "pwsim_cell_warning_running"), "a1/2=1 a2/2=1 a3/2=1 b1/1=1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
