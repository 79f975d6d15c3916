package web

import (
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// FeedKinds is the events that a Feed needs. Broadcasts are not among them: the
// page reads the cells' own counts when it refreshes.
const FeedKinds = warningKinds | ran.EventCancel | ran.EventFailure | ran.EventRestart | ran.EventResumed |
	ran.EventMoved | ran.EventLink | ran.EventNotice | ran.EventError

const warningKinds = ran.EventWarning | ran.EventScheduled | ran.EventDuplicate | ran.EventSkipped |
	ran.EventReplaced | ran.EventCancelled | ran.EventFinished | ran.EventLost

const (
	// A Feed keeps maxWarnings. In a large fleet it keeps fewer, so that their
	// cell results, of 8 bytes each, stay within maxCellResults.
	maxWarnings, minWarnings, maxCellResults = 64, 4, 4 << 20
	// maxEarly bounds the events that wait for Serve, and maxForgotten the keys
	// of dropped warnings.
	maxEarly, maxForgotten = 1 << 14, 1 << 12
	// stayForgotten is how long a dropped warning's key is ignored. A warning that is
	// still reaching nodes would otherwise return half known, and push out another.
	stayForgotten = 10 * time.Second
)

// Feed remembers, for the page, what the nodes do not: each warning's content,
// and what became of it in each cell. The zero value is ready for one fleet. Its
// lock is never held for more than a copy, so no viewer can hold up a node.
type Feed struct {
	mu       sync.Mutex
	topology *topology // nil until Serve
	early    []ran.Event
	activity activity

	warnings  []*history // oldest first
	byKey     map[dedupe.Key]*history
	forgotten map[dedupe.Key]time.Time
	missed    missed
}

// missed counts what the page cannot show because a bound was reached.
type missed struct {
	Warnings int `json:"warnings"`
	Events   int `json:"events"`
}

// Event takes a node's event.
func (f *Feed) Event(e *ran.Event) {
	if e.Kind&FeedKinds == 0 {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.activity.add(e)
	switch {
	case e.Kind&warningKinds == 0:
	case f.topology != nil:
		f.track(e)
	case len(f.early) < maxEarly:
		f.early = append(f.early, *e)
	default:
		f.missed.Events++
	}
}

// attach tells the feed its fleet's cells, which it cannot know before the fleet runs.
// Added nodes come after the others, so the warnings so far stay.
func (f *Feed) attach(t *topology) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if old := f.topology; old != nil && old.Epoch == t.Epoch {
		f.topology = t
		for _, w := range f.warnings {
			w.results = append(w.results, make([]cellResult, t.cells-old.cells)...)
			w.amfs = append(w.amfs, make([]delivery, len(t.AMFs)-len(old.AMFs))...)
			w.tally[unreached] += t.cells - old.cells
		}
		return
	}
	f.topology, f.warnings = t, nil
	f.byKey, f.forgotten = map[dedupe.Key]*history{}, map[dedupe.Key]time.Time{}
	for i := range f.early {
		f.track(&f.early[i])
	}
	f.early = nil
}

func (f *Feed) track(e *ran.Event) {
	node, w := f.topology.byName[e.Node], f.byKey[e.Key]
	if node == nil {
		return
	}
	if w == nil && e.Kind == ran.EventWarning {
		w = f.admit(e)
	}
	if w != nil {
		w.apply(e, node, f.topology.AMFs)
	}
}

func (f *Feed) admit(e *ran.Event) *history {
	since, known := f.forgotten[e.Key]
	if known && e.Time.Sub(since) < stayForgotten {
		return nil
	}
	var results []cellResult
	if len(f.warnings) < min(maxWarnings, max(minWarnings, maxCellResults/f.topology.cells)) {
		results = make([]cellResult, f.topology.cells)
	} else {
		results = f.forgetOne(e.Time)
	}
	w := &history{key: e.Key, request: e.Request, since: e.Time, partial: known, results: results, amfs: make([]delivery, len(f.topology.AMFs))}
	w.tally[unreached] = len(results)
	f.warnings, f.byKey[e.Key] = append(f.warnings, w), w
	return w
}

// forgetOne drops the oldest warning that is off air, or else the oldest, and
// returns its cell results for reuse.
func (f *Feed) forgetOne(now time.Time) []cellResult {
	i := max(0, slices.IndexFunc(f.warnings, func(w *history) bool { return w.tally[running] == 0 }))
	w := f.warnings[i]
	f.warnings = slices.Delete(f.warnings, i, i+1)
	delete(f.byKey, w.key)
	if len(f.forgotten) >= maxForgotten {
		clear(f.forgotten)
	}
	f.forgotten[w.key] = now
	f.missed.Warnings++
	clear(w.results)
	return w.results
}

// feedSnapshot is a copy of a Feed. Only the chosen warning has its cell results.
type feedSnapshot struct {
	warnings []history // newest first
	chosen   *history
	activity activity
	missed   missed
}

// snapshot copies the feed. It chooses the warning with this key, or else the
// newest one on air, or else the newest of all.
func (f *Feed) snapshot(key *dedupe.Key) feedSnapshot {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := feedSnapshot{warnings: make([]history, 0, len(f.warnings)), activity: f.activity, missed: f.missed}
	m.activity.entries = slices.Clone(f.activity.entries)
	for _, w := range slices.Backward(f.warnings) {
		m.warnings = append(m.warnings, history{key: w.key, request: w.request, since: w.since, tally: w.tally})
	}
	if len(m.warnings) == 0 {
		return m
	}
	if key == nil || f.byKey[*key] == nil {
		key = &m.warnings[max(0, slices.IndexFunc(m.warnings, func(w history) bool { return w.tally[running] > 0 }))].key
	}
	chosen := *f.byKey[*key]
	chosen.results, chosen.amfs = slices.Clone(chosen.results), slices.Clone(chosen.amfs)
	m.chosen = &chosen
	return m
}
