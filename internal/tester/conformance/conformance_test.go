package conformance

import (
	"context"
	"encoding/pem"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/ran"
)

func options(amfs ...AMF) Options {
	return Options{
		AMFs: amfs, PLMN: testPLMN, TACs: []cells.TAC{7, 8}, Slices: []cells.Slice{{SST: 1}},
		Timeout: 5 * time.Second, Quiet: 200 * time.Millisecond, network: inMemory,
	}
}

// trial is an AMF and what the suite must say of it.
type trial struct {
	traits
	oneTAC, noSBI bool
	// path is added to the API root.
	path string
	// These name checks, and must be complete. unsupported is not compared for an
	// AMF that fails, nor notRun for any that does not pass.
	fails, unclear, unsupported, notRun string
	finding                             string
}

func (c trial) run(t *testing.T, right bool) {
	a, target := c.start(t)
	if target.SBI += c.path; c.noSBI {
		target.SBI = ""
	}
	opts := options(target)
	if c.oneTAC {
		opts.TACs = opts.TACs[:1]
	}
	if c.tls {
		opts.Client.TLS.CA = filepath.Join(t.TempDir(), "ca.pem")
		if err := os.WriteFile(opts.Client.TLS.CA, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: a.server.Certificate().Raw}), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	reports, err := Run(t.Context(), opts)
	if foreign := c.fails+c.unclear == suite.CheckOnlyAsked; len(reports) != 1 || (err != nil) != foreign || errors.Is(err, ErrForeignWarning) != foreign {
		t.Fatalf("%v, %v", reports, err)
	}
	report := reports[0]
	want := map[suite.Verdict]string{suite.Fail: c.fails, suite.Inconclusive: c.unclear}
	if c.fails == "" {
		want[suite.NotSupported] = c.unsupported
	}
	if right {
		want[suite.NotRun] = c.notRun
		a.leftBehind()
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
	if table := printed(reports); !strings.Contains(table, c.finding) {
		t.Errorf("no %q in\n%s", c.finding, table)
	}
}

func printed(reports []suite.Report) string {
	var table strings.Builder
	_ = suite.Print(&table, reports) // a Builder does not fail
	return table.String()
}

// The trials run in memory on a simulated clock, so a busy machine cannot change a verdict.
func TestVerdicts(t *testing.T) {
	for kind, trials := range map[string]map[string]trial{"right": rightAMFs(), "unable": unableAMFs(), "wrong": wrongAMFs()} {
		for name, c := range trials {
			t.Run(kind+"/"+name, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { c.run(t, kind == "right") })
			})
		}
	}
}

func TestEveryCheckHasAnAMFThatDoesNotPassIt(t *testing.T) {
	var failed, lacked []string
	for _, c := range slices.Concat(slices.Collect(maps.Values(wrongAMFs())), slices.Collect(maps.Values(rightAMFs())), slices.Collect(maps.Values(unableAMFs()))) {
		failed, lacked = append(failed, strings.Fields(c.fails)...), append(lacked, strings.Fields(c.unsupported)...)
	}
	manual := string(testenv.Must(os.ReadFile("../../../docs/reference/conformance.md")))
	for _, c := range append(checks(nil, new(cbcf).checks()), suite.Check{Name: suite.CheckOnlyAsked}, suite.Check{Name: suite.CheckStaysUp}) {
		// These two only ask whether the AMF takes something.
		onlyLacked := (c.Name == "ng-enb-setup" || c.Name == "indications-accepted") && slices.Contains(lacked, c.Name)
		if !slices.Contains(failed, c.Name) && !onlyLacked {
			t.Errorf("no AMF fails %s", c.Name)
		}
		if row := "| `" + c.Name + "` | " + string(c.Level); !strings.Contains(manual, row) {
			t.Errorf("the manual has no row %q", row)
		}
	}
}

func TestPwsimsOwnAMFPasses(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	for _, config := range []amf.Config{{}, {Aggregate: true, PLMNs: []cells.PLMN{testPLMN}}} {
		all.Go(func() {
			server := testenv.Must(amf.Start(amf.Options{Config: config, N2: []string{"mem://"}, SBI: "127.0.0.1:0"}))
			opts := options(AMF{N2: server.N2()[0], SBI: server.URL()})
			opts.network, opts.Timeout = rawnamf.Network{}, 30*time.Second
			reports, err := Run(t.Context(), opts)
			if err = errors.Join(err, server.Close()); err != nil || reports[0].Err(false) != nil {
				t.Errorf("%v\n%s", err, printed(reports))
			}
		})
	}
	all.Wait()
}

func TestSendsNothingAfterAForeignWarning(t *testing.T) {
	synctest.Test(t, sendsNothingAfterAForeignWarning)
}

func sendsNothingAfterAForeignWarning(t *testing.T) {
	first, a := earthquake().start(t)
	second, b := traits{}.start(t)
	_, err := Run(t.Context(), options(a, b))
	if !errors.Is(err, ErrForeignWarning) || !strings.Contains(err.Error(), "(ETWS earthquake warning) for every cell") {
		t.Errorf("the error is %v", err)
	}
	first.mu.Lock()
	defer first.mu.Unlock()
	second.mu.Lock()
	defer second.mu.Unlock()
	if at := slices.Index(first.requests, "POST "+base+"/transfer"); at != len(first.requests)-1 || len(second.requests) > 0 {
		t.Errorf("the AMFs got %q and %q", first.requests, second.requests)
	}
}

func TestTidiesUpAlsoWhenInterrupted(t *testing.T) { synctest.Test(t, tidiesUpAlsoWhenInterrupted) }

func tidiesUpAlsoWhenInterrupted(t *testing.T) {
	first, a := traits{}.start(t)
	second, b := traits{}.start(t)
	b.Name = "y"
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	opts := options(a, b)
	opts.Fleet = ran.Options{Events: ran.EventWarning, OnEvent: func(e ran.Event) {
		if e.AMF == "y" {
			interrupt()
		}
	}}
	reports, err := Run(ctx, opts)
	if !errors.Is(err, context.Canceled) || len(reports) != 2 || len(reports[1].Results) >= len(reports[0].Results) || reports[1].Err(true) != nil {
		t.Errorf("%v after\n%s", err, printed(reports))
	}
	first.leftBehind()
	second.leftBehind()
}
