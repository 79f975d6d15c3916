package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

func (m *Measures) flowTable(core string) table {
	t := table{Title: "Deliveries", Labels: 2, Head: []string{"flow", core}}
	for _, c := range Columns {
		t.Head = append(t.Head, c.Name)
	}
	for _, f := range m.Flows {
		row := []string{string(f.Kind), f.AMF, text.Grouped(f.Expected), text.Grouped(f.Delivered)}
		for _, c := range faults {
			row = append(row, f.share(*c.Of(&f.Counts)))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (m *Measures) latencyTable() table {
	t := table{Title: "Latency", Labels: 1, Head: []string{"latency", "count", "p50", "p90", "p99", "p99.9", "max"}}
	for _, name := range Latencies {
		if h := m.Latencies[name]; h != nil {
			row := []string{string(name), text.Grouped(h.Count())}
			for _, p := range []float64{50, 90, 99, 99.9, 100} {
				row = append(row, Brief(h.At(p)))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

func (r *Report) observedTable() table {
	t := table{Title: "Observed requests", Labels: 4, Head: []string{"first seen", "request", "key", "copies", "reached", "missed", "spread"}}
	for _, o := range r.Observed {
		var copies []string
		for _, amf := range slices.Sorted(maps.Keys(o.Copies)) {
			copies = append(copies, amf+": "+text.Grouped(o.Copies[amf]))
		}
		request, key := strings.TrimSuffix(string(o.Kind), "s"), fmt.Sprintf("%d/0x%04x", o.MessageID, o.Serial)
		t.Rows = append(t.Rows, []string{
			o.First.UTC().Format(time.TimeOnly + ".000"), request, key, strings.Join(copies, ", "),
			text.Grouped(o.Reached), text.Grouped(o.Missed), Brief(o.Spread.Duration()),
		})
		if o.Missed > 0 {
			note := fmt.Sprintf("The %s %s missed %s", request, key, strings.Join(o.MissedNodes, ", "))
			if more := o.Missed - len(o.MissedNodes); more > 0 {
				note += " and " + text.Grouped(more) + " more"
			}
			t.Notes = append(t.Notes, note+".")
		}
	}
	return t
}

// stepTables returns the overview of a search, and then each step's own tables.
func (r *Report) stepTables() []table {
	all := table{Title: "Search for the highest rate", Labels: 2, Head: []string{"rate", "result", "operations", "expected", "lost", "late", "p50", "p99"}}
	var details []table
	for _, step := range r.Steps {
		rate := fmt.Sprintf("%g/s", step.Rate)
		row := []string{rate, step.result(), "", "", "", "", "", ""}
		all.Notes = append(all.Notes, slices.Concat(prefixed(rate+": ", step.Failures), prefixed(rate+": pwsim fell behind: ", step.Behind))...)
		if m := step.Measures; m != nil {
			copy(row[2:], m.overview())
			for _, t := range []table{m.flowTable(r.Run.Core()), m.latencyTable()} {
				t.Title, t.Detail = fmt.Sprintf("%s, %s: %s", rate, step.result(), strings.ToLower(t.Title)), true
				details = append(details, t)
			}
		}
		all.Rows = append(all.Rows, row)
	}
	return append([]table{all}, details...)
}

// overview sums a step's flows, and gives the latency of its workload.
func (m *Measures) overview() []string {
	var sum Counts
	for _, f := range m.Flows {
		sum.Expected, sum.Lost, sum.Late = sum.Expected+f.Expected, sum.Lost+f.Lost, sum.Late+f.Late
	}
	row := []string{text.Grouped(m.Operations), text.Grouped(sum.Expected), sum.share(sum.Lost), sum.share(sum.Late)}
	for _, name := range []Latency{LastNode, Reconnect, Indication} {
		if h := m.Latencies[name]; h != nil {
			return append(row, Brief(h.At(50)), Brief(h.At(99)))
		}
	}
	return row
}
