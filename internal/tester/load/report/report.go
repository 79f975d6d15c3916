// Package report is the result of a load run: its file format, the merging of
// shards, the thresholds that judge it, and its forms for people.
package report

import "time"

// Report is what one or more shards of a run measured. It holds only what was
// observed; Verdict derives the rest.
type Report struct {
	Run        Run        `json:"run"`
	Thresholds Thresholds `json:"thresholds"`
	Shards     []Shard    `json:"shards"`
	// Measures, after a search, is the setup and one step: the highest that held, or
	// else the last.
	Measures
	Findings Findings `json:"findings"`
	// Unseen says what the run should have seen and could not, which keeps it from passing.
	Unseen Findings `json:"unseen,omitempty"`
	// Observed is the requests that someone else sent, oldest first.
	Observed []Observation `json:"observed,omitempty"`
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
	Nodes int `json:"nodes"`
	Cells int `json:"cells"`
	// AMFs counts the MMEs too, and MMEs counts those alone.
	AMFs    int    `json:"amfs"`
	MMEs    int    `json:"mmes,omitempty"`
	Network string `json:"network"`
	Shards  int    `json:"shards"`
	// Settings is the other flags that shape the load, by name.
	Settings map[string]string `json:"settings"`
}

// Core is what the run's peers are called in a sentence about any of them.
func (r Run) Core() string {
	switch r.MMEs {
	case 0:
		return "AMF"
	case r.AMFs:
		return "MME"
	}
	return "core"
}

// Shard is one process's part in a run.
type Shard struct {
	Index   int       `json:"index"`
	Started time.Time `json:"started"`
	Ended   time.Time `json:"ended"`
	// Stopped says why the shard did not finish its workload.
	Stopped string `json:"stopped,omitempty"`
	// Version is pwsim's. It and AMFs are empty in reports of the first release.
	Version string `json:"pwsim_version,omitempty"`
	AMFs    []AMF  `json:"amfs,omitempty"`
}

// AMF says which AMF or MME was tested.
type AMF struct {
	// Name is the one in the flows, and OwnName the one that it gave in NG or S1 Setup.
	Name    string `json:"name"`
	OwnName string `json:"own_name,omitempty"`
	Address string `json:"address"`
	MME     bool   `json:"mme,omitempty"`
	// Via is how the run asked it to relay or to notify.
	Via string `json:"via,omitempty"`
}

// Observation is a warning or a cancel that pwsim did not send.
type Observation struct {
	Kind      Kind      `json:"kind"`
	MessageID uint16    `json:"message_id"`
	Serial    uint16    `json:"serial"`
	First     time.Time `json:"first"`
	Reached   int       `json:"reached"`
	Missed    int       `json:"missed"`
	// MissedNodes names the first few of the missed nodes.
	MissedNodes []string `json:"missed_nodes,omitempty"`
	// Copies counts the arrivals through each AMF.
	Copies map[string]uint64 `json:"copies"`
	// Spread is the time from the first node to the last.
	Spread Milliseconds `json:"spread_ms"`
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
	// WorstSecond is the most that its timers were overdue within one second, in all.
	WorstSecond Milliseconds `json:"worst_second_ms,omitempty"`
	// Dropped counts the packets that pwsim's own sockets had no room for.
	Dropped uint64 `json:"dropped_packets,omitempty"`
}

// Step is one rate of a search.
type Step struct {
	Rate float64 `json:"rate"`
	// Failures is empty if the rate was held.
	Failures []string `json:"failures,omitempty"`
	// Inconclusive is set if none of the Failures is surely the AMF's.
	Inconclusive bool     `json:"inconclusive,omitempty"`
	Behind       []string `json:"behind,omitempty"`
	// The rest is empty in reports of the first release.
	Started  time.Time `json:"started,omitzero"`
	Ended    time.Time `json:"ended,omitzero"`
	Measures *Measures `json:"measures,omitempty"`
}

// Held reports whether the AMF was seen to keep up with the rate.
func (s Step) Held() bool { return len(s.Failures) == 0 }

// Milliseconds is a duration as a report stores it.
type Milliseconds float64

// InMilliseconds keeps the whole microseconds of a duration.
func InMilliseconds(d time.Duration) Milliseconds { return Milliseconds(d.Microseconds()) / 1000 }

// Duration is the inverse of InMilliseconds.
func (ms Milliseconds) Duration() time.Duration { return time.Duration(ms*1000+0.5) * time.Microsecond }
