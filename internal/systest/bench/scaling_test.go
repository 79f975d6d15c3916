//go:build linux

package bench

import (
	"runtime"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/ran"
)

// size is a workload in virtual time: every minute each node gets a warning that
// lists some cells, replaces the last one, and repeats every seven seconds.
type size struct{ nodes, cells, list, minutes int }

// run returns the CPU seconds taken, and the memory that the nodes and their
// requests hold at the end.
func (s size) run() (seconds, bytes float64) {
	before := held()
	net, counters, host := generate(s.nodes, s.cells, "mem://"), &ran.Counters{}, &sink{}
	requests := make([][2][]byte, s.nodes)
	for i, config := range net.Nodes {
		area := cellList(config, s.list)
		requests[i] = [2][]byte{flood(0, 7*time.Second, 99, area), flood(1, 7*time.Second, 99, area)}
	}
	runtime.GC()
	cpu, nodes, queue := cpuTime(), make([]*ran.Node, s.nodes), timeq.New(s.nodes)
	for i, config := range net.Nodes {
		nodes[i] = upNode(config, host, counters)
	}
	for minute := range s.minutes {
		now := time.Duration(minute) * time.Minute
		for i, n := range nodes {
			n.Receive(now, 0, requests[i][minute%2])
			queue.Set(i, n.NextWake())
		}
		for i, at := queue.First(); at < now+time.Minute-time.Second; i, at = queue.First() {
			nodes[i].Advance(at)
			queue.Set(i, nodes[i].NextWake())
		}
	}
	seconds, bytes = (cpuTime() - cpu).Seconds(), held()-before
	if counters.Lateness().Count != uint64(s.nodes*s.cells*s.minutes*9) {
		panic("broadcasts are missing")
	}
	runtime.KeepAlive(nodes)
	runtime.KeepAlive(requests)
	return seconds, bytes
}

func BenchmarkTenTimesThe(b *testing.B) {
	for _, c := range []struct {
		name         string
		small, large size
	}{
		{"nodes", size{10_000, 3, 3, 20}, size{100_000, 3, 3, 20}},
		{"cells", size{100, 400, 400, 20}, size{100, 4000, 4000, 20}},
		{"list", size{100, 3, 6000, 20}, size{100, 3, 60_000, 20}},
		{"duration", size{1000, 3, 3, 120}, size{1000, 3, 3, 1200}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var times, memories []float64
			for range 3 {
				smallTime, smallMemory := c.small.run()
				largeTime, largeMemory := c.large.run()
				times, memories = append(times, largeTime/smallTime), append(memories, largeMemory/smallMemory)
			}
			figures(b, map[string]float64{"times-the-time": median(times), "times-the-memory": median(memories)})
		})
	}
}
