//go:build linux

package bench

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/prefetch"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/scheduler"
)

// Both contestants broadcast once a second in real time, in 100,000 nodes of
// three cells whose phases are spread over the second.
const (
	schedulerNodes = 100_000
	schedulerCells = 3 * schedulerNodes
	warmUp, window = 3 * time.Second, 5 * time.Second
)

// stride says in which order a warning reached the nodes: 1 is that of their
// memory, as when an AMF goes down its list, and a large one is shuffled.
type stride int

func (s stride) phase(node int) time.Duration {
	return time.Duration(node*int(s)%schedulerNodes) * time.Second / schedulerNodes
}

type schedulerFigures struct{ perCPUSecond, bytesPerCell, allocs float64 }

// measure watches a contestant that is already running.
func measure(before float64) schedulerFigures {
	time.Sleep(warmUp)
	bytes := held() - before
	time.Sleep(time.Second) // to catch up after the collections
	var first, last runtime.MemStats
	runtime.ReadMemStats(&first)
	cpu := cpuTime()
	time.Sleep(window)
	cpu = cpuTime() - cpu
	runtime.ReadMemStats(&last)
	broadcasts := schedulerCells * window.Seconds()
	return schedulerFigures{broadcasts / cpu.Seconds(), bytes / schedulerCells, float64(last.Mallocs-first.Mallocs) / broadcasts}
}

func wantAllMade(b *testing.B, made uint64, took time.Duration) {
	if float64(made) < schedulerCells*(took.Seconds()-2) {
		b.Fatalf("only %d broadcasts in %s", made, took)
	}
}

func withScheduler(b *testing.B, order stride) schedulerFigures {
	before := held()
	nodes, queue := make([]*scheduler.Scheduler, schedulerNodes), timeq.New(schedulerNodes)
	for i := range nodes {
		nodes[i] = scheduler.New(3, 160*time.Millisecond, 64)
		plan := &scheduler.Plan{Period: time.Second, Segments: 1, Channel: scheduler.CMAS}
		for cell := range 3 {
			nodes[i].Add(order.phase(i), cell, plan, nil)
		}
		queue.Set(i, nodes[i].Next())
	}
	start, result := time.Now(), make(chan schedulerFigures, 1)
	go func() { result <- measure(before) }()
	var made uint64
	// This is the loop of a fleet, in ran/wake.go.
	for due := []int{}; len(result) == 0; time.Sleep(max(queue.Earliest()-time.Since(start), timeq.Tick)) {
		now := time.Since(start)
		due = queue.Due(now, due)
		for batch := range slices.Chunk(due, timeq.Batch) {
			for _, i := range batch {
				prefetch.Value(nodes[i])
			}
			for _, i := range batch {
				nodes[i].Advance(now, func(*scheduler.Slot) { made++ })
				queue.Set(i, nodes[i].Next())
			}
		}
	}
	wantAllMade(b, made, time.Since(start))
	return <-result
}

func withGoroutines(b *testing.B, order stride) schedulerFigures {
	before, counts := held(), make([]uint64, schedulerCells)
	start := time.Now()
	var stop atomic.Bool
	var cells sync.WaitGroup
	for cell := range counts {
		cells.Go(func() {
			due := start.Add(order.phase(cell / 3))
			for timer := time.NewTimer(time.Until(due)); !stop.Load(); timer.Reset(time.Until(due)) {
				<-timer.C
				counts[cell]++
				due = due.Add(time.Second)
			}
		})
	}
	result, took := measure(before), time.Since(start)
	stop.Store(true)
	cells.Wait()
	var made uint64
	for _, n := range counts {
		made += n
	}
	wantAllMade(b, made, took)
	return result
}

func BenchmarkScheduler(b *testing.B) {
	b.Run("in-order", func(b *testing.B) { compareSchedulers(b, 1) })
	b.Run("shuffled", func(b *testing.B) { compareSchedulers(b, 61803) })
}

func compareSchedulers(b *testing.B, order stride) {
	ours, naive := withScheduler(b, order), withGoroutines(b, order)
	figures(b, map[string]float64{
		"broadcasts/cpu-s": ours.perCPUSecond, "goroutines-broadcasts/cpu-s": naive.perCPUSecond, "times-faster": ours.perCPUSecond / naive.perCPUSecond,
		"B/cell": ours.bytesPerCell, "goroutines-B/cell": naive.bytesPerCell, "times-smaller": naive.bytesPerCell / ours.bytesPerCell,
		"allocs/broadcast": ours.allocs,
	})
}
