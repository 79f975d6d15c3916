package metrics

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/cells"
)

// family is a metric whose series come from a snapshot.
type family struct {
	name, help string
	kind       prometheus.ValueType
	labels     []label // by name, as a registry sorts them
	// samples sets what the labels read in s, and calls emit, for each series.
	samples func(from *snapshot, s *sample, emit func(value float64))
}

func familiesFor(opts Options) []family {
	switch {
	case opts.FoldCells:
		return countFamilies
	case opts.WarningSeries == 0:
		return slices.Concat(countFamilies, []family{infoFamily})
	}
	return slices.Concat(countFamilies, []family{infoFamily}, warningFamilies(opts.WarningSeries))
}

var countFamilies = []family{
	{
		"pwsim_cell_broadcasts_total", "Full passes over a warning that the cell has broadcast.",
		prometheus.CounterValue, []label{cellLabel, nodeLabel, sibLabel},
		func(from *snapshot, s *sample, emit func(float64)) {
			for i := range from.rows {
				s.row = &from.rows[i]
				for channel, sib := range s.sibs {
					s.sib = sib
					emit(float64(s.broadcasts[channel]))
				}
			}
		},
	},
	{
		"pwsim_cell_available", "1 if the cell can broadcast warnings, else 0. With cells folded, the share that can.",
		prometheus.GaugeValue, []label{cellLabel, nodeLabel},
		perRow(func(r *row) float64 { return float64(r.available) / float64(r.cells) }),
	},
	{
		"pwsim_cell_active_warnings", "Warnings that the cell holds.",
		prometheus.GaugeValue, []label{cellLabel, nodeLabel},
		perRow(func(r *row) float64 { return float64(r.warnings) }),
	},
}

var infoFamily = family{
	"pwsim_cell_info", "Always 1. The labels are the cell's identity and tracking area, for joins.",
	prometheus.GaugeValue, []label{cellLabel, cgiLabel, nodeLabel, plmnLabel, tacLabel, typeLabel},
	perRow(func(*row) float64 { return 1 }),
}

func perRow(value func(*row) float64) func(*snapshot, *sample, func(float64)) {
	return func(from *snapshot, s *sample, emit func(float64)) {
		for i := range from.rows {
			s.row = &from.rows[i]
			emit(value(s.row))
		}
	}
}

func warningFamilies(limit int) []family {
	labels := []label{cellLabel, messageIDLabel, nodeLabel, serialLabel}
	return []family{
		{
			"pwsim_cell_warning_broadcasts", "The cell's Number of Broadcasts for a warning that it holds or lately ended, since it last took it.",
			prometheus.GaugeValue, labels,
			func(from *snapshot, s *sample, emit func(float64)) {
				for _, w := range from.warnings {
					s.row, s.key = &from.rows[w.row], w.key
					emit(float64(w.count))
				}
			},
		},
		{
			"pwsim_cell_warning_running", "1 while the cell holds the warning. The series ends with the warning.",
			prometheus.GaugeValue, labels,
			func(from *snapshot, s *sample, emit func(float64)) {
				for _, w := range from.warnings {
					if s.row, s.key = &from.rows[w.row], w.key; w.running {
						emit(1)
					}
				}
			},
		},
		{
			"pwsim_warning_series_limit", "The most series that pwsim_cell_warning_broadcasts may have.",
			prometheus.GaugeValue, nil,
			func(_ *snapshot, _ *sample, emit func(float64)) { emit(float64(limit)) },
		},
		{
			"pwsim_warning_series_omitted", "Series of pwsim_cell_warning_broadcasts that the limit keeps out of this scrape.",
			prometheus.GaugeValue, []label{stateLabel},
			func(from *snapshot, s *sample, emit func(float64)) {
				s.state = "ended"
				emit(float64(from.omitted.ended))
				s.state = "running"
				emit(float64(from.omitted.running))
			},
		},
	}
}

// each calls visit with every series of the family. The sample is valid during the call.
func (f *family) each(from *snapshot, visit func(s *sample, value float64)) {
	s := &sample{plmnTexts: map[cells.PLMN]string{}}
	f.samples(from, s, func(value float64) { visit(s, value) })
}

func (f *family) desc() *prometheus.Desc {
	names := make([]string, len(f.labels))
	for i, l := range f.labels {
		names[i] = l.name
	}
	return prometheus.NewDesc(f.name, f.help, names, nil)
}
