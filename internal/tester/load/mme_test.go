package load

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/iwf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/ran"
)

// throughMME is a run against an MME that is not embedded. edit, if set, may change each
// S1AP message, or drop it by returning false.
func throughMME(t *testing.T, flags network.Flags, config mme.Config, edit func(cells.NodeID, ap.Message) bool) (Options, *mme.Server) {
	options := mme.Options{Config: config, S1: []string{"mem://"}, SBc: []string{"mem://"}}
	if edit != nil {
		options.Intercept = func(node cells.NodeID, _ bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
			if m := testenv.Must(s1ap.Protocol.Decode(pdu)); edit(node, m) {
				deliver(node, testenv.Must(s1ap.Protocol.Encode(m)))
			}
		}
	}
	server := testenv.Must(mme.Start(options))
	t.Cleanup(func() { _ = server.Close() })
	flags.MMEs = server.S1()
	opts := embedded(flags)
	opts.Embedded, opts.SBcs = nil, []cbcf.SBcPeer{testenv.Must(cbcf.ParseSBcPeer(server.SBc()[0]))}
	return opts, server
}

func TestAreasThroughAnMME(t *testing.T) {
	// 12 eNBs of 3 cells take 4 TACs in turn. A request goes to all eNBs of its tracking areas.
	for _, c := range []struct {
		area         workload.AreaKind
		size         int
		target       workload.TargetKind
		nodes, cells uint64
	}{
		{workload.AreaNodes, 0, workload.TargetNodes, 12, 36}, {workload.AreaNodes, 2, workload.TargetTAIs, 6, 6}, {workload.AreaNodes, 2, workload.TargetAll, 12, 6},
		{workload.AreaCells, 3, workload.TargetTAIs, 3, 3}, {workload.AreaTAIs, 3, workload.TargetTAIs, 9, 27}, {workload.AreaEmergency, 2, workload.TargetTAIs, 6, 18},
	} {
		for _, merge := range []bool{false, true} {
			t.Run(fmt.Sprint(c, merge), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					opts, server := throughMME(t, network.Flags{Nodes: 12, Cells: 3, TAC: "1-4"}, mme.Config{Aggregate: merge}, nil)
					opts.Count, opts.Area, opts.AreaSize, opts.Target = 6, c.area, c.size, c.target
					r, got := run(t.Context(), t, opts)
					wantFlow(t, got, report.Transfers, all(12))
					wantFlow(t, got, report.Warnings, all(6*c.nodes))
					wantFlow(t, got, report.Cancels, all(6*c.nodes))
					wantFlow(t, got, report.Responses, all(12*c.nodes))
					if sent := server.Stats().Sent[warning.TypeRequest]; sent != 6*c.nodes || got.Simulator.Broadcasts != 2*6*c.cells {
						t.Errorf("the MME sent %d warnings, and the cells made %d broadcasts", sent, got.Simulator.Broadcasts)
					}
					if wantText(t, got, "PASSED", "1 MME;", "MME a: mem://", "s1_setup"); strings.Contains(reportText(got), "AMF") {
						t.Error(reportText(got))
					}
					wantNothingOnAir(t, r)
				})
			})
		}
	}
}

func TestReportGivesTheSharesThatTheMMESpoils(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts := embedded(network.Flags{Nodes: 80, Cells: 2, TAC: "1-80", MMEs: []string{"mem://"}})
		opts.Count, opts.Rate, opts.AreaSize = 20, 5, 50
		opts.Embedded.Impair = testenv.Must(impair.Parse([]string{"drop=5%", "delay=4%", "repeat=3%", "alter=2%", "misroute=1%"}))
		r, got := run(t.Context(), t, opts)
		want := report.Counts{Expected: 1000, Delivered: 890, Lost: 50, Late: 40, Duplicated: 30, Altered: 20, Misrouted: 10}
		wantFlow(t, got, report.Warnings, want)
		wantFlow(t, got, report.Cancels, want)
		wantNothingOnAir(t, r)
	})
}

func TestWhatAnMMEDoesToMessages(t *testing.T) {
	type counts = report.Counts
	// Two warnings go to 3 eNBs, of which 2 have cells in the area.
	for text, c := range map[string]struct {
		edit                func(cells.NodeID, ap.Message) bool
		warnings, responses counts
	}{
		"PASSED": {change(func(m *warning.Request) { slices.Reverse(m.Area.Cells) }), all(6), all(12)},
		"MME a altered a request: the Concurrent Warning Message Indicator was dropped": {
			change(func(m *warning.Request) { m.Concurrent = false }), counts{Expected: 6, Altered: 6}, all(12)},
		"the Warning Area List was dropped": {change(func(m *warning.Request) { m.Area = cells.Area{} }), counts{Expected: 6, Altered: 6}, all(12)},
		"no Write-Replace Warning Indication came, which is optional": {
			func(_ cells.NodeID, m ap.Message) bool { return !m.Type().IsResponse() }, all(6), counts{}},
		"no Broadcast Empty Area List": {func(_ cells.NodeID, m ap.Message) bool {
			response, ok := m.(*warning.Response)
			return !ok || len(response.Completed.Groups) > 0
		}, all(6), all(10)},
		"responses through a: 2 (16.7%) lost": {
			func(n cells.NodeID, m ap.Message) bool { return n.ID != 1 || m.Type() != warning.TypeCancelResponse }, all(6), counts{Expected: 12, Delivered: 10, Lost: 2}},
		"reported as having no cells": {
			change(func(m *warning.CancelResponse) { m.Cancelled = cells.Report{} }), all(6), counts{Expected: 12, Delivered: 8, Altered: 4}},
		"MME a passed on a response with a corrupt list": {change(func(m *warning.Response) {
			for _, group := range m.Completed.Groups {
				for i := range group.Cells {
					group.Cells[i].CGI.Identity <<= 4
				}
			}
		}), all(6), counts{Expected: 12, Delivered: 8, Altered: 4}},
	} {
		t.Run(text, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				opts, _ := throughMME(t, network.Flags{Nodes: 3, Cells: 2}, mme.Config{}, c.edit)
				opts.Count, opts.AreaSize = 2, 2
				_, got := run(t.Context(), t, opts)
				wantFlow(t, got, report.Warnings, c.warnings)
				wantFlow(t, got, report.Responses, c.responses)
				wantText(t, got, text)
				if sound := c.warnings.Altered+c.responses.Altered+c.responses.Lost == 0; got.Verdict().Passed != sound || got.Verdict().Inconclusive {
					t.Error(reportText(got))
				}
			})
		})
	}
}

func change[M ap.Message](edit func(M)) func(cells.NodeID, ap.Message) bool {
	return func(_ cells.NodeID, m ap.Message) bool {
		if m, ok := m.(M); ok {
			edit(m)
		}
		return true
	}
}

func TestAnUnreadableIndicationIsTheMMEsFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := throughMME(t, network.Flags{Nodes: 3}, mme.Config{}, func(_ cells.NodeID, m ap.Message) bool { return m.Type() != warning.TypeResponse })
		opts.Count = 1
		r := testenv.Must(start(t, opts))
		time.AfterFunc(time.Second, func() {
			r.notUnderstood(0, &cbcf.SBcFault{Type: sbcap.TypeIndication, Key: r.generator.Key(0), Keyed: true, Err: errors.New("a list is cut short")})
		})
		got := r.Run(t.Context())
		wantFlow(t, got, report.Responses, report.Counts{Expected: 6, Delivered: 3, Altered: 3})
		wantText(t, got, "FAILED", "MME a sent a corrupt Write", "cut short")
	})
}

func TestAnIndicationWithoutListsLosesTheResponses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := throughMME(t, network.Flags{Nodes: 3}, mme.Config{}, func(_ cells.NodeID, m ap.Message) bool { return m.Type() != warning.TypeResponse })
		opts.Count = 1
		r := testenv.Must(start(t, opts))
		time.AfterFunc(time.Second, func() { r.notified(0, cbcf.Notification{Message: &warning.Response{Key: r.generator.Key(0)}}) })
		got := r.Run(t.Context())
		wantFlow(t, got, report.Responses, report.Counts{Expected: 6, Delivered: 3, Lost: 3})
		wantText(t, got, "FAILED", "lists no cell and no node")
	})
}

func TestARestartWithACorruptListIsAltered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := throughMME(t, network.Flags{Nodes: 3, Cells: 2}, mme.Config{}, change(func(m *warning.Restart) { m.Cells[1].Identity += 7 }))
		opts.Workload = workload.Restart
		_, got := run(t.Context(), t, opts)
		wantFlow(t, got, report.Indications, report.Counts{Expected: 10, Altered: 10})
		wantText(t, got, "FAILED", "corrupt list")
	})
}

// Each shard gets the other's requests and indications.
func TestShardsShareAnMME(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opts, _ := throughMME(t, network.Flags{Nodes: 6}, mme.Config{Aggregate: true}, nil)
		reports := make(chan *report.Report)
		for i := range 2 {
			opts.Shard = network.Shard{Index: i, Count: 2}
			r := testenv.Must(start(t, opts))
			go func() { reports <- r.Run(t.Context()) }()
		}
		for range 2 {
			got := <-reports
			wantFlow(t, got, report.Warnings, all(30))
			wantFlow(t, got, report.Responses, all(60))
			if !got.Verdict().Passed || len(got.Findings) > 0 || got.Simulator.Broadcasts != 60 {
				t.Errorf("%d broadcasts:\n%s", got.Simulator.Broadcasts, reportText(got))
			}
		}
	})
}

// bothCores has 2 gNBs, 3 eNBs, and an ng-eNB on both cores.
func bothCores() Options {
	opts := embedded(network.Flags{Nodes: 2, TAC: "70000"})
	lte := testenv.Must(network.Flags{Nodes: 3, MMEs: []string{"m=mem://"}}.Network())
	dual := testenv.Must(network.Flags{Type: "ng-enb", FirstID: 9, AMFs: []string{"mem://"}}.Network()).Nodes[0]
	dual.MMEs = []string{"m"}
	opts.Network = ran.Network{AMFs: append(opts.Network.AMFs, lte.AMFs...), Nodes: append(slices.Concat(opts.Network.Nodes, lte.Nodes), dual)}
	return opts
}

func TestAMFsAndMMEsTogether(t *testing.T) {
	for _, c := range []struct {
		workload workload.Kind
		area     workload.AreaKind
		flow     report.Kind
		count    uint64
	}{
		{workload.Warnings, workload.AreaNodes, report.Responses, 2 * 6 * 7}, {workload.Warnings, workload.AreaTAIs, report.Responses, 2 * 6 * 7},
		{workload.Warnings, workload.AreaCells, report.Responses, 2 * 3 * 7}, // NR and E-UTRA take turns
		{workload.Churn, workload.AreaNodes, report.Reconnects, 7},
		{workload.Restart, workload.AreaNodes, report.Indications, 7}, {workload.Failure, workload.AreaNodes, report.Indications, 7},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				opts := bothCores()
				opts.Workload, opts.Area, opts.Duration = c.workload, c.area, 6*time.Second
				_, got := run(t.Context(), t, opts)
				wantFlow(t, got, c.flow, all(c.count))
				wantText(t, got, "PASSED", "1 AMF, 1 MME", "ng_setup", "s1_setup")
			})
		})
	}
}

func TestThroughAPWSIWF(t *testing.T) {
	for _, nodeType := range []string{"gnb", "ng-enb"} {
		for _, c := range []struct {
			workload workload.Kind
			area     workload.AreaKind
			flow     report.Kind
			count    uint64
		}{
			{workload.Warnings, workload.AreaNodes, report.Responses, 120}, {workload.Warnings, workload.AreaCells, report.Responses, 120},
			{workload.Warnings, workload.AreaTAIs, report.Responses, 60}, // a request has room for one TAI
			{workload.Restart, workload.AreaNodes, report.Indications, 10}, {workload.Failure, workload.AreaNodes, report.Indications, 10},
		} {
			t.Run(fmt.Sprint(nodeType, c), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					opts, server := inMemory(t, network.Flags{Type: nodeType, Nodes: 6, Cells: 2, TAC: "1-2"}, nil)
					front := testenv.Must(iwf.Start(iwf.Options{SBc: []string{"mem://"}, AMFs: []cbcf.Client{cbcf.NewEmbeddedClient(server)}}))
					t.Cleanup(func() { _ = front.Close() })
					synctest.Wait()
					opts.Workload, opts.Area, opts.SBcs = c.workload, c.area, []cbcf.SBcPeer{testenv.Must(cbcf.ParseSBcPeer("iwf=" + front.SBc()[0]))}
					_, got := run(t.Context(), t, opts)
					wantFlow(t, got, c.flow, all(c.count))
					wantText(t, got, "PASSED", "asked through iwf=mem://")
				})
			})
		}
	}
}

func TestObservingOneCoreSaysNothingOfTheOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lte, _ := throughMME(t, network.Flags{}, mme.Config{}, nil)
		nr, _ := inMemory(t, network.Flags{}, nil)
		opts := bothCores()
		opts.Network.AMFs[0].Address, opts.Network.AMFs[1].Address = nr.Network.AMFs[0].Address, lte.Network.AMFs[0].Address
		opts.Embedded, opts.Workload = nil, workload.Observe
		cbc := testenv.Must(cbcf.NewSBcClient(lte.SBcs[0], cbcf.SBcOptions{}))
		t.Cleanup(func() { _ = cbc.Close() })
		time.AfterFunc(time.Second, func() { testenv.Must(cbc.Send(t.Context(), foreignWarning(1, cells.Area{}))) })
		_, got := run(t.Context(), t, opts)
		wantFlow(t, got, report.Warnings, all(4))
		wantText(t, got, "PASSED")
	})
}

func TestAForeignMMEGetsOnlyWarningsForOurOwnCells(t *testing.T) {
	server := testenv.Must(mme.Start(mme.Options{S1: []string{"mem://"}, SBc: []string{"sctp+udp://127.0.0.1:0"}}))
	t.Cleanup(func() { _ = server.Close() })
	opts := embedded(network.Flags{Nodes: 3, Cells: 2, MMEs: server.S1()})
	opts.Embedded, opts.SBcs, opts.Confirm = nil, []cbcf.SBcPeer{testenv.Must(cbcf.ParseSBcPeer(server.SBc()[0]))}, errors.New
	for _, cancel := range []bool{false, true} {
		if o := testenv.Must(start(t, opts)).generator.Submissions(0, cancel, 0)[0].Order; len(o.Area().Cells) != 6 || len(o.Target.TAIs) != 1 {
			t.Errorf("%+v", o)
		}
	}
	for want, widen := range map[string]func(*Options){
		"real phones in them":       func(o *Options) { o.Area = workload.AreaEmergency },
		"can reach cells":           func(o *Options) { o.AllowRealAlerts = true },
		"needs --allow-real-alerts": func(o *Options) { o.Target = workload.TargetAll },
	} {
		wider := opts
		widen(&wider)
		if _, err := start(t, wider); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
