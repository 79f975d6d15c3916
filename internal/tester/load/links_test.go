package load

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// inMemory is a run against an AMF that the test controls, and that has no Namf.
func inMemory(t *testing.T, flags network.Flags, intercept amf.Interceptor) (Options, *amf.Server) {
	server := testenv.Must(amf.Start(amf.Options{N2: []string{"mem://"}, Intercept: intercept}))
	t.Cleanup(func() { _ = server.Close() })
	flags.AMFs = append(server.N2(), flags.AMFs...)
	opts := embedded(flags)
	opts.Embedded = nil
	return opts, server
}

func delayToNodes(d time.Duration) amf.Interceptor {
	return func(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		if toNode {
			time.Sleep(d)
		}
		deliver(node, pdu)
	}
}

func TestEachReconnectIsAnNGSetupAtTheAMF(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// Ten nodes that need 100 ms each can reconnect 100 times a second.
		opts, server := inMemory(t, network.Flags{Nodes: 10}, delayToNodes(100*time.Millisecond))
		opts.Workload, opts.Rate, opts.Duration = workload.Churn, 2000, time.Second
		_, got := run(t.Context(), t, opts)
		wantFlow(t, got, report.Reconnects, all(server.Stats().Sent[ap.TypeSetupResponse]-10))
		wantText(t, got, "INCONCLUSIVE", "raise --nodes")
	})
}

func TestTooFewNodesAreNotTheAMFsLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := inMemory(t, network.Flags{Nodes: 10}, delayToNodes(100*time.Millisecond))
		opts.Workload, opts.FindMax, opts.Rate, opts.Duration = workload.Churn, true, 40, time.Second
		_, got := run(t.Context(), t, opts)
		wantText(t, got, "INCONCLUSIVE: the highest rate held is 100/s", "pwsim may have been the limit")
	})
}

func TestAStormAddsNoLoadOfItsOwn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, server := inMemory(t, network.Flags{Nodes: 10}, delayToNodes(20*time.Second))
		opts.Workload = workload.Setup
		_, got := run(t.Context(), t, opts)
		synctest.Wait()
		if received := server.Stats().Received; received[ap.TypeSetupRequest] != 10 || received[warning.TypeRestart] != 0 {
			t.Errorf("the AMF got %v", received)
		}
		for name, want := range map[report.Latency]time.Duration{report.Retries: 0, report.Handshake: 0, report.NGSetup: 20 * time.Second} {
			if h := got.Latencies[name]; h.Count() != 10 || h.At(50).Round(time.Second) != want {
				t.Errorf("%s is %s", name, h.At(50))
			}
		}
		wantText(t, got, "PASSED", `which calls itself "pwsim"`)
	})
}

func TestSilenceGetsItsHint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := inMemory(t, network.Flags{Nodes: 2}, func(cells.NodeID, bool, []byte, func(cells.NodeID, []byte)) {})
		opts.Workload, opts.SetupTimeout = workload.Setup, 8*time.Second
		_, got := run(t.Context(), t, opts)
		wantText(t, got, "FAILED", "no answer to NG Setup within 8s", "Sent PLMN 001-01; TAC 1")
	})
}
