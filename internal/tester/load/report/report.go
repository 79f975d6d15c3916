// Package report is the result of a load run: its file format, the merging of
// shards, the thresholds that judge it, and its forms for people.
package report

import (
	"cmp"
	"slices"
	"time"
)

// Report is what one or more shards of a run measured. It holds only what was
// observed; Verdict derives the rest.
type Report struct {
	Run        Run        `json:"run"`
	Thresholds Thresholds `json:"thresholds"`
	Shards     []Shard    `json:"shards"`
	Measures
	Findings Findings `json:"findings"`
	// Steps is the rates tried in a search for the highest.
	Steps  []Step `json:"steps,omitempty"`
	Series Series `json:"series"`

	// merged is set by Merge, after which an absent shard is a failure.
	merged bool
}

// Run is the settings that all shards of a run share.
type Run struct {
	ID       string `json:"id,omitempty"`
	Workload string `json:"workload"`
	// Nodes and Cells are of the whole network, and Network is a digest of it.
	Nodes   int    `json:"nodes"`
	Cells   int    `json:"cells"`
	AMFs    int    `json:"amfs"`
	Network string `json:"network"`
	Shards  int    `json:"shards"`
	// Settings is the other flags that shape the load, by name.
	Settings map[string]string `json:"settings"`
}

// Shard is one process's part in a run.
type Shard struct {
	Index   int       `json:"index"`
	Started time.Time `json:"started"`
	Ended   time.Time `json:"ended"`
	// Stopped says why the shard did not finish its workload.
	Stopped string `json:"stopped,omitempty"`
}

// Measures is what thresholds judge, for a run or for one step of a search.
type Measures struct {
	// Operations is how many warnings, reconnects or faults were started.
	Operations uint64                 `json:"operations"`
	Flows      []Flow                 `json:"flows"`
	Latencies  map[Latency]*Histogram `json:"latencies"`
	Simulator  Simulator              `json:"simulator"`
}

// Simulator is how well pwsim itself kept up.
type Simulator struct {
	// Skipped counts the operations that a bound of pwsim's kept from starting.
	Skipped uint64 `json:"skipped"`
	// LateBroadcasts were made more than one si-Periodicity after their slot.
	Broadcasts     uint64 `json:"broadcasts"`
	LateBroadcasts uint64 `json:"late_broadcasts"`
	// Stall is the longest that a timer of pwsim's was overdue.
	Stall Milliseconds `json:"longest_stall_ms"`
}

// Step is one rate of a search.
type Step struct {
	Rate float64 `json:"rate"`
	// Failures is empty if the rate was held.
	Failures []string `json:"failures,omitempty"`
	Behind   []string `json:"behind,omitempty"`
}

// Finding is something that happened, in a sentence, and how often.
type Finding struct {
	Text  string `json:"text"`
	Count uint64 `json:"count"`
}

// Findings is sorted by text.
type Findings []Finding

// Add counts a finding.
func (f *Findings) Add(text string, count uint64) {
	if count == 0 {
		return
	}
	i, found := f.search(text)
	if !found {
		*f = slices.Insert(*f, i, Finding{Text: text})
	}
	(*f)[i].Count += count
}

// Has reports whether the finding has been counted.
func (f *Findings) Has(text string) bool {
	_, found := f.search(text)
	return found
}

func (f *Findings) search(text string) (int, bool) {
	return slices.BinarySearchFunc(*f, text, func(f Finding, text string) int { return cmp.Compare(f.Text, text) })
}

// Milliseconds is a duration as a report stores it.
type Milliseconds float64

// InMilliseconds keeps the whole microseconds of a duration.
func InMilliseconds(d time.Duration) Milliseconds { return Milliseconds(d.Microseconds()) / 1000 }

// Duration is the inverse of InMilliseconds.
func (ms Milliseconds) Duration() time.Duration { return time.Duration(ms*1000+0.5) * time.Microsecond }
