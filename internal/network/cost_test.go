package network

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestCostlyFiles(t *testing.T) {
	for name, c := range map[string]struct {
		nodes     string
		megabytes uint64
		want      string
	}{
		"a series":            {"- {name: n, id: 1, count: 50000, cells: 4}", 22, "<nil>"},
		"an aliased mistake":  {"- &a {name: n, id: x, cells: 1000}\n" + strings.Repeat("- *a\n", 20_000), 150, "not a whole number"},
		"an aliased node":     {"- &a {name: n, id: 1, cells: 1}\n" + strings.Repeat("- *a\n", 20_000), 100, "two nodes are named"},
		"a name of words":     {"- {name: " + strings.Repeat("a ", 1<<20) + "a, id: 1, cells: 1}", 25, "longer than 150"},
		"very many PLMNs":     {"- {name: a, id: 1, tac: 1, cells: [{id: 1, plmns: [" + strings.Repeat("001-01, ", 50_000) + "001-01]}]}", 25, "12 PLMNs"},
		"a long list of TACs": {`- {name: a, id: 1, cells: 1, count: 2, tacs: "` + strings.Repeat("1,", 2*maxNodes) + `1"}`, 70, "<nil>"},
	} {
		t.Run(name, func(t *testing.T) {
			source := []byte("amfs: [a]\nnodes:\n" + c.nodes + "\n")
			testenv.LimitAllocation(t, c.megabytes, func() {
				network, err := parse("f", source, Options{AddressesOptional: true})
				if err == nil {
					err = Describe(io.Discard, network)
				}
				if !strings.Contains(fmt.Sprint(err), c.want) {
					t.Errorf("got %.200v, want %s", err, c.want)
				}
			})
		})
	}
}
