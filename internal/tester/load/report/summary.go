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

// summary is a report or a comparison in words and tables, for the terminal and
// the page alike.
type summary struct {
	Title string
	// About says what was run, and against what.
	About   []string
	Verdict Verdict
	// Outcome is the verdict in a line.
	Outcome string
	Tables  []table
	Notes   []string
	// Own says how well pwsim itself kept up.
	Own []string
}

type table struct {
	Title string
	// Labels is how many columns, from the left, hold words.
	Labels int
	Head   []string
	Rows   [][]string
	// Notes follow the rows.
	Notes []string
	// Detail marks a table that only the page shows, folded.
	Detail bool
}

func (r *Report) summary() summary {
	s := summary{Title: r.title(), About: r.about(), Verdict: r.Verdict(), Own: []string{"pwsim kept up."}}
	s.Outcome = s.Verdict.String()
	if rate := s.Verdict.HighestRate; rate > 0 {
		s.Outcome += fmt.Sprintf(": the highest rate held is %g/s", rate)
		if !slices.ContainsFunc(r.Steps, func(s Step) bool { return s.Rate > rate }) {
			s.Outcome += ", and no higher one was tried"
		}
	}
	s.Tables = slices.Concat([]table{r.flowTable(r.Run.Core()), r.latencyTable(), r.observedTable()}, r.stepTables())
	s.Tables = slices.DeleteFunc(s.Tables, func(t table) bool { return t.Rows == nil })
	for _, f := range r.Findings {
		s.Notes = append(s.Notes, f.String())
	}
	if _, _, together := r.span(); !together {
		s.Notes = append(s.Notes, "the shards never all ran at once, so the "+r.Run.Core()+" never had their whole load")
	}
	if len(s.Verdict.Behind) > 0 {
		s.Own = prefixed("pwsim fell behind: ", s.Verdict.Behind)
	}
	if step := Headline(r.Steps); step != nil && step.Measures != nil {
		s.Own = prefixed(fmt.Sprintf("At %g/s, ", step.Rate), s.Own)
	}
	return s
}

func prefixed(prefix string, items []string) (lines []string) {
	for _, item := range items {
		lines = append(lines, prefix+item)
	}
	return lines
}

func (r *Report) title() string {
	started, ended, _ := r.span()
	operations, at := text.Count(int(r.Operations), "operation"), ""
	if step := Headline(r.Steps); step != nil && step.Measures != nil {
		started, ended, at = step.Started, step.Ended, fmt.Sprintf(" at %g/s", step.Rate)
	} else if step != nil {
		at = " over all steps"
	}
	var peers []string
	if amfs := r.Run.AMFs - r.Run.MMEs; amfs > 0 {
		peers = append(peers, text.Count(amfs, "AMF"))
	}
	if r.Run.MMEs > 0 {
		peers = append(peers, text.Count(r.Run.MMEs, "MME"))
	}
	title := fmt.Sprintf("Workload %s: %s, %s, %s; %s%s in %s", r.Run.Workload,
		text.Count(r.Run.Nodes, "node"), text.Count(r.Run.Cells, "cell"), strings.Join(peers, ", "), operations, at, Brief(ended.Sub(started)))
	if r.Run.Shards > 1 {
		title += fmt.Sprintf("; %d of %d shards", len(r.Shards), r.Run.Shards)
	}
	return title
}

func (r *Report) about() []string {
	var settings, peers []string
	for _, name := range slices.Sorted(maps.Keys(r.Run.Settings)) {
		settings = append(settings, name+" "+r.Run.Settings[name])
	}
	for _, shard := range r.Shards {
		for _, amf := range shard.AMFs {
			role := "AMF"
			if amf.MME {
				role = "MME"
			}
			line := fmt.Sprintf("%s %s: %s", role, amf.Name, amf.Address)
			if amf.OwnName != "" {
				line += fmt.Sprintf(", which calls itself %q", amf.OwnName)
			}
			if amf.Via != "" {
				line += ", asked through " + amf.Via
			}
			peers = append(peers, line)
		}
		if shard.Version != "" {
			peers = append(peers, "Measured by pwsim "+shard.Version)
		}
	}
	slices.Sort(peers)
	started, _, _ := r.span()
	first := fmt.Sprintf("Started %s with %s", started.UTC().Format(time.DateTime+" MST"), strings.Join(settings, ", "))
	return append([]string{first}, slices.Compact(peers)...)
}

// span returns the run's start and end, and whether all its shards overlapped.
func (r *Report) span() (started, ended time.Time, together bool) {
	byStart := func(a, b Shard) int { return a.Started.Compare(b.Started) }
	byEnd := func(a, b Shard) int { return a.Ended.Compare(b.Ended) }
	together = !slices.MaxFunc(r.Shards, byStart).Started.After(slices.MinFunc(r.Shards, byEnd).Ended)
	return slices.MinFunc(r.Shards, byStart).Started, slices.MaxFunc(r.Shards, byEnd).Ended, together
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
