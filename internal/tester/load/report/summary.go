package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// summary is a report in words and tables, for the terminal and the page alike.
type summary struct {
	Title, Settings string
	Verdict         Verdict
	// Outcome is the verdict in a line.
	Outcome string
	Tables  []table
	Notes   []string
}

type table struct {
	Title string
	// Labels is how many columns, from the left, hold words.
	Labels int
	Head   []string
	Rows   [][]string
}

func (r *Report) summary() summary {
	started, ended, together := r.span()
	s := summary{Verdict: r.Verdict(), Outcome: "FAILED"}
	s.Title = fmt.Sprintf("Workload %s: %s, %s, %s; %s in %s", r.Run.Workload,
		text.Count(r.Run.Nodes, "node"), text.Count(r.Run.Cells, "cell"), text.Count(r.Run.AMFs, "AMF"),
		text.Count(int(r.Operations), "operation"), Brief(ended.Sub(started)))
	if r.Run.Shards > 1 {
		s.Title += fmt.Sprintf("; %d of %d shards", len(r.Shards), r.Run.Shards)
	}
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(r.Run.Settings)) {
		settings = append(settings, name+" "+r.Run.Settings[name])
	}
	s.Settings = fmt.Sprintf("Started %s with %s", started.UTC().Format(time.DateTime+" MST"), strings.Join(settings, ", "))
	if s.Verdict.Passed {
		s.Outcome = "PASSED"
	}
	if rate := s.Verdict.HighestRate; rate > 0 {
		s.Outcome += fmt.Sprintf(": the highest rate held is %g/s", rate)
		if !slices.ContainsFunc(r.Steps, func(s Step) bool { return s.Rate > rate }) {
			s.Outcome += ", and no higher one was tried"
		}
	}
	s.Tables = slices.DeleteFunc([]table{r.flowTable(), r.latencyTable(), r.stepTable()}, func(t table) bool { return t.Rows == nil })
	for _, f := range r.Findings {
		if f.Count > 1 {
			f.Text += " (" + text.Grouped(f.Count) + " times)"
		}
		s.Notes = append(s.Notes, f.Text)
	}
	if !together {
		s.Notes = append(s.Notes, "the shards never all ran at once, so the AMF never had their whole load")
	}
	return s
}

// span returns the run's start and end, and whether all its shards overlapped.
func (r *Report) span() (started, ended time.Time, together bool) {
	byStart := func(a, b Shard) int { return a.Started.Compare(b.Started) }
	byEnd := func(a, b Shard) int { return a.Ended.Compare(b.Ended) }
	together = !slices.MaxFunc(r.Shards, byStart).Started.After(slices.MinFunc(r.Shards, byEnd).Ended)
	return slices.MinFunc(r.Shards, byStart).Started, slices.MaxFunc(r.Shards, byEnd).Ended, together
}

func (r *Report) flowTable() table {
	t := table{Title: "Deliveries", Labels: 2, Head: []string{"flow", "AMF"}}
	for _, c := range Columns {
		t.Head = append(t.Head, c.Name)
	}
	for _, f := range r.Flows {
		row := []string{string(f.Kind), f.AMF, text.Grouped(f.Expected), text.Grouped(f.Delivered)}
		for _, c := range faults {
			row = append(row, f.share(*c.Of(&f.Counts)))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (r *Report) latencyTable() table {
	t := table{Title: "Latency from the intended start", Labels: 1, Head: []string{"latency", "count", "p50", "p90", "p99", "p99.9", "max"}}
	for _, name := range Latencies {
		if h := r.Latencies[name]; h != nil {
			row := []string{string(name), text.Grouped(h.Count())}
			for _, p := range []float64{50, 90, 99, 99.9, 100} {
				row = append(row, Brief(h.At(p)))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

func (r *Report) stepTable() table {
	t := table{Title: "Search for the highest rate", Labels: 2, Head: []string{"rate", "result"}}
	for _, step := range r.Steps {
		result := "held"
		if len(step.Failures) > 0 {
			result = "broke: " + step.Failures[0]
		}
		if len(step.Behind) > 0 {
			result += " (pwsim fell behind, so it may be the limit)"
		}
		t.Rows = append(t.Rows, []string{fmt.Sprintf("%g/s", step.Rate), result})
	}
	return t
}

// share writes a count with its share of what was expected.
func (c *Counts) share(n uint64) string {
	if n == 0 {
		return "0"
	}
	return fmt.Sprintf("%s (%s%%)", text.Grouped(n), threeDigits(c.percent(n)))
}

func threeDigits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // it reads what it writes
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Brief writes a duration to three digits.
func Brief(d time.Duration) string {
	if d < time.Second {
		return threeDigits(float64(InMilliseconds(d))) + "ms"
	}
	return threeDigits(d.Seconds()) + "s"
}
