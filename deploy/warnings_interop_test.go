//go:build interop

package deploy

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// Two concurrent warnings overlap in tracking area 2. The faults give their cells
// different counts, and raise the alerts.
func TestInteropPrometheusHasTheCountsOfTheCancelResponses(t *testing.T) {
	t.Parallel()
	pwsim := testenv.Build(t)
	amf, mme := startCores(t, pwsim)
	network := rewrite(t, "deploy/testdata/network.yaml", t.TempDir(), "sctp+udp://127.0.0.1:1", amf.nodes, "sctp+udp://127.0.0.1:2", mme.nodes)
	fleet := daemon(t, serving, pwsim, "ran", "-c", network, "--warning-metrics", "--http", anyTCP).groups[0]
	prometheus := startPrometheus(t, []string{fleet}, amf.http)
	eventually(t, func() error { return prometheus.expect(`sum(pwsim_n2_links{state="up"})`, "3") })

	cores := []string{"--sbi", "http://" + amf.http, "--sbc", mme.cbc}
	fast := slices.Concat(cores, []string{"--id", "4380", "--serial", "1", "--tac", "1,2"})
	slow := slices.Concat(cores, []string{"--id", "4381", "--serial", "2", "--tac", "2,3"})
	send := func(warning []string, period string) {
		run(t, "", pwsim, slices.Concat([]string{"send", "--text", "Flood", "--concurrent", "--broadcasts", "0", "--period", period}, warning)...)
	}
	fault := func(args ...string) { run(t, "", pwsim, slices.Concat([]string{"fault", "--http", fleet}, args)...) }
	const firing, alert = `ALERTS{alertstate="firing",cell!=""}`, "$alertname $node/$cell $message_id"

	send(fast, "1s")
	send(slow, "2s")
	eventually(t, func() error { return prometheus.expect(`count(pwsim:cell_warning_held == 1)`, "14") })
	fault("bar", "gnb", "3", "--silent")
	fault("restart", "enb", "1")
	prometheus.await(firing, alert, "PwsimCellLagging gnb/3 4380", "PwsimCellLagging gnb/3 4381", "PwsimCellNotReloaded enb/1 4380")
	fault("resume", "gnb", "3")
	send(fast, "1s")
	prometheus.await(firing, alert)

	for _, warning := range [][]string{fast, slow} {
		run(t, "", pwsim, append([]string{"cancel"}, warning...)...)
	}
	var reported []string
	eventually(t, func() error {
		if reported = slices.Concat(cancelledCounts(amf), cancelledCounts(mme)); len(reported) != 14 {
			return fmt.Errorf("the cancel responses have %q, want seven cells for each warning", reported)
		}
		return nil
	})
	prometheus.await(`pwsim_cell_warning_broadcasts * on (instance, node, cell) group_left (cgi) pwsim_cell_info`, "$message_id/$serial $cgi $value", reported...)
	prometheus.await(`pwsim_cell_warning_running`, "$node/$cell")
	t.Log("both have\n" + strings.Join(reported, "\n"))

	// Equal counts everywhere could not show a mix-up of cells or warnings.
	for _, differ := range []string{
		`pwsim_cell_warning_broadcasts{node="gnb",cell="2",serial="1"} > on () pwsim_cell_warning_broadcasts{node="gnb",cell="2",serial="2"}`,
		`pwsim_cell_warning_broadcasts{node="gnb",cell="2",serial="2"} > on () pwsim_cell_warning_broadcasts{node="gnb",cell="3",serial="2"}`,
		`pwsim_cell_warning_broadcasts{node="enb",cell="2",serial="1"} > on () pwsim_cell_warning_broadcasts{node="enb",cell="1",serial="1"}`,
	} {
		must(t, prometheus.expect(differ))
	}
}

// cancelledCounts returns the counts that a core read from the nodes' cancel
// responses, and printed in its trace records.
func cancelledCounts(c core) (counts []string) {
	for line := range strings.Lines(c.output()) {
		var trace struct {
			MessageID  int `json:"message_id"`
			Serial     int
			Broadcasts map[string]int
		}
		if json.Unmarshal([]byte(line), &trace) != nil {
			continue // a line of the log
		}
		for cgi, count := range trace.Broadcasts {
			counts = append(counts, fmt.Sprintf("%d/%d %s %d", trace.MessageID, trace.Serial, cgi, count))
		}
	}
	return counts
}
