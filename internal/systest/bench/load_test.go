//go:build linux

package bench

import (
	"bufio"
	"bytes"
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

var release = flag.String("release", "", "the binary of the first release")

// loadPlan sends every warning and its cancel to all nodes.
type loadPlan struct {
	nodes, warnings int
	rate            float64
}

func (p loadPlan) deliveries() int { return 2 * p.nodes * p.warnings }

// loadCost is what one run cost the side that made the load.
type loadCost struct {
	cpu    time.Duration
	peakMB float64
	report *report.Report
}

func (p loadPlan) microsEach(cpu time.Duration) float64 {
	return cpu.Seconds() * 1e6 / float64(p.deliveries())
}

// amfProcess is a pwsim amf on SCTP in UDP and HTTP/2.
type amfProcess struct {
	cmd     *exec.Cmd
	n2, sbi string
}

func startAMF(b *testing.B) *amfProcess {
	cmd := exec.Command(needBinary(b), "amf", "--n2", "sctp+udp://127.0.0.1:0", "--sbi", "127.0.0.1:0", "--quiet", "--no-traces")
	lines := bufio.NewScanner(must(cmd.StderrPipe()))
	check(cmd.Start())
	address := func() string {
		lines.Scan()
		return regexp.MustCompile(`\S+://\S+`).FindString(lines.Text())
	}
	return &amfProcess{cmd, address(), address()}
}

// stop returns the CPU time that the AMF took.
func (a *amfProcess) stop() time.Duration {
	_, _ = a.cmd.Process.Kill(), a.cmd.Wait()
	return a.cmd.ProcessState.UserTime() + a.cmd.ProcessState.SystemTime()
}

// run measures a whole pwsim load process, with its start and its NG Setups.
func (p loadPlan) run(b *testing.B, binary string, flags ...string) loadCost {
	path := filepath.Join(b.TempDir(), "report.json")
	cmd := exec.Command(binary, append(strings.Fields(fmt.Sprintf("load --quiet --cells 3 --nodes %d --warnings %d --rate %g --report %s",
		p.nodes, p.warnings, p.rate, path)), flags...)...)
	var out bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &out
	if err := cmd.Run(); err != nil && cmd.ProcessState.ExitCode() != 1 {
		b.Fatalf("%v\n%s", err, &out)
	}
	return loadCost{
		cpu:    cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(),
		peakMB: float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6,
		report: must(report.Read(must(input.ReadText(path)))),
	}
}

// overSockets runs the plan against a new AMF, and also returns that one's CPU time.
func (p loadPlan) overSockets(b *testing.B, binary string, flags ...string) (cost loadCost, amfCPU time.Duration) {
	amf := startAMF(b)
	defer func() { amfCPU = amf.stop() }()
	return p.run(b, binary, append(flags, "--amf", amf.n2, "--sbi", amf.sbi)...), 0
}

func (c loadCost) delivered(kinds ...report.Kind) (n int) {
	for _, kind := range kinds {
		n += int(c.report.Sum(kind).Delivered)
	}
	return n
}

// complete fails a run that did less work than its plan.
func (p loadPlan) complete(b *testing.B, c loadCost, notifications int) {
	if d, n := c.delivered(report.Warnings, report.Cancels), c.delivered(report.Responses); d != p.deliveries() || n != notifications {
		b.Fatalf("%d deliveries and %d notifications, want %d and %d: %+v", d, n, p.deliveries(), notifications, c.report.Verdict())
	}
}

func needRelease(b *testing.B) string {
	if *release == "" {
		b.Fatal("this benchmark needs -release; see make bench")
	}
	return *release
}

// The subjects take turns, so that a slow minute of the machine falls on all alike.
func BenchmarkLoadCPU(b *testing.B) {
	p := loadPlan{nodes: 1000, warnings: 40, rate: 2}
	micros := map[string][]float64{}
	add := func(name string, cpu time.Duration) { micros[name] = append(micros[name], p.microsEach(cpu)) }
	for range 3 {
		ours, amfCPU := p.overSockets(b, needBinary(b))
		p.complete(b, ours, p.deliveries())
		add("µs", ours.cpu)
		add("amf-µs", amfCPU)
		released, _ := p.overSockets(b, needRelease(b))
		p.complete(b, released, p.deliveries())
		add("release-µs", released.cpu)
		add("bare-µs", p.bare(b))
		fanOut, _ := p.overSockets(b, needBinary(b), "--no-responses")
		p.complete(b, fanOut, 0)
		add("no-responses-µs", fanOut.cpu)
	}

	medians := map[string]float64{}
	for name, values := range micros {
		medians[name] = median(values)
	}
	medians["x-release"], medians["x-bare"] = medians["µs"]/medians["release-µs"], medians["µs"]/medians["bare-µs"]
	figures(b, medians)
}

// A run keeps up if its verdict has no sign that pwsim fell behind, and no delivery or
// notification is late.
func BenchmarkLoadNational(b *testing.B) {
	p := loadPlan{nodes: 10_000, warnings: 12, rate: 0.2}
	for name, binary := range map[string]string{"now": needBinary(b), "release": needRelease(b)} {
		b.Run(name, func(b *testing.B) {
			c, _ := p.overSockets(b, binary, "--ramp", "5s")
			var late, lost uint64
			for _, f := range c.report.Flows {
				late, lost = late+f.Late, lost+f.Lost
			}
			behind := c.report.Behind()
			for _, sign := range behind {
				b.Log(sign)
			}
			figures(b, map[string]float64{
				"peak-MB": c.peakMB, "µs": p.microsEach(c.cpu), "late": float64(late), "lost": float64(lost), "signs-behind": float64(len(behind)),
				"notification-p99-ms": c.report.Latencies[report.Notification].At(99).Seconds() * 1000,
			})
		})
	}
}

// This is pwsim load's default, with its own AMF and links in memory.
func BenchmarkLoadEmbedded(b *testing.B) {
	p := loadPlan{nodes: 10_000, warnings: 20, rate: 1}
	c := p.run(b, needBinary(b), "--timeout", "1m")
	p.complete(b, c, p.deliveries())
	figures(b, map[string]float64{"peak-MB": c.peakMB, "µs": p.microsEach(c.cpu)})
}
