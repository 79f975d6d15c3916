package mmecheck

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
)

// These tests run in memory on a simulated clock, so a busy machine cannot change a verdict.

const firstID = 0xfff00

func site() suite.Site {
	return suite.Site{PLMN: testPLMN, TACs: []cells.TAC{7, 8}, FirstID: firstID, Timeout: 3 * time.Second, Quiet: 300 * time.Millisecond}
}

// trial is an MME and what the suite must say of it.
type trial struct {
	traits
	oneTAC, noSBc, noListener bool
	// These name checks, and must be complete. unsupported is not compared for an
	// MME that fails, nor notRun for any that does not pass.
	fails, unclear, unsupported, notRun string
	finding                             string
}

func printed(report suite.Report) string {
	var table strings.Builder
	_ = suite.Print(&table, []suite.Report{report}) // a Builder does not fail
	return table.String()
}

func (c trial) run(t *testing.T, right bool) {
	m, target := c.start(t)
	where := site()
	switch {
	case c.oneTAC:
		where.TACs = where.TACs[:1]
	case c.noSBc:
		target.SBc = ""
	case c.noListener:
		_ = m.sbc.Close() // the suite reports the refusal
	}
	report, err := testenv.Must(Prepare(t.Context(), target, where))()
	if foreign := c.fails+c.unclear == suite.CheckOnlyAsked; (err != nil) != foreign || errors.Is(err, suite.ErrForeignWarning) != foreign {
		t.Fatalf("%v after\n%s", err, printed(report))
	}
	want := map[suite.Verdict]string{suite.Fail: c.fails, suite.Inconclusive: c.unclear}
	if c.fails == "" {
		want[suite.NotSupported] = c.unsupported
	}
	if right {
		want[suite.NotRun] = c.notRun
	}
	for _, r := range report.Results {
		for verdict, names := range want {
			if slices.Contains(strings.Fields(names), r.Check) != (r.Verdict == verdict) {
				t.Errorf("%s: %s: %s", r.Check, r.Verdict, r.Finding)
			}
		}
	}
	if (report.Err(false) == nil) != right || (report.Err(true) == nil) != (c.fails+c.unclear == "") {
		t.Errorf("the verdict is %v, and with unsupported allowed %v", report.Err(false), report.Err(true))
	}
	if table := printed(report); !strings.Contains(table, c.finding) {
		t.Errorf("no %q in\n%s", c.finding, table)
	}
	m.locked(func() { m.checkHarmless(t, c.unsupported+c.notRun == "" && right) })
}

// checkHarmless holds every request that the MME got to the suite's promises.
func (m *testMME) checkHarmless(t *testing.T, tidied bool) {
	onAir := map[dedupe.Key]bool{}
	foreign := func(c cells.CGI) bool { return c.Identity>>8 < firstID || c.Identity>>8 > firstID+3 }
	for _, o := range m.orders {
		if len(o.EPS.TAIs) == 0 || o.EPS.Area.Form != cells.ByCell || slices.ContainsFunc(o.EPS.Area.Cells, foreign) {
			t.Errorf("a request is for %+v", o.EPS)
		}
		switch r := o.message.(type) {
		case *warning.Request:
			if !r.Concurrent || r.WarningType != nil || r.Key.MessageID != 4393 {
				t.Errorf("a request is not a concurrent test: %+v", r)
			}
			onAir[r.Key] = o.EPS.TAIs[0].TAC == 7 && (o.EPS.Node == nil || o.EPS.Node.ID != firstID+3)
		case *warning.Cancel:
			if onAir[r.Key] = false; r.All && o.EPS.TAIs[0].TAC == m.neighbour {
				t.Error("a Stop-All went to a real eNB")
			}
		}
	}
	if tidied && slices.Contains(slices.Collect(maps.Values(onAir)), true) {
		t.Errorf("not every warning was stopped: %v", onAir)
	}
}

func trials() map[string]map[string]trial {
	return map[string]map[string]trial{
		"right": rightMMEs(), "unable": unableMMEs(),
		"s1": wrongOnS1(), "relay": wrongRelays(), "indications": wrongIndications(), "errors": wrongErrors(),
	}
}

func TestVerdicts(t *testing.T) {
	for kind, group := range trials() {
		for name, c := range group {
			t.Run(kind+"/"+name, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { c.run(t, kind == "right") })
			})
		}
	}
}

func TestEveryCheckHasAnMMEThatDoesNotPassIt(t *testing.T) {
	var failed, lacked []string
	for _, group := range trials() {
		for _, c := range group {
			failed, lacked = append(failed, strings.Fields(c.fails)...), append(lacked, strings.Fields(c.unsupported)...)
		}
	}
	manual := string(testenv.Must(os.ReadFile("../../../../docs/reference/conformance-mme.md")))
	for _, c := range append(checks(nil, new(cbc).checks()), suite.Check{Name: suite.CheckOnlyAsked}, suite.Check{Name: suite.CheckStaysUp}) {
		// These only ask whether the MME takes something.
		onlyLacked := slices.Contains([]string{"home-enb-setup", "short-macro-setup", "long-macro-setup", "indications-accepted"}, c.Name)
		if !slices.Contains(failed, c.Name) && (!onlyLacked || !slices.Contains(lacked, c.Name)) {
			t.Errorf("no MME fails %s", c.Name)
		}
		if row := "| `" + c.Name + "` | " + string(c.Level); !strings.Contains(manual, row) {
			t.Errorf("the manual has no row %q", row)
		}
	}
}

func TestSendsNothingAfterAForeignWarning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, target := earthquake().start(t)
		_, err := testenv.Must(Prepare(t.Context(), target, site()))()
		synctest.Wait()
		if !errors.Is(err, suite.ErrForeignWarning) || m.received != 1 {
			t.Errorf("the MME got %d messages, and the error is %v", m.received, err)
		}
	})
}

func TestWrongPPIDIsAFault(t *testing.T) {
	accepted := octets("2000001400000300050002111c000b000240000001000100")
	for ppid, want := range map[uint32]suite.Verdict{24: suite.Pass, 0: suite.Fail} {
		var c cbc
		if c.formats.judge(accepted, ppid); c.checkEncoding(t.Context()).Verdict != want {
			t.Errorf("PPID %d: %v", ppid, c.checkEncoding(t.Context()))
		}
	}
}

func TestBadOptionsAreRefusedBeforeAnythingIsSent(t *testing.T) {
	wideTAC := site()
	wideTAC.TACs = []cells.TAC{0x10000}
	for want, c := range map[string]struct {
		MME
		suite.Site
	}{"TAC": {MME{S1: "mem://a"}, wideTAC}, "carrier": {MME{S1: "mem://a", SBc: "carrier://b"}, site()}} {
		if _, err := Prepare(t.Context(), c.MME, c.Site); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error for %s is %v", want, err)
		}
	}
}

func TestPwsimsOwnMMEPasses(t *testing.T) {
	for _, merges := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			config := mme.Config{Aggregate: merges, PLMNs: []cells.PLMN{testPLMN}}
			server := testenv.Must(mme.Start(mme.Options{Config: config, S1: []string{"mem://"}, SBc: []string{"mem://"}}))
			report, err := testenv.Must(Prepare(t.Context(), MME{S1: server.S1()[0], SBc: server.SBc()[0]}, site()))()
			lacks := slices.ContainsFunc(report.Results, func(r suite.Result) bool { return !r.Passed() })
			if err = errors.Join(err, server.Close()); err != nil || lacks {
				t.Errorf("%v\n%s", err, printed(report))
			}
		})
	}
}
