//go:build interop && unix

package load

import (
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const fleetSize = 8

// workloadCase is a workload, with the AMF's own count of what it did for it.
type workloadCase struct {
	name, flags string
	kind        report.Kind
	// total is the count of a whole run, and open how much of it can be under way at once.
	total, open uint64
	count       func(amfState) uint64
}

func setups(s amfState) uint64   { return s.Sent[ap.TypeSetupResponse] }
func requests(s amfState) uint64 { return s.Sent[warning.TypeRequest] }

var workloadCases = []workloadCase{
	{"setup", "--workload setup --ramp 4s --setup-timeout 6s", report.Setups, fleetSize, 2, setups},
	{"churn", "--workload churn --rate 2 --duration 4s", report.Reconnects, 8, 2, func(s amfState) uint64 { return max(setups(s), fleetSize) - fleetSize }},
	{"restart", "--workload restart ROAD --rate 2 --duration 4s", report.Indications, 8, 2, func(s amfState) uint64 { return s.Received[warning.TypeRestart] }},
	{"failure", "--workload failure ROAD --rate 2 --duration 4s", report.Indications, 8, 2, func(s amfState) uint64 { return s.Received[warning.TypeFailure] }},
	{"warnings", "ROAD --rate 1 --warnings 4 --hold 500ms", report.Warnings, 4 * fleetSize, fleetSize, requests},
	{"trigger", "--rate 1 --warnings 4", report.Warnings, 4 * fleetSize, fleetSize, requests},
	{"observe", "--workload observe --duration 1h", report.Warnings, 4 * fleetSize, fleetSize, requests},
}

// TestInteropVerdicts runs its cases side by side, since they mostly wait.
func TestInteropVerdicts(t *testing.T) {
	binary := testenv.Build(t)
	var cases errgroup.Group
	cases.SetLimit(14)
	add := func(name string, try func(*testing.T)) {
		cases.Go(func() error {
			untilJudged(t, name, try)
			return nil
		})
	}
	for _, step := range []string{"8s", "1s"} {
		add("find-max/"+step, func(t *testing.T) { findsTheCapacity(t, binary, step, false) })
	}
	add("find-max/MME", func(t *testing.T) { findsTheCapacity(t, binary, "1s", true) })
	for _, freeze := range []bool{false, true} {
		add(fmt.Sprint("paused/frozen later ", freeze), func(t *testing.T) { ownsUpToAPause(t, binary, freeze) })
	}
	for _, c := range workloadCases {
		for _, fate := range []string{"healthy", "slow", "frozen", "killed"} {
			add(c.name+"/"+fate, func(t *testing.T) { c.agreesWithTheAMF(t, binary, fate, false) })
			add(c.name+"/"+fate+" MME", func(t *testing.T) { c.agreesWithTheAMF(t, binary, fate, true) })
		}
	}
	_ = cases.Wait() // the cases report for themselves
}

func (c workloadCase) agreesWithTheAMF(t *testing.T, binary, fate string, mme bool) {
	const delay = 1500 * time.Millisecond
	manner := amfManner{MME: mme}
	flags, dies := fmt.Sprintf("--nodes %d %s", fleetSize, c.flags), fate == "frozen" || fate == "killed"
	if fate == "slow" {
		manner.Delay, flags = delay, flags+" --late 200ms --timeout 10s --setup-timeout 30s --max late=0"
	}
	peer := startAMF(t, manner)
	send := fmt.Sprintf("'%s' send %s --allow-real-alerts --id 4375 --text Other --wait 0s --serial ", binary, peer.Road)
	var more []string
	if c.name == "trigger" {
		more = []string{"--trigger", send + "$PWSIM_SERIAL"}
	}
	run := startLoad(t, binary, peer, flags, more...)
	if c.name == "observe" {
		peer.await(t, func(s amfState) bool { return s.Nodes == fleetSize })
		time.Sleep(manner.Delay + 2*time.Second) // until the nodes know it too
		for serial := range 4 {
			testenv.Must(exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprint(send, serial)).Output())
		}
	}
	var last amfState
	if dies {
		peer.await(t, func(s amfState) bool { return c.count(s) >= c.total/4 })
		last = peer.tell(fate)
	}
	if c.name == "observe" {
		// Only the heartbeats can show an observer that the AMF is gone.
		time.Sleep(map[bool]time.Duration{false: manner.Delay + 2*time.Second, true: 20 * time.Second}[dies])
		testenv.Must(0, run.Process.Signal(syscall.SIGINT))
	}
	got := run.report(t)
	skipIfStarved(t, got)
	flow := got.Sum(c.kind)
	if dies {
		if own := c.count(last); flow.Delivered > own+c.open || flow.Delivered+c.open < own || flow.Delivered+flow.Lost != flow.Expected {
			t.Errorf("the AMF counted %d:\n%s", own, reportText(got))
		}
		wantText(t, got, "FAILED")
		return
	}
	if own := c.count(peer.tell("count")); own != c.total || flow.Expected != own || flow.Delivered != own || flow.Unexpected > 0 {
		t.Errorf("the AMF counted %d of %d:\n%s", own, c.total, reportText(got))
	}
	if fate == "healthy" {
		wantText(t, got, "PASSED")
	} else if wantText(t, got, "FAILED"); c.name != "observe" && (flow.Late != c.total || got.Latencies[c.kind.Latency()].At(1) < delay) {
		// An observer cannot know when a warning was sent, so there only the setup is late.
		t.Errorf("the delay does not show:\n%s", reportText(got))
	}
}

// ownsUpToAPause stops pwsim for longer than its timeout.
func ownsUpToAPause(t *testing.T, binary string, freeze bool) {
	peer := startAMF(t, amfManner{Delay: 200 * time.Millisecond})
	run := startLoad(t, binary, peer, "--nodes 4 ROAD --rate 5 --duration 14s --hold 500ms --timeout 2s")
	peer.await(t, func(s amfState) bool { return requests(s) >= 20 })
	testenv.Must(0, run.Process.Signal(syscall.SIGSTOP))
	time.Sleep(3 * time.Second)
	testenv.Must(0, run.Process.Signal(syscall.SIGCONT))
	if freeze {
		peer.await(t, func(s amfState) bool { return requests(s) >= 200 })
		peer.tell("frozen")
		got := run.report(t)
		if got.Verdict().Inconclusive && got.Simulator.Dropped > 0 {
			t.Skip("the pause also made the sockets overflow")
		}
		wantText(t, got, "FAILED", "lost", "in doubt: pwsim stood still")
		return
	}
	got := run.report(t)
	wantText(t, got, "INCONCLUSIVE", "in doubt: pwsim stood still")
	if own := requests(peer.tell("count")); got.Sum(report.Warnings).Delivered != own {
		t.Errorf("the AMF sent %d warnings:\n%s", own, reportText(got))
	}
}

func findsTheCapacity(t *testing.T, binary, step string, mme bool) {
	// Each operation is a warning and a cancel for one node.
	const limit = 47.0
	peer := startAMF(t, amfManner{MME: mme, Capacity: 2 * limit})
	got := startLoad(t, binary, peer, "ROAD --find-max --rate 20 --late 2s --duration "+step).report(t)
	rate := got.Verdict().HighestRate
	if t.Logf("the highest rate is %g/s", rate); rate > 1.15*limit {
		t.Fatal(reportText(got))
	}
	if rate < 0.85*limit {
		skipIfStarved(t, got)
	}
	if rate < 0.85*limit || strings.Contains(reportText(got), "FAILED") {
		t.Error(reportText(got))
	}
}
