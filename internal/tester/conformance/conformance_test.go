package conformance

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

func options(tacs int, amfs ...AMF) Options {
	return Options{
		AMFs: amfs, PLMN: cells.PLMN{0x02, 0xf8, 0x39}, TACs: []cells.TAC{7, 8}[:tacs],
		Slices: []cells.Slice{{SST: 1}}, Timeout: 2 * time.Second,
	}
}

type trial struct {
	flaw   flaw
	oneTAC bool
	// fails and unsupported name checks; all others must pass. A * in
	// unsupported stands for every check that neither fails nor is in passes.
	fails, unsupported, passes string
	finding                    string
}

func (c trial) run(t *testing.T) {
	tacs := 2
	if c.oneTAC {
		tacs = 1
	}
	_, target := c.flaw.start(t)
	results, err := Run(t.Context(), options(tacs, target))
	var table strings.Builder
	if err = errors.Join(err, Print(&table, results)); err != nil || len(results) != len(checks) {
		t.Fatalf("%d results, %v", len(results), err)
	}
	ok := strings.Contains(table.String(), c.finding) && Failed(results) == (c.fails != "")
	for _, r := range results {
		in := func(names string) bool { return slices.Contains(strings.Fields(names), r.Check) }
		want := Pass
		if in(c.fails) {
			want = Fail
		} else if in(c.unsupported) || c.unsupported == "*" && !in(c.passes) {
			want = NotSupported
		}
		ok = ok && r.Verdict == want
	}
	if !ok {
		t.Errorf("want failures %q, not supported %q, and %q; got\n%s", c.fails, c.unsupported, c.finding, &table)
	}
}

// The trials run at once whatever -parallel says: they mostly wait.
func TestVerdicts(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	for kind, trials := range map[string]map[string]trial{"sound": soundAMFs(), "broken": brokenAMFs(), "unable": unableAMFs()} {
		for name, c := range trials {
			all.Go(func() { t.Run(kind+"/"+name, c.run) })
		}
	}
	all.Wait()
}

func TestEachCheckHasAnAMFThatFailsItAlone(t *testing.T) {
	trials := slices.Collect(maps.Values(brokenAMFs()))
	for _, c := range checks {
		if !slices.ContainsFunc(trials, func(t trial) bool { return t.fails == c.name }) {
			t.Errorf("no AMF is broken so that only %s fails", c.name)
		}
	}
}

func soundAMFs() map[string]trial {
	return map[string]trial{
		"plain":       {finding: "17 passed, 0 failed, 0 not supported"},
		"one TAC":     {flaw: flaw{config: amf.Config{TACs: []cells.TAC{7}}}, oneTAC: true, finding: "no node in a second TAC"},
		"aggregating": {flaw: flaw{config: amf.Config{Aggregate: true}}, finding: "came in one notification"},
		"unknown TAIs only for a cancel": {flaw: flaw{result: func(r *namf.TransferResult) {
			if r.Procedure == 51 {
				r.UnknownTAIs = nil
			}
		}}, finding: "though not for a warning"},
	}
}

func brokenAMFs() map[string]trial {
	ignoresTAIs := routes(func(t *namf.Transfer) {
		if len(t.TAIs) == 1 {
			t.TAIs = nil
		}
	})
	relayed := map[dedupe.Key]bool{}
	return map[string]trial{
		"serves one of two TACs": {flaw: flaw{config: amf.Config{TACs: []cells.TAC{7}}}, fails: "ng-setup", finding: "gnb-3: NG Setup refused"},
		"no Location": {fails: "subscribe", finding: "Location", flaw: flaw{http: func(w http.ResponseWriter, r *http.Request, sound http.Handler) bool {
			sound.ServeHTTP(withoutLocation{w}, r)
			return true
		}}},
		"wrong echo":       {flaw: flaw{result: func(r *namf.TransferResult) { r.Key.Serial++ }}, fails: "transfer-answer"},
		"drops an IE":      {flaw: flaw{n2: alters(func(m *warning.Request) { m.Coordinates = nil })}, fails: "warning-unchanged", finding: "first differing"},
		"widens a cancel":  {flaw: flaw{n2: alters(func(m *warning.Cancel) { m.Area = cells.Area{} })}, fails: "cancel-unchanged"},
		"ignores TAIs":     {flaw: ignoresTAIs, fails: "route-by-tai", finding: "also reached gnb-3"},
		"ignores its TAI":  {flaw: ignoresTAIs, oneTAC: true, fails: "route-by-tai", finding: "which no node serves"},
		"ignores the RAT":  {flaw: routes(func(t *namf.Transfer) { t.RAT = nil }), fails: "route-by-rat"},
		"no unknown TAIs":  {flaw: flaw{result: func(r *namf.TransferResult) { r.UnknownTAIs = nil }}, fails: "unknown-tai"},
		"always notifies":  {flaw: routes(func(t *namf.Transfer) { t.SendRANResponse = true }), fails: "response-only-if-asked"},
		"drops Failure":    {flaw: flaw{n2: drops(warning.TypeFailure)}, fails: "failure-indication"},
		"drops Restart":    {flaw: flaw{n2: drops(warning.TypeRestart)}, fails: "restart-indication"},
		"alters Restart":   {flaw: flaw{n2: alters(func(m *warning.Restart) { m.TAIs[0].TAC++ })}, fails: "restart-indication"},
		"keeps notifying":  {flaw: flaw{keepsNotify: true}, fails: "unsubscribe"},
		"no empty list":    {flaw: flaw{notification: func(n *namf.Notification) bool { n.EmptyNodes = nil; return true }}, fails: "empty-area"},
		"drops a response": {flaw: flaw{n2: drops(warning.TypeResponse)}, fails: "warning-response", unsupported: "response-only-if-asked"},
		"repeats warnings": {fails: "warning-unchanged", finding: "2 times", flaw: flaw{n2: on(warning.TypeRequest, func(node cells.NodeID, pdu []byte, deliver delivery) {
			deliver(node, pdu)
			deliver(node, pdu)
		})}},
		"loses counts": {fails: "cancel-response", flaw: flaw{n2: alters(func(m *warning.CancelResponse) {
			for _, group := range m.Cancelled.Groups {
				group.Cells[0].Broadcasts = 0
			}
		})}},
		"ignores a lone node list": {fails: "route-by-node", flaw: routes(func(t *namf.Transfer) {
			if t.TAIs == nil {
				t.Nodes = nil
			}
		})},
		"prefers TAIs to nodes": {fails: "reload-one-node", finding: "also reached gnb-2", flaw: routes(func(t *namf.Transfer) {
			if t.TAIs != nil {
				t.Nodes = nil
			}
		})},
		"swallows a known key": {fails: "reload-one-node", finding: "the reload:", flaw: flaw{request: func(t *namf.Transfer) bool {
			known := relayed[t.Key]
			relayed[t.Key] = true
			return !known || ngap.TypeOf(t.PDU) == warning.TypeCancel
		}}},
	}
}

type withoutLocation struct{ http.ResponseWriter }

func (w withoutLocation) WriteHeader(status int) {
	w.Header().Del("Location")
	w.ResponseWriter.WriteHeader(status)
}

// unableAMFs act as open-source AMFs have been seen to.
func unableAMFs() map[string]trial {
	// pwsim's AMF answers a warning request from a node with an Error Indication.
	objects := func(node cells.NodeID, _ bool, pdu []byte, deliver delivery) {
		if t := ngap.TypeOf(pdu); t == warning.TypeRestart || t == warning.TypeFailure {
			pdu = must(ngap.Encode(&warning.Cancel{}))
		}
		deliver(node, pdu)
	}
	return map[string]trial{
		"never answers NG Setup": {
			flaw: flaw{n2: drops(ap.TypeSetupRequest)}, fails: "ng-setup", unsupported: "*", passes: "subscribe transfer-answer",
			finding: "no answer to NG Setup within 2s. Sent PLMN 208-93; TAC 7",
		},
		"refuses NG Setup": {
			flaw: flaw{config: amf.Config{Refuse: &ap.CauseUnknownPLMN}}, fails: "ng-setup", unsupported: "*", passes: "subscribe transfer-answer",
			finding: "NG Setup refused: misc: unknown PLMN",
		},
		"takes no ng-eNB": {flaw: flaw{n2: on(ap.TypeSetupRequest, func(node cells.NodeID, pdu []byte, deliver delivery) {
			if node.RAT == cells.NR {
				deliver(node, pdu)
			}
		})}, unsupported: "route-by-rat"},
		"501": {
			flaw: flaw{http: answersWith("", false, 501, "{}")}, unsupported: "*", passes: "ng-setup",
			finding: "NonUeN2MessageTransfer is not supported: the answer is 501 Not Implemented with the body {}",
		},
		"501 and Error Indication": {
			flaw: flaw{http: answersWith("", false, 501, "{}"), n2: objects}, unsupported: "*", passes: "ng-setup",
			finding: "answers PWSRestartIndication with an Error Indication (protocol:",
		},
		"private 200": {
			flaw: flaw{http: answersWith("/transfer", true, 200, `{"ok":1}`)}, fails: "transfer-answer", unsupported: "unknown-tai",
			finding: `it has the body {"ok":1}`,
		},
		"200 and nothing else": {
			flaw: flaw{http: answersWith("", false, 200, "{}")}, fails: "subscribe transfer-answer warning-unchanged", unsupported: "*", passes: "ng-setup",
		},
		"silent SBI": {
			flaw:  flaw{http: func(_ http.ResponseWriter, r *http.Request, _ http.Handler) bool { <-r.Context().Done(); return true }},
			fails: "subscribe transfer-answer", unsupported: "*", passes: "ng-setup", finding: "no answer from",
		},
	}
}

// leftBehind checks that all was safe to send, and that nothing remains.
func leftBehind(t *testing.T, b *brokenAMF) {
	b.mu.Lock()
	defer b.mu.Unlock()
	onAir := map[dedupe.Key]bool{}
	for _, transfer := range b.transfers {
		order, _ := cbcf.Raw{PDU: transfer.PDU, Target: cbcf.Target{Nodes: transfer.Nodes, TAIs: transfer.TAIs}}.Order()
		order.Key = transfer.Key
		if err := order.CheckSafe(); err != nil {
			t.Error(err)
		}
		m, isWarning := must(ngap.Decode(transfer.PDU)).(*warning.Request)
		if onAir[transfer.Key] = isWarning; isWarning && (!m.Concurrent || m.Area.Form != cells.ByCell) {
			t.Errorf("%s could disturb a real cell", m.Key)
		}
	}
	if len(onAir) == 0 || slices.Contains(slices.Collect(maps.Values(onAir)), true) || b.server.Stats().Subscriptions != 0 {
		t.Errorf("warnings on air: %v; subscriptions: %d", onAir, b.server.Stats().Subscriptions)
	}
}

func TestTidiesUpAlsoWhenInterrupted(t *testing.T) {
	t.Parallel()
	first, a := flaw{}.start(t)
	second, b := flaw{}.start(t)
	b.Name = "y"
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	opts := options(2, a, b)
	opts.Fleet = ran.Options{Events: ran.EventWarning, OnEvent: func(e ran.Event) {
		if e.AMF == "y" {
			interrupt()
		}
	}}
	results, err := Run(ctx, opts)
	if !errors.Is(err, context.Canceled) || len(results) <= len(checks) || len(results) == 2*len(checks) || Failed(results) {
		t.Errorf("%v after %v", err, results)
	}
	leftBehind(t, first)
	leftBehind(t, second)
}
