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
	Names  []Latency `json:"names"`
	Series Series    `json:"series"`
	// Nines is the x axis of Curves: 1 is the 90th percentile, 2 the 99th.
	Nines  []float64                  `json:"nines"`
	Curves map[Latency][]Milliseconds `json:"curves"`
}

// WriteHTML writes the summary and plots as one page that loads nothing else.
func (r *Report) WriteHTML(w io.Writer) error {
	p := plots{Names: []Latency{}, Series: r.Series, Curves: map[Latency][]Milliseconds{}}
	for i := range 81 {
		p.Nines = append(p.Nines, float64(i)/20)
	}
	for _, name := range Latencies {
		if h := r.Latencies[name]; h != nil {
			p.Names = append(p.Names, name)
			for _, nines := range p.Nines {
				p.Curves[name] = append(p.Curves[name], InMilliseconds(h.At(100-100*math.Pow(10, -nines))))
			}
		}
	}
	return page.Execute(w, struct {
		Summary       summary
		Plots         plots
		Style         template.CSS
		Library, Draw template.JS
	}{r.summary(), p, chart.Style(), chart.Script(), template.JS(plotsSource)})
}
