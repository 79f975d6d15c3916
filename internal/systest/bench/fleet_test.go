//go:build linux

package bench

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// One warning goes to all nodes at once, and repeats every two seconds.
func BenchmarkLateness(b *testing.B) {
	const nodes, repeats = 100_000, 10
	server := must(amf.Start(amf.Options{N2: []string{"mem://"}}))
	fleet := must(ran.Start(generate(nodes, 3, server.N2()[0]), ran.Options{Ramp: 10 * time.Second}))
	check(fleet.WaitUp(b.Context()))
	must(server.Transfer(b.Context(), must(cbcf.NamfTransfer(must(cbcf.Raw{PDU: flood(1, 2*time.Second, 1+repeats, cells.Area{})}.Order())))))
	late := fleet.Counters().Lateness()
	for deadline := time.Now().Add(2 * time.Minute); late.Count < 3*nodes*(1+repeats); late = fleet.Counters().Lateness() {
		if time.Sleep(time.Second); time.Now().After(deadline) {
			b.Fatalf("only %d broadcasts", late.Count)
		}
	}
	// A first broadcast is never late, since its slot is when the request is read.
	// Leave those out.
	wanted := 3*nodes + 3*nodes*repeats*99/100
	p99 := slices.IndexFunc(late.Buckets, func(b ran.Bucket) bool { return b.Count >= uint64(wanted) })
	if p99 < 0 {
		b.Fatal("the 99th percentile is beyond the histogram")
	}
	figures(b, map[string]float64{"p99-ms-at-most": late.Buckets[p99].Limit.Seconds() * 1000, "MB": held() / 1e6})
	server.Kill()
	check(errors.Join(fleet.Close(), server.Close()))
}
