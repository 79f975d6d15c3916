package release

import (
	"net/http"
	"slices"
	"strings"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// metricFacts gives the type and the label names of pwsim's own metrics. The
// labels are one fact, because a further label splits the series that a query expects.
func (s *server) metricFacts() (facts []string) {
	s.t.Helper()
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(s.ask(http.MethodGet, "/metrics", "", "").body))
	must(s.t, err)
	for name, family := range families {
		if !strings.HasPrefix(name, "pwsim_") {
			continue
		}
		for _, series := range family.GetMetric() {
			var labels []string
			for _, label := range series.GetLabel() {
				labels = append(labels, label.GetName())
			}
			slices.Sort(labels)
			facts = append(facts, s.name+" "+name+": "+strings.ToLower(family.GetType().String())+" {"+strings.Join(labels, ",")+"}")
		}
	}
	return facts
}
