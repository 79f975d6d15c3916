package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
)

// Comparison is two reports side by side.
type Comparison struct {
	Old, New *Report
	// Tolerance is how many percent a latency may rise, or the highest rate fall.
	// If it is nil, nothing is judged.
	Tolerance *float64
	// Noise is the rise of a latency that never counts, whatever its percentage.
	Noise time.Duration
}

// ReadFiles reads the two reports.
func (c *Comparison) ReadFiles(oldPath, newPath string) error {
	var oldErr, newErr error
	// As merged reports, they fail if a shard is missing.
	c.Old, oldErr = MergeFiles([]string{oldPath})
	c.New, newErr = MergeFiles([]string{newPath})
	return cmp.Or(oldErr, newErr)
}

// Verdict passes unless there is a Tolerance, and the new report is worse or the
// two cannot be compared.
func (c *Comparison) Verdict() Verdict { return c.summary().Verdict }

// WriteText writes the comparison for a terminal.
func (c *Comparison) WriteText(w io.Writer) error { return c.summary().writeText(w) }

// WriteHTML writes the comparison as one page that loads nothing else.
func (c *Comparison) WriteHTML(w io.Writer) error {
	p := newPlots()
	for _, name := range Latencies {
		if before, after := c.Old.Latencies[name], c.New.Latencies[name]; before != nil && after != nil && c.judges(name) {
			colour := len(p.Curves) / 2
			p.addCurve(string(name)+" old", before, colour, true)
			p.addCurve(string(name)+" new", after, colour, false)
		}
	}
	return c.summary().writeHTML(w, p)
}

func (c *Comparison) judges(name Latency) bool { return name != PacerLag && c.Old.concerns(name) }

func (c *Comparison) summary() summary {
	s := summary{Title: "Two load tests compared", Outcome: "NOT JUDGED: no --max-regression was given"}
	s.About = slices.Concat(
		[]string{"Old: " + c.Old.title()}, prefixed("     ", c.Old.about()), []string{"New: " + c.New.title()}, prefixed("     ", c.New.about()))
	before, after := c.Old.Verdict(), c.New.Verdict()
	var v Verdict
	s.Tables = []table{c.resultTable(before, after, &v), c.flowTable(&v), c.latencyTable(before.HighestRate == after.HighestRate, &v)}
	s.Tables = slices.DeleteFunc(s.Tables, func(t table) bool { return t.Rows == nil })
	s.Own = slices.Concat(prefixed("In the old run pwsim fell behind: ", before.Behind), prefixed("In the new run pwsim fell behind: ", after.Behind))

	obstacles := c.differences()
	if before.Inconclusive {
		obstacles = append(obstacles, "the old run was inconclusive")
	}
	if after.Inconclusive {
		obstacles = append(obstacles, "the new run was inconclusive")
	}
	if c.Tolerance == nil {
		s.Notes, s.Verdict.Passed = obstacles, true
		return s
	}
	if len(obstacles) > 0 {
		v = Verdict{Doubts: slices.Concat(obstacles, v.Failures, v.Doubts)}
	}
	v.conclude()
	s.Verdict, s.Outcome = v, v.String()
	return s
}

// differences names the settings that gave the two runs different loads.
func (c *Comparison) differences() (found []string) {
	before, after := c.Old.identity(), c.New.identity()
	names := slices.Concat(slices.Collect(maps.Keys(before)), slices.Collect(maps.Keys(after)))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		// Thresholds decide where a search ends, and its first rate does not.
		search := len(c.Old.Steps) > 0
		harmless := name == "--run-id" || search && name == "--rate" || !search && strings.HasPrefix(name, "--max ")
		if before[name] != after[name] && !harmless {
			found = append(found, fmt.Sprintf("the runs differ: %s was %s and is %s", name, cmp.Or(before[name], "not set"), cmp.Or(after[name], "not set")))
		}
	}
	return found
}

// change gives the percentage by which a figure rose, and writes it.
func change(before, after float64) (percent float64, written string) {
	if before == after {
		return 0, "0%"
	}
	percent = 100 * (after - before) / before
	if before == 0 {
		return percent, "from 0"
	}
	return percent, fmt.Sprintf("%+.1f%%", percent)
}

func (c *Comparison) exceeds(percent float64) bool {
	return c.Tolerance != nil && percent > *c.Tolerance
}

func (c *Comparison) resultTable(before, after Verdict, v *Verdict) table {
	t := table{Title: "Result", Labels: 1, Head: []string{"result", "old", "new", "change"}, Rows: [][]string{{"verdict", before.String(), after.String(), ""}}}
	if len(after.Failures) > 0 {
		v.blame(true, "the new run failed: %s", after.Failures[0])
	}
	if before.HighestRate+after.HighestRate > 0 {
		percent, written := change(before.HighestRate, after.HighestRate)
		t.Rows = append(t.Rows, []string{"highest rate", fmt.Sprintf("%g/s", before.HighestRate), fmt.Sprintf("%g/s", after.HighestRate), written})
		if c.exceeds(-percent) {
			v.blame(true, "the highest rate fell from %g/s to %g/s (%s)", before.HighestRate, after.HighestRate, written)
		}
	}
	return t
}

func (c *Comparison) flowTable(v *Verdict) table {
	t := table{Title: "Deliveries", Labels: 2, Head: []string{"flow", "count", "old", "new"}}
	for _, kind := range kinds {
		before, after := c.Old.Sum(kind), c.New.Sum(kind)
		if before == (Counts{}) && after == (Counts{}) {
			continue
		}
		t.Rows = append(t.Rows, []string{string(kind), "delivered", before.share(before.Delivered), after.share(after.Delivered)})
		if after.Expected == 0 && before.Expected > 0 {
			v.blame(false, "the new run has no %s", kind)
		}
		for _, column := range faults {
			was, is := *column.Of(&before), *column.Of(&after)
			if was+is > 0 {
				t.Rows = append(t.Rows, []string{string(kind), column.Name, before.share(was), after.share(is)})
			}
			if percent, _ := change(before.percent(was), after.percent(is)); c.exceeds(percent) {
				v.blame(true, "%s %s rose from %s to %s", column.Name, kind, before.share(was), after.share(is))
			}
		}
	}
	return t
}

func (c *Comparison) latencyTable(sameRate bool, v *Verdict) table {
	t := table{Title: "Latency", Labels: 1, Head: []string{"latency", "old", "new", "change"}}
	if !sameRate {
		t.Notes = []string{"These latencies are of different rates, so they are not judged."}
	}
	for _, name := range Latencies {
		before, after := c.Old.Latencies[name], c.New.Latencies[name]
		if before == nil || after == nil || !c.judges(name) {
			continue
		}
		for _, p := range []float64{50, 99} {
			label, was, is := fmt.Sprintf("%s.p%g", name, p), before.At(p), after.At(p)
			percent, written := change(float64(was), float64(is))
			t.Rows = append(t.Rows, []string{label, Brief(was), Brief(is), written})
			if sameRate && c.exceeds(percent) && is-was > c.Noise {
				allowed := was + max(c.Noise, time.Duration(float64(was)**c.Tolerance/100))
				v.blame(c.New.Judge().surelySlow(&c.New.Measures, is, allowed), "%s rose from %s to %s (%s)", label, Brief(was), Brief(is), written)
			}
		}
	}
	return t
}
