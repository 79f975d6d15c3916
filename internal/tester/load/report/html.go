package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"

	"github.com/pwsim/pwsim/internal/output/chart"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed plots.js
	plotsSource string

	page = template.Must(template.New("page").Parse(pageSource))
)

// plots is the data of plots.js.
type plots struct {
	// Nines is the x axis of Curves: 1 is the 90th percentile, 2 the 99th.
	Nines  []float64 `json:"nines"`
	Curves []curve   `json:"curves"`
	// Series is nil in a comparison, which has no common time axis.
	Series *Series    `json:"series"`
	Steps  []stepMark `json:"steps"`
}

type curve struct {
	Label  string         `json:"label"`
	Colour int            `json:"colour"`
	Dashed bool           `json:"dashed"`
	Values []Milliseconds `json:"values"`
}

// stepMark is a step of a search on the time axis, in Unix seconds.
type stepMark struct {
	Rate   float64 `json:"rate"`
	Result string  `json:"result"`
	From   float64 `json:"from"`
	To     float64 `json:"to"`
}

// colours is how many the stylesheet has for plots.
const colours = 4

func newPlots() *plots {
	p := &plots{Steps: []stepMark{}}
	for i := range 81 {
		p.Nines = append(p.Nines, float64(i)/20)
	}
	return p
}

func (p *plots) addCurve(label string, h *Histogram, colour int, dashed bool) {
	c := curve{Label: label, Colour: colour%colours + 1, Dashed: dashed}
	for _, nines := range p.Nines {
		c.Values = append(c.Values, InMilliseconds(h.At(100-100*math.Pow(10, -nines))))
	}
	p.Curves = append(p.Curves, c)
}

// WriteHTML writes the summary and plots as one page that loads nothing else.
func (r *Report) WriteHTML(w io.Writer) error {
	p := newPlots()
	p.Series = &r.Series
	for _, name := range Latencies {
		if h := r.Latencies[name]; h != nil && r.concerns(name) {
			p.addCurve(string(name), h, len(p.Curves), len(p.Curves) >= colours)
		}
	}
	for _, s := range r.Steps {
		if !s.Started.IsZero() {
			p.Steps = append(p.Steps, stepMark{s.Rate, s.result(), float64(s.Started.UnixMilli()) / 1000, float64(s.Ended.UnixMilli()) / 1000})
		}
	}
	return r.summary().writeHTML(w, p)
}

// concerns reports whether a latency belongs to the workload, and not to the
// NG Setup that only came before it.
func (m *Measures) concerns(name Latency) bool {
	switch name {
	case Setup:
		return m.Operations == 0
	case Retries, Handshake, NGSetup, S1Setup:
		return m.Operations == 0 || m.Latencies[Reconnect] != nil
	}
	return true
}

func (s summary) writeHTML(w io.Writer, p *plots) error {
	return page.Execute(w, struct {
		Summary       summary
		Plots         *plots
		Style         template.CSS
		Library, Draw template.JS
	}{s, p, chart.Style(), chart.Script(), template.JS(plotsSource)})
}
