//go:build linux

package bench

import (
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
)

// perCall is the time of one call, in microseconds.
func perCall(call func()) float64 {
	calls, start := 0, time.Now()
	for ; time.Since(start) < 300*time.Millisecond; calls++ {
		call()
	}
	return time.Since(start).Seconds() * 1e6 / float64(calls)
}

// Three of the cells are the node's, so nearly all its work is reading the list, as the
// library does. It also replaces the last warning, broadcasts once and answers, which
// counts against it.
func BenchmarkRequestWith1000Cells(b *testing.B) {
	const own = 3
	config, host := generate(1, own, "mem://").Nodes[0], &sink{}
	node, area := upNode(config, host, nil), cellList(config, 1000)
	requests := [][]byte{flood(0, time.Hour, 9, area), flood(1, time.Hour, 9, area)}
	var ours, library []float64
	sent := 0
	for range 5 {
		ours = append(ours, perCall(func() {
			sent++
			node.Receive(time.Duration(sent)*time.Second, 0, requests[sent%2])
		}))
		library = append(library, perCall(func() { check(ngaptest.LibraryParse(requests[0])) }))
	}
	if listed := must(ngap.Decode(host.last)).(*warning.Response).Completed.Groups[0].Cells; len(listed) != own {
		b.Fatalf("the response lists %d cells", len(listed))
	}
	figures(b, map[string]float64{"µs": median(ours), "library-µs": median(library), "times-faster": median(library) / median(ours)})
}
