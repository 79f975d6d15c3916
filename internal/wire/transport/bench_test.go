package transport

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

var (
	benchAddress   = flag.String("address", anyUDP, "where the benchmarks listen")
	benchHeartbeat = flag.Duration("heartbeat", 0, "Options.Heartbeat in BenchmarkFleet")
)

func BenchmarkRoundTrip(b *testing.B) {
	l := listenAt(b, *benchAddress, Options{})
	go serveEcho(l)
	c, message := dialTo(b, NewDialer(Options{}), l.Addr()), noise(200)
	b.ReportAllocs()
	for b.Loop() {
		succeed(b, roundTrip(c, message))
	}
}

// BenchmarkFleet times one round trip on each of 10,000 links at once, with both
// ends in this process.
func BenchmarkFleet(b *testing.B) {
	const links = 10_000
	o := Options{Heartbeat: *benchHeartbeat}
	l := listenAt(b, *benchAddress, o)
	go serveEcho(l)
	conns, message := dialFleet(b, NewDialer(o), l.Addr(), links), noise(200)
	for b.Loop() {
		var group errgroup.Group
		for _, c := range conns {
			group.Go(func() error { return roundTrip(c, message) })
		}
		succeed(b, group.Wait())
	}
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.HeapAlloc)/links, "heap-B/link")
	b.ReportMetric(float64(memory.StackInuse)/links, "stack-B/link")
	if status, err := os.ReadFile("/proc/self/status"); err == nil {
		var peak float64
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		testenv.Must(fmt.Sscan(line, &peak))
		b.ReportMetric(peak/1024, "peak-resident-MiB")
	}
	b.ReportMetric(float64(pprof.Lookup("threadcreate").Count()), "threads")
	for _, c := range conns {
		c.Abort()
	}
}
