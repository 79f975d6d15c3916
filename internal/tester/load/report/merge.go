package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
)

// Add adds other measures, which it leaves unchanged.
func (m *Measures) Add(other *Measures) {
	m.Operations += other.Operations
	m.Flows = mergeSorted(m.Flows, other.Flows, compareFlows, func(f *Flow, other Flow) { f.add(other.Counts) })
	for name, h := range other.Latencies {
		m.Observe(name, h)
	}
	s, o := &m.Simulator, other.Simulator
	s.Skipped += o.Skipped
	s.Broadcasts += o.Broadcasts
	s.LateBroadcasts += o.LateBroadcasts
	s.Dropped += o.Dropped
	s.Stall, s.WorstSecond = max(s.Stall, o.Stall), max(s.WorstSecond, o.WorstSecond)
}

// mergeSorted adds items to a sorted list, and joins those that compare as equal.
// Inserting each in its place would be quadratic.
func mergeSorted[T any](list, items []T, compare func(a, b T) int, join func(*T, T)) []T {
	list = append(list, items...)
	slices.SortFunc(list, compare)
	joined := list[:0]
	for _, item := range list {
		if last := len(joined) - 1; last >= 0 && compare(joined[last], item) == 0 {
			join(&joined[last], item)
		} else {
			joined = append(joined, item)
		}
	}
	return joined
}

// MergeFiles reads the reports of one run's shards, and merges them.
func MergeFiles(paths []string) (*Report, error) {
	var whole Report
	for _, path := range paths {
		part, file, err := readFile(path)
		if err != nil {
			return nil, err
		}
		if err := whole.Merge(part); err != nil {
			return nil, input.At(file, 0, err)
		}
	}
	return &whole, nil
}

// Merge adds other shards of the same run. A zero Report accepts those of any run.
// The result does not depend on the order or grouping of merges. After an error,
// nothing has changed.
func (r *Report) Merge(other *Report) error {
	if len(r.Shards) == 0 {
		r.Run, r.Thresholds, r.Steps, r.Observed = other.Run, other.Thresholds, other.Steps, other.Observed
	}
	mine, theirs := r.identity(), other.identity()
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(mine)), slices.Sorted(maps.Keys(theirs))) {
		if mine[name] != theirs[name] {
			return input.Mistake(
				fmt.Sprintf("it is of another run: %s is %s here and %s before", input.Quote(name), input.Quote(theirs[name]), input.Quote(mine[name])),
				"merge only the shards of one run")
		}
	}
	shards := slices.Concat(r.Shards, other.Shards)
	if err := sortShards(shards); err != nil {
		return input.Mistake(err.Error(), "name each shard's report once, and leave out earlier merges")
	}
	r.Shards, r.merged = shards, true
	r.Add(&other.Measures)
	r.Findings.Merge(other.Findings...)
	r.Unseen.Merge(other.Unseen...)
	r.Series.Merge(other.Series)
	return nil
}

func sortShards(shards []Shard) error {
	slices.SortFunc(shards, func(a, b Shard) int { return a.Index - b.Index })
	for i := 1; i < len(shards); i++ {
		if shards[i].Index == shards[i-1].Index {
			return fmt.Errorf("shard %d is there twice", shards[i].Index)
		}
	}
	return nil
}

// identity is all that two shards of one run agree on.
func (r *Report) identity() map[string]string {
	id := map[string]string{
		"--run-id": r.Run.ID, "--workload": r.Run.Workload, "--nodes": fmt.Sprint(r.Run.Nodes), "cells": fmt.Sprint(r.Run.Cells),
		"AMFs": fmt.Sprint(r.Run.AMFs), "MMEs": fmt.Sprint(r.Run.MMEs), "network": r.Run.Network, "shards": fmt.Sprint(r.Run.Shards),
	}
	for name, value := range r.Run.Settings {
		id["--"+name] = value
	}
	for name, value := range r.Thresholds {
		id["--max "+name] = value
	}
	return id
}
