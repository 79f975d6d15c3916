package gcpace

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

// awaitGarbage collects until the runtime's own goal leaves that much room for garbage.
func awaitGarbage(t *testing.T, lowMB, highMB uint64) {
	t.Helper()
	samples := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}, {Name: "/gc/heap/live:bytes"}}
	var room uint64
	for range 1000 {
		runtime.GC()
		time.Sleep(10 * time.Millisecond)
		metrics.Read(samples)
		if room = (samples[0].Value.Uint64() - samples[1].Value.Uint64()) >> 20; room >= lowMB && room <= highMB {
			return
		}
	}
	t.Fatalf("there is room for %d MB of garbage, want %d to %d", room, lowMB, highMB)
}

func TestGarbageFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "100")
	ForLinks()
	awaitGarbage(t, 0, 8)

	t.Setenv("GOGC", "")
	ForLinks()
	awaitGarbage(t, 60, 70)
	// Its pages are never touched, so it takes no memory.
	live := make([]byte, 400<<20)
	awaitGarbage(t, 140, 145)
	runtime.KeepAlive(live)
	awaitGarbage(t, 60, 70)
}
