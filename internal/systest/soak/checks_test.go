//go:build soak

package soak

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
)

// scrape returns the series of a server, or none while it is down.
func scrape(root string) map[string]float64 {
	series := map[string]float64{}
	response, err := http.Get(root + "/metrics")
	if err != nil {
		return series
	}
	defer func() { _ = response.Body.Close() }()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		name, value, _ := strings.Cut(lines.Text(), " ")
		series[name], _ = strconv.ParseFloat(value, 64) // comments come to 0
	}
	return series
}

func (s *soak) scrape() map[string]float64 {
	series := scrape("http://" + ranHTTP)
	if series["go_goroutines"] == 0 {
		s.Fatal("pwsim ran gives no metrics")
	}
	return series
}

// sample is what the nodes' process holds.
type sample struct{ residentMB, goroutines, descriptors float64 }

func (s *soak) sample() sample {
	series := s.scrape()
	return sample{series["process_resident_memory_bytes"] / 1e6, series["go_goroutines"], series["process_open_fds"]}
}

func (x sample) String() string {
	return fmt.Sprintf("%.0f MB resident, %.0f goroutines, %.0f descriptors", x.residentMB, x.goroutines, x.descriptors)
}

// checkFlat compares the last third of the run with the first.
func (s *soak) checkFlat(samples []sample) {
	third := (len(samples) + 2) / 3
	for name, c := range map[string]struct {
		of     func(sample) float64
		growth float64
	}{
		"memory":      {func(x sample) float64 { return x.residentMB }, 1.25},
		"goroutines":  {func(x sample) float64 { return x.goroutines }, 1.01},
		"descriptors": {func(x sample) float64 { return x.descriptors }, 1.25},
	} {
		var values []float64
		for _, x := range samples {
			values = append(values, c.of(x))
		}
		if early, late := slices.Max(values[:third]), slices.Max(values[len(values)-third:]); late > early*c.growth {
			s.Errorf("%s grew from %.0f to %.0f", name, early, late)
		}
	}
}

type event struct {
	Time                    time.Time
	Event, Node, CGI, State string
	Cell                    int
	MessageID               dedupe.MessageID `json:"message_id"`
	Serial                  dedupe.Serial
}

// checkCounts holds the event log against the metrics and the cancel responses.
func (s *soak) checkCounts(path string, final map[string]float64, warnings int) {
	file, err := os.Open(path)
	if err != nil {
		s.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	kinds, byCellWarning, bySeries, last := map[string]int{}, map[cellWarning]int{}, map[string]float64{}, map[cellWarning]time.Time{}
	for decoder := json.NewDecoder(file); decoder.More(); {
		var e event
		if err := decoder.Decode(&e); err != nil {
			s.Fatal(err)
		}
		if kinds[e.Event+e.State]++; e.Event != "broadcast" {
			continue
		}
		about := cellWarning{dedupe.Key{MessageID: e.MessageID, Serial: e.Serial}, e.CGI}
		// Sharing air time may put a pass off by one si-Periodicity, but no more.
		if gap := e.Time.Sub(last[about]); about.key == standing && byCellWarning[about] > 0 && gap > 2161*time.Millisecond {
			s.Fatalf("%s fell silent for %s", e.CGI, gap)
		}
		byCellWarning[about], last[about] = byCellWarning[about]+1, e.Time
		bySeries[fmt.Sprintf(`pwsim_cell_broadcasts_total{cell="%d",node="%s",sib="SIB8"}`, e.Cell, e.Node)]++
	}
	all := warnings * nodes * cellsEach
	if len(byCellWarning) != all || kinds["scheduled"] != all || kinds["duplicate"] != all {
		s.Errorf("%d warnings in cells were broadcast, %d started and %d dropped as copies; want %d of each", len(byCellWarning), kinds["scheduled"], kinds["duplicate"], all)
	}
	for about, n := range byCellWarning {
		if s.cancelled[about] != n {
			s.Fatalf("%v: %d broadcasts in the events, %d in the cancel's response", about, n, s.cancelled[about])
		}
	}
	for name, n := range bySeries {
		if final[name] != n {
			s.Fatalf("%s is %.0f, and the events count %.0f", name, final[name], n)
		}
	}
	if kinds["linkup"] < 3*nodes {
		s.Errorf("links came up only %d times, so the disturbances missed", kinds["linkup"])
	}
	s.Logf("%d broadcasts agree in events, metrics and cancel responses; %d copies dropped; links came up %d times; %.0f broadcasts were over 160 ms late",
		kinds["broadcast"], kinds["duplicate"], kinds["linkup"],
		final["pwsim_broadcast_lateness_seconds_count"]-final[`pwsim_broadcast_lateness_seconds_bucket{le="0.16"}`])
}
