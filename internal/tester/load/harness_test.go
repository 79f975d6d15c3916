package load

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// embedded is a run in memory, which synctest can take through virtual time.
func embedded(flags network.Flags) Options {
	if flags.AMFs == nil && flags.MMEs == nil {
		flags.AMFs = []string{"mem://"}
	}
	return Options{Plan: workload.DefaultPlan(), Network: testenv.Must(flags.Network()), Embedded: &Embedded{Transport: transport.SchemeMem}}
}

func start(t *testing.T, opts Options) (*Runner, error) {
	t.Helper()
	r, err := New(opts)
	if err != nil {
		return nil, err
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	_, err = r.Start(t.Context(), ran.Options{Events: Events, OnEvent: r.Event})
	return r, err
}

func run(ctx context.Context, t *testing.T, opts Options) (*Runner, *report.Report) {
	t.Helper()
	r, err := start(t, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r, r.Run(ctx)
}

func reportText(r *report.Report) string {
	var b strings.Builder
	_ = r.WriteText(&b) // a Builder never fails
	return b.String()
}

func wantFlow(t *testing.T, r *report.Report, kind report.Kind, want report.Counts) {
	t.Helper()
	if diff := cmp.Diff(want, r.Sum(kind)); diff != "" {
		t.Errorf("%s (-want +got):\n%s\n%s", kind, diff, reportText(r))
	}
}

func all(n uint64) report.Counts { return report.Counts{Expected: n, Delivered: n} }

func wantText(t *testing.T, r *report.Report, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(reportText(r), part) {
			t.Errorf("the report lacks %q:\n%s", part, reportText(r))
		}
	}
}

func wantNothingOnAir(t *testing.T, r *Runner) {
	t.Helper()
	r.fleet.Each(func(n *ran.Node) {
		for c := range n.Cells() {
			if c.Warnings > 0 {
				t.Errorf("%s/%d still has %d warnings", n.Name(), c.ID, c.Warnings)
			}
		}
	})
}
