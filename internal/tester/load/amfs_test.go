package load

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// external is a run against an AMF whose Namf is real HTTP. Time is real too, so
// these tests say nothing about lateness.
func external(t *testing.T, options amf.Options) (Options, *amf.Server) {
	t.Parallel()
	options.N2, options.SBI = []string{"mem://"}, "127.0.0.1:0"
	server := testenv.Must(amf.Start(options))
	t.Cleanup(func() { _ = server.Close() })
	opts := embedded(network.Flags{Nodes: 6, Cells: 2, AMFs: server.N2()})
	opts.Embedded, opts.SBIs = nil, []string{server.URL()}
	opts.Rate, opts.Duration, opts.Late, opts.Timeout = 50, 100*time.Millisecond, 10*time.Millisecond, 30*time.Second
	return opts, server
}

func runUntimed(t *testing.T, opts Options) *report.Report {
	_, got := run(t.Context(), t, opts)
	for i := range got.Flows {
		got.Flows[i].Late = 0
	}
	return got
}

func TestMergedResponsesAreTracedToTheirNodes(t *testing.T) {
	opts, server := external(t, amf.Options{Config: amf.Config{Aggregate: true, ResponseTimeout: time.Minute}})
	opts.Hold = 10 * time.Millisecond
	got := runUntimed(t, opts)
	wantFlow(t, got, report.Responses, all(60))
	if notified := server.Stats().Notified; notified > 10 {
		t.Errorf("%d notifications for 10 requests", notified)
	}
}

func TestNoResponsesMeasuresTheFanOutAlone(t *testing.T) {
	var relayed atomic.Int32
	opts, server := external(t, amf.Options{Intercept: func(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		if !toNode || ngap.TypeOf(pdu) != warning.TypeRequest || relayed.Add(1) > 1 {
			deliver(node, pdu)
		}
	}})
	// Another subscriber would hear of any response that the run had asked for.
	testenv.Must(server.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(namf.Notification) {}))
	opts.NoResponses, opts.Hold, opts.Timeout = true, 10*time.Millisecond, 3*time.Second
	got := runUntimed(t, opts)
	wantFlow(t, got, report.Warnings, report.Counts{Expected: 30, Delivered: 29, Lost: 1})
	wantFlow(t, got, report.Cancels, all(30))
	wantFlow(t, got, report.Responses, report.Counts{})
	wantText(t, got, "responses none", "responses are not measured", "FAILED")
	if stats := server.Stats(); stats.Subscriptions != 1 || stats.Notified+uint64(stats.Backlog) != 0 {
		t.Errorf("the AMF's own counts: %+v", stats)
	}
}

func TestLostIndications(t *testing.T) {
	var seen atomic.Int32
	opts, _ := external(t, amf.Options{Intercept: func(node cells.NodeID, _ bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		if ngap.TypeOf(pdu) != warning.TypeRestart || seen.Add(1) > 2 {
			deliver(node, pdu)
		}
	}})
	opts.Workload, opts.Timeout = workload.Restart, 2*time.Second
	wantFlow(t, runUntimed(t, opts), report.Indications, report.Counts{Expected: 5, Delivered: 3, Lost: 2})
}

func TestARefusedSetupStopsTheRun(t *testing.T) {
	opts, _ := external(t, amf.Options{Config: amf.Config{MaxNodes: 4}})
	opts.SetupTimeout = 2 * time.Second
	got := runUntimed(t, opts)
	wantFlow(t, got, report.Setups, report.Counts{Expected: 6, Delivered: 4, Lost: 2})
	wantText(t, got, "NG Setup refused", "not every node was set up", "0 operations")
}

// foreignAMF answers every request as free5GC answers a transfer.
func foreignAMF(t *testing.T, opts *Options) (posts *atomic.Int32) {
	posts = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/transfer") {
			posts.Add(1)
		}
		http.Error(w, "{}", http.StatusNotImplemented)
	}))
	t.Cleanup(server.Close)
	opts.SBIs, opts.Client.HTTP1 = []string{server.URL}, true
	return posts
}

func TestAnAMFWithoutWarningsEndsTheRun(t *testing.T) {
	opts, _ := external(t, amf.Options{})
	posts := foreignAMF(t, &opts)
	opts.Rate, opts.Duration, opts.Timeout, opts.Late = 0.01, time.Hour, time.Hour, time.Hour
	wantText(t, runUntimed(t, opts), "501 Not Implemented", "AMF a does not relay warnings", "gives no subscription")
	if posts.Load() != 1 {
		t.Errorf("%d transfers, want the one warning and no cancel", posts.Load())
	}
}

func TestAForeignAMFGetsNoRequestForAllNodes(t *testing.T) {
	opts, _ := external(t, amf.Options{})
	posts := foreignAMF(t, &opts)
	opts.Target = workload.TargetAll
	_, err := start(t, opts)
	if _, usage := errors.AsType[*input.Error](err); !usage || !strings.Contains(err.Error(), "--allow-real-alerts") || posts.Load() != 0 {
		t.Fatalf("%v, after %d transfers", err, posts.Load())
	}
	opts.AllowRealAlerts = true
	if runUntimed(t, opts); posts.Load() == 0 {
		t.Error("nothing was sent although it was allowed")
	}
}

func TestAForeignAMFGetsOnlyWarningsForOurOwnCells(t *testing.T) {
	opts, _ := external(t, amf.Options{})
	foreignAMF(t, &opts)
	order := testenv.Must(start(t, opts)).generator.Submissions(0, false, 0)[0].Order
	if m := order.Message.(*warning.Request); !m.Concurrent || m.Area.Form != cells.ByCell || len(m.Area.Cells) != 12 || len(order.Target.Nodes) != 6 {
		t.Errorf("%+v", order)
	}

	// Real cells may share a tracking area with ours.
	opts.Area, opts.Target = workload.AreaTAIs, workload.TargetTAIs
	if _, err := start(t, opts); err != nil {
		t.Errorf("got %v", err)
	}
	opts.Confirm = errors.New
	if _, err := start(t, opts); err == nil || !strings.Contains(err.Error(), "real phones") {
		t.Errorf("no caution: %v", err)
	}
}

func TestAForeignAMFTakesMoreNodesThanAListHolds(t *testing.T) {
	opts, _ := external(t, amf.Options{})
	foreignAMF(t, &opts)
	opts.Network = testenv.Must(network.Flags{Nodes: 20, Cells: 4000, AMFs: []string{opts.Network.AMFs[0].Address}}.Network())
	opts.AreaSize, opts.Confirm = 20, errors.New
	if order := testenv.Must(start(t, opts)).generator.Submissions(0, false, 0)[0].Order; len(order.Target.Nodes) != 20 {
		t.Errorf("%+v", order.Target)
	}
}

func TestWhatCannotBeSeenDoesNotPass(t *testing.T) {
	for _, search := range []bool{false, true} {
		t.Run(fmt.Sprint("search ", search), func(t *testing.T) {
			opts, _ := external(t, amf.Options{})
			opts.Workload, opts.SBIs, opts.FindMax = workload.Restart, nil, search
			wantText(t, runUntimed(t, opts), "INCONCLUSIVE\n", "in doubt: without --sbi")
		})
	}
	t.Run("no subscription", func(t *testing.T) {
		opts, _ := external(t, amf.Options{})
		foreignAMF(t, &opts)
		opts.Workload = workload.Failure
		wantText(t, runUntimed(t, opts), "INCONCLUSIVE\n", "in doubt: AMF a gives no subscription")
	})
}

func TestRejectedIndicationsFail(t *testing.T) {
	// A node has no reason to send a request, so the AMF answers with an Error Indication.
	wrong := testenv.Must(ngap.Encode(&warning.Cancel{}))
	opts, _ := external(t, amf.Options{Intercept: func(node cells.NodeID, _ bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		if ngap.TypeOf(pdu) == warning.TypeRestart {
			pdu = wrong
		}
		deliver(node, pdu)
	}})
	opts.Workload, opts.SBIs, opts.Late = workload.Restart, nil, 2*time.Second
	got := runUntimed(t, opts)
	wantFlow(t, got, report.Indications, report.Counts{Expected: 5, Lost: 5})
	wantText(t, got, "FAILED", "Error Indication")
}

func TestTheHintForARefusalReachesTheReport(t *testing.T) {
	opts, _ := external(t, amf.Options{Config: amf.Config{TACs: []cells.TAC{9}}})
	opts.Workload, opts.SetupTimeout = workload.Setup, 2*time.Second
	wantText(t, runUntimed(t, opts), "FAILED", "Sent PLMN 001-01; TAC 1", "MNC 01 is not 001")
}
