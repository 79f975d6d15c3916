// Package gcpace paces the garbage collector to a command's work, unless the user has
// set GOGC. By default, Go lets as much garbage build up as there is live memory.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The garbage between collections is a share of the live heap, but at least leastGarbage.
const sharePercent, leastGarbage = 35, 64 << 20

// Go collects no heap that is smaller than this, times the percentage.
const leastHeap = 4 << 20

// ForFiles is for a command that reads a file into one large structure, and has no times
// to keep.
func ForFiles() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}

// ForLinks is for a process that holds many links. With a thousand, Go's default means
// many collections, each of which scans every link's stacks. With ten thousand, it doubles
// the memory, most of which is buffers that cost nothing to scan.
func ForLinks() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
}

// adjust runs again after each collection.
func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), adjust, struct{}{})
}

func percent(live uint64) int {
	return max(sharePercent, int(100*leastGarbage/max(live, leastHeap)))
}
