//go:build soak

package soak

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
)

// checkFlat compares the last third of each life of a process with the first. The slack
// is for what a small process holds in passing, such as an HTTP connection.
func (p *process) checkFlat() {
	for _, life := range p.lives {
		if len(life) < 3 {
			continue
		}
		third := (len(life) + 2) / 3
		for name, c := range map[string]struct {
			of            func(sample) float64
			growth, slack float64
		}{
			"memory":      {func(x sample) float64 { return x.residentMB }, 1.25, 5 + p.keepsMB*float64(len(life)-third)},
			"goroutines":  {func(x sample) float64 { return x.goroutines }, 1.01, 3},
			"descriptors": {func(x sample) float64 { return x.descriptors }, 1, 2},
		} {
			var values []float64
			for _, x := range life {
				values = append(values, c.of(x))
			}
			if early, late := median(values[:third]), median(values[len(values)-third:]); late > early*c.growth+c.slack {
				p.t.Errorf("the %s of %s grew from %.0f to %.0f", name, p.name, early, late)
			}
		}
	}
}

// median takes the mean of the middle two, if there are two.
func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

type event struct {
	Time                              time.Time
	Event, Node, CGI, AMF, State, SIB string
	Cell                              int
	MessageID                         dedupe.MessageID `json:"message_id"`
	Serial                            dedupe.Serial
}

// airing is what the events tell of one warning in one cell.
type airing struct {
	onAir, lost bool
	// count is the cell's own, since it last took the warning.
	count int
	last  time.Time
	// atCancels is the count at each cancel, and cancelledBy the AMF of the latest.
	atCancels   []int
	cancelledBy string
}

// mayHaveTold reports whether the cell's answers to its cancels could add up to a count.
// Where there are several, any may be lost.
func (a *airing) mayHaveTold(count int) bool {
	sum := 0
	for _, n := range a.atCancels {
		if sum += n; count == n || count == sum {
			return true
		}
	}
	return false
}

// eventTotals is the event log, added up.
type eventTotals struct {
	kinds    map[string]int
	airings  map[cellWarning]*airing
	bySeries map[string]float64
}

// readEvents also checks that no cell takes a warning twice or falls silent.
func (s *soak) readEvents() eventTotals {
	file, err := os.Open(s.eventLog())
	if err != nil {
		s.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	totals := eventTotals{map[string]int{}, map[cellWarning]*airing{}, map[string]float64{}}
	for decoder := json.NewDecoder(file); decoder.More(); {
		var e event
		if err := decoder.Decode(&e); err != nil {
			s.Fatal(err)
		}
		if totals.kinds[e.Event+e.State]++; e.Event == "link" {
			continue
		}
		about := cellWarning{dedupe.Key{MessageID: e.MessageID, Serial: e.Serial}, e.CGI}
		if totals.airings[about] == nil {
			totals.airings[about] = &airing{}
		}
		switch a := totals.airings[about]; e.Event {
		case "scheduled":
			// A repeat through one AMF can arrive after the cancel through the other, and is
			// then stopped by the cancel behind it. Through one AMF the order must hold.
			if a.onAir || a.cancelledBy == e.AMF {
				s.Fatalf("%v went on air again at %s, after %+v", about, e.Time, a)
			} else if a.cancelledBy != "" {
				totals.kinds["revived"]++
			}
			a.onAir, a.count = true, 0
		case "cancelled":
			a.onAir, a.atCancels, a.cancelledBy = false, append(a.atCancels, a.count), e.AMF
		case "lost":
			a.onAir, a.lost = false, true
		case "broadcast":
			// Each of the two other warnings may put a pass off by one si-Periodicity.
			if gap := e.Time.Sub(a.last); a.count > 0 && gap > period+321*time.Millisecond {
				s.Fatalf("%v fell silent for %s", about, gap)
			}
			a.count, a.last = a.count+1, e.Time
			totals.bySeries[fmt.Sprintf(`pwsim_cell_broadcasts_total{cell="%d",node="%s",sib="%s"}`, e.Cell, e.Node, e.SIB)]++
		}
	}
	return totals
}

// checkCounts holds the event log against the metrics and against what the CBCF was told.
func (s *soak) checkCounts(final map[string]float64, rounds int) {
	totals := s.readEvents()
	if all := (1 + 2*rounds) * allCells; len(totals.airings) != all || len(totals.bySeries) != allCells {
		s.Fatalf("the events have %d warnings in %d cells, want %d in %d", len(totals.airings), len(totals.bySeries), all, allCells)
	}
	for name, n := range totals.bySeries {
		if final[name] != n {
			s.Fatalf("%s is %.0f, and the events count %.0f", name, final[name], n)
		}
	}
	told := 0
	for _, w := range s.ended {
		for _, c := range w.Cells {
			if about := (cellWarning{keyOf(w), c.CGI}); !c.Estimated {
				if told++; !totals.airings[about].mayHaveTold(*c.Broadcasts) {
					s.Fatalf("%v: the CBCF was told of %d broadcasts, and the events have %+v", about, *c.Broadcasts, totals.airings[about])
				}
			}
		}
	}
	for _, w := range s.cancelled {
		for _, c := range w.Cells {
			about := cellWarning{keyOf(w), c.CGI}
			a := totals.airings[about]
			if !c.Estimated || a.lost || len(a.atCancels) != 1 {
				continue
			}
			// A frozen AMF passes a restart on when it thaws, as if it were a second one.
			if node, _, _ := strings.Cut(c.Cell, "/"); !slices.Contains(s.restartedBefore[about.key], node) {
				s.Fatalf("%v: the CBCF has only an estimate, though the cell never lost the warning", about)
			} else if off := *c.Broadcasts - a.atCancels[0]; off < -2 || off > 2 {
				s.Fatalf("%v: the CBCF estimates %d broadcasts, and the cell made %d", about, *c.Broadcasts, a.atCancels[0])
			}
		}
	}
	reloads := totals.kinds["scheduled"] - totals.kinds["revived"] - len(totals.airings)
	if reloads < rounds*len(faultyNodes(0)) || totals.kinds["duplicate"] < gnbs*cellsEach {
		s.Errorf("there were only %d reloads and %d copies", reloads, totals.kinds["duplicate"])
	}
	s.Logf("%d broadcasts agree cell by cell in events and metrics, and so do the %d counts that the CBCF was told", totals.kinds["broadcast"], told)
	s.Logf("%d warnings were reloaded into cells; %d copies were dropped, and %d came after a cancel; links came up %d times; %.0f broadcasts were over 160 ms late",
		reloads, totals.kinds["duplicate"], totals.kinds["revived"], totals.kinds["linkup"],
		final["pwsim_broadcast_lateness_seconds_count"]-final[`pwsim_broadcast_lateness_seconds_bucket{le="0.16"}`])
}
