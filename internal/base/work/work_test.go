package work

import (
	"sync"
	"sync/atomic"
	"testing"
)

// Each task waits until all have begun, so the test ends only if none holds up another.
func TestABlockedTaskHoldsUpNoOther(t *testing.T) {
	const tasks = 1000
	var g Group
	var begun sync.WaitGroup
	var ended atomic.Int32
	begun.Add(tasks)
	for range tasks {
		g.Go(func() {
			begun.Done()
			begun.Wait()
			ended.Add(1)
		})
	}
	if g.Wait(); ended.Load() != tasks {
		t.Fatalf("%d of %d tasks ended", ended.Load(), tasks)
	}
}

func TestWaitCoversTheTasksThatTasksAdd(t *testing.T) {
	var g Group
	var leaves atomic.Int32
	var split func(depth int)
	split = func(depth int) {
		if depth == 0 {
			leaves.Add(1)
			return
		}
		g.Go(func() { split(depth - 1) })
		g.Go(func() { split(depth - 1) })
	}
	for round := range int32(20) {
		split(10)
		if g.Wait(); leaves.Load() != (round+1)<<10 {
			t.Fatalf("%d tasks ran in %d rounds of 1024", leaves.Load(), round+1)
		}
	}
}
