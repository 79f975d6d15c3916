package play

import (
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/scenario"
)

func TestScenariosWithMMEsCountTheSameInVirtualAndRealTime(t *testing.T) {
	// In these files, no step is within a second of a broadcast that it could change.
	const slack = 500 * time.Millisecond
	var all sync.WaitGroup
	defer all.Wait()
	for _, name := range []string{"mme-duplicate", "mme-late-copy", "4g-and-5g"} {
		// They mostly sleep, so they need not wait for a core as parallel tests do.
		all.Go(func() {
			t.Run(name, func(t *testing.T) {
				root, err := input.LoadYAML(testenv.Path(t, "scenarios/builtin/"+name+".yaml"))
				if err != nil {
					t.Fatal(err)
				}
				s, err := scenario.Parse(root, nil)
				if err != nil {
					t.Fatal(err)
				}
				virtual, err := Run(t.Context(), s, Options{})
				if err != nil {
					t.Fatal(err)
				}
				live, err := Run(t.Context(), s, Options{RealTime: true})
				if err != nil {
					t.Fatal(err)
				}
				if live.Lag > slack {
					t.Skipf("a step ran %s late", live.Lag)
				}
				if diff := cmp.Diff(virtual.Audit, live.Audit); diff != "" || len(live.Audit) < 2 {
					t.Errorf("%d rows (-virtual +real):\n%s", len(live.Audit), diff)
				}
				for _, c := range live.Checks {
					if c.Failed() {
						t.Errorf("%s: %v %s", c.Expectation, c.Mismatches, c.Doubt)
					}
				}
			})
		})
	}
}
