//go:build linux

package bench

import (
	"errors"
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scheduler"
)

var latenessNodes = flag.Int("lateness-nodes", 100_000, "the nodes of BenchmarkLateness, of ten cells each")

// Each warning goes to all nodes at once, repeats every second, and is followed by the
// next as soon as the last node has finished it. There are several, so that the heap grows
// to where the collector holds it and collections fall among the broadcasts. The peak is
// the whole process's, so run this alone.
func BenchmarkLateness(b *testing.B) {
	const cellsEach, warnings, repeats = 10, 8, 4
	nodes := *latenessNodes
	server := must(amf.Start(amf.Options{N2: []string{"mem://"}}))
	fleet := must(ran.Start(generate(nodes, cellsEach, server.N2()[0]), ran.Options{Ramp: time.Duration(nodes) * 100 * time.Microsecond}))
	check(fleet.WaitUp(b.Context()))
	all, cpu, start := uint64(nodes*cellsEach), cpuTime(), time.Now()
	for w := range uint64(warnings) {
		must(server.Transfer(b.Context(), must(cbcf.NamfTransfer(must(cbcf.Raw{PDU: flood(int(w), time.Second, 1+repeats, cells.Area{})}.Order())))))
		awaitBroadcasts(b, fleet, (w+1)*all*(1+repeats))
	}
	cpu, took := cpuTime()-cpu, time.Since(start)
	wantInEachCell(b, fleet, all, warnings*(1+repeats))
	// A first broadcast is never late, since its slot is when the request is read.
	// Leave those out.
	late, wanted := fleet.Counters().Lateness(), warnings*(all+all*repeats*99/100)
	p99 := slices.IndexFunc(late.Buckets, func(b ran.Bucket) bool { return b.Count >= wanted })
	if p99 < 0 {
		b.Fatal("the 99th percentile is beyond the histogram")
	}
	figures(b, map[string]float64{
		"p99-ms-at-most": late.Buckets[p99].Limit.Seconds() * 1000, "broadcasts/cpu-s": float64(late.Count) / cpu.Seconds(),
		"broadcasts/s": float64(late.Count) / took.Seconds(),
		"peak-MB":      procStatus(os.Getpid(), "VmHWM") * 1024 / 1e6, "live-MB": held() / 1e6,
	})
	server.Kill()
	check(errors.Join(fleet.Close(), server.Close()))
}

// wantInEachCell reads the cells' own counts, which the histogram of lateness does not feed.
func wantInEachCell(b *testing.B, fleet *ran.Fleet, all, want uint64) {
	var right uint64
	fleet.Each(func(n *ran.Node) {
		for cell := range n.Cells() {
			if cell.Sent[scheduler.CMAS].Broadcasts == want {
				right++
			}
		}
	})
	if right != all {
		b.Fatalf("%d cells of %d made %d broadcasts", right, all, want)
	}
}

func awaitBroadcasts(b *testing.B, fleet *ran.Fleet, want uint64) {
	var made uint64
	for deadline := time.Now().Add(2 * time.Minute); made < want && time.Now().Before(deadline); made = fleet.Counters().Lateness().Count {
		time.Sleep(100 * time.Millisecond)
	}
	if made != want {
		b.Fatalf("%d broadcasts, want %d", made, want)
	}
}
