package web

import (
	"slices"
	"time"
)

// plotted is how far back the latency plots reach.
const plotted = 5 * time.Minute

// LatencyPoint is one second of one named series.
type LatencyPoint struct {
	Time     time.Time
	Series   string
	P50, P99 time.Duration
}

// latencyView is a series in columns, in milliseconds.
type latencyView struct {
	Series string    `json:"series"`
	Times  []int64   `json:"times"`
	P50    []float64 `json:"p50"`
	P99    []float64 `json:"p99"`
}

func latencyViews(points []LatencyPoint) (views []latencyView) {
	for _, p := range points {
		if points[len(points)-1].Time.Sub(p.Time) > plotted {
			continue
		}
		i := slices.IndexFunc(views, func(v latencyView) bool { return v.Series == p.Series })
		if i < 0 {
			i, views = len(views), append(views, latencyView{Series: p.Series})
		}
		v := &views[i]
		v.Times, v.P50, v.P99 = append(v.Times, p.Time.UnixMilli()), append(v.P50, milliseconds(p.P50)), append(v.P99, milliseconds(p.P99))
	}
	return views
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
