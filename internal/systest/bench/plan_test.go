//go:build linux

package bench

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// writePlan writes a country's plan in shuffled order: named gNBs and eNBs of three
// PLMNs, with three cells each, that have positions and emergency areas.
func writePlan(b *testing.B, path string, cells int) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(out, "node,type,plmn,node_id,cell,tac,lat,lon,radius_km,emergency_areas")
	for _, cell := range random.Perm(cells) {
		node := cell / 3
		fmt.Fprintf(out, "Süd Mast %06d,%s,001-%02d,%d,%d,%d,%.6f,%.6f,%.1f,%d\n", node, [...]string{"LTE", "NR", "NR"}[node%3], 1+node/3%3,
			1+node, cell%3, 1+node/40, 47+8*random.Float64(), 6+9*random.Float64(), 0.5+9*random.Float64(), node/500)
	}
	if err := out.Flush(); err != nil || file.Close() != nil {
		b.Fatal("cannot write the plan: ", err)
	}
}

// planCost is the shortest time of some runs, and their highest resident memory.
type planCost struct {
	took      time.Duration
	megabytes float64
}

// readPlan runs the binary with its output in a file, which must then contain want.
func readPlan(b *testing.B, runs int, output, want string, args ...string) planCost {
	cost := planCost{took: math.MaxInt64}
	for range runs {
		file, err := os.Create(output)
		if err != nil {
			b.Fatal(err)
		}
		var stderr bytes.Buffer
		cmd, start := exec.Command(*binary, args...), time.Now()
		cmd.Stdout, cmd.Stderr = file, &stderr
		if err := cmd.Run(); err != nil {
			b.Fatalf("%v\n%s", err, &stderr)
		}
		cost = planCost{min(cost.took, time.Since(start)), max(cost.megabytes, float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)}
		head, err := io.ReadAll(io.NewSectionReader(file, 0, 4096))
		if file.Close() != nil || err != nil || !strings.Contains(string(head), want) {
			b.Fatalf("%v: no %q in\n%s", args, want, head)
		}
	}
	return cost
}

// The figures are of 300,000 cells, and ratio sets their time against that of 30,000.
// Linux counts the peak of the parent in a child's, so run this in a process of its own.
func BenchmarkPlan(b *testing.B) {
	if *binary == "" {
		b.Fatal("this benchmark needs -binary; see make bench")
	}
	const runs = 3
	folder, costs := b.TempDir(), map[string][]planCost{}
	plan, imported, described := filepath.Join(folder, "plan.csv"), filepath.Join(folder, "plan.yaml"), filepath.Join(folder, "out")
	for _, cells := range []int{30_000, 300_000} {
		writePlan(b, plan, cells)
		counts := text.Count(cells/3, "node") + ", " + text.Count(cells, "cell")
		costs["import"] = append(costs["import"], readPlan(b, runs, imported, "type: enb", "import", "--mme", "127.0.0.1", plan))
		costs["csv"] = append(costs["csv"], readPlan(b, runs, described, counts, "check", "--mme", "127.0.0.1", plan))
		costs["yaml"] = append(costs["yaml"], readPlan(b, runs, described, counts, "check", imported))
	}
	b.ReportMetric(0, "ns/op")
	for form, cost := range costs {
		small, large := cost[0], cost[1]
		b.ReportMetric(large.took.Seconds(), form+"-s")
		b.ReportMetric(float64(large.took)/float64(small.took), form+"-ratio")
		b.ReportMetric(large.megabytes, form+"-MB")
	}
}
