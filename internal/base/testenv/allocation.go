package testenv

import (
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
)

// LimitAllocation fails the test if work allocates more than so many megabytes in
// all. It counts the whole process, so the test must not be parallel.
func LimitAllocation(t testing.TB, megabytes uint64, work func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	got := (after.TotalAlloc - before.TotalAlloc) / 1e6
	if t.Logf("allocated %d MB", got); got > megabytes && !underRace() {
		t.Errorf("that is more than %d MB", megabytes)
	}
}

// underRace reports whether the race detector is on, which empties sync.Pools at random.
func underRace() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
