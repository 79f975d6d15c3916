package release

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const cellPlan = `node,type,plmn,node_id,id_bits,cell,tac,emergency_areas,lat,lon
Hafen Süd,gnb,262-01,7,28,1,11,100 200,53.5412,9.9845
Hafen Süd,gnb,262-01,7,28,2,12,,,
Ridge,ng-enb,001-001,9,21,3,13,300,-33.5601,-70.8102
`

func TestImportedNetworkOpens(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, f fixtures) {
		f.file(t, "files/network.yaml", func() string {
			plan := filepath.Join(t.TempDir(), "plan.csv")
			writeFile(t, plan, cellPlan)
			return pwsim(t, "import", "--amf", "core=sctp+udp://127.0.0.1:9900", plan)
		})
		// Only the values are held: the words around them may be rewritten.
		holdValues(t, pwsim(t, "check", f.path("files/network.yaml")),
			"core", "sctp+udp://127.0.0.1:9900",
			"Hafen Süd", "262-01", "0x000000701", "11", "53.5412", "9.9845", "100", "200", "0x000000702", "12",
			"Ridge", "001-001", "0x0000483", "13", "-33.5601", "-70.8102", "300")
	})
}

// holdValues checks that the values appear in the text, in this order.
func holdValues(t *testing.T, text string, values ...string) {
	t.Helper()
	rest := text
	for _, value := range values {
		var found bool
		if _, rest, found = strings.Cut(rest, value); !found {
			t.Fatalf("%q is missing or out of order in:\n%s", value, text)
		}
	}
}

// One run of the demo gives a capture, the scenario that decode made of it, and
// the event log of that scenario.
func TestCaptureScenarioAndEventLogOpen(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, f fixtures) {
		capture, scenario := f.path("files/capture.pcapng"), f.path("files/scenario.yaml")
		f.file(t, "files/capture.pcapng", func() string { return pwsim(t, "run", "demo", "-q", "--pcap", "-") })
		f.file(t, "files/scenario.yaml", func() string { return pwsim(t, "decode", "--scenario", capture) })
		log := f.file(t, "files/events.jsonl.gz", func() string { return eventsOf(t, scenario) })

		holdEvents(t, f, "the kept scenario", log, eventsOf(t, scenario))
		holdValues(t, pwsim(t, "decode", capture), "harbour", "4371/0x3000", "DUPLICATE", "4371/0x3001")

		// The replay has every request, fault and broadcast only if the whole capture was read.
		replay := filepath.Join(t.TempDir(), "replay.yaml")
		writeFile(t, replay, pwsim(t, "decode", "--scenario", capture))
		holdEvents(t, f, "the replay of the capture", log, eventsOf(t, replay))
	})
}

func TestLoadReportsOpen(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, f fixtures) {
		f.file(t, "files/shard-0.json", func() string { return loadShard(t, "0/2") })
		f.file(t, "files/shard-1.json", func() string { return loadShard(t, "1/2") })
		shards := []string{f.path("files/shard-0.json"), f.path("files/shard-1.json")}
		merged := f.file(t, "files/merged.json", func() string { return mergeReports(t, shards...) })
		for _, files := range [][]string{shards, {f.path("files/merged.json")}} {
			for _, change := range changedFields(t, merged, mergeReports(t, files...)) {
				t.Errorf("merge %s: %s", strings.Join(files, " "), change)
			}
		}
	})
}

func TestLoadReportFields(t *testing.T) {
	t.Parallel()
	// A slow machine may add complaints or fail the run, and neither is promised.
	facts := slices.DeleteFunc(fieldFacts(t, "load --report", loadShard(t, "0/2")), func(fact string) bool {
		return strings.Contains(fact, ".verdict.failures") || strings.Contains(fact, ".verdict.behind") || strings.Contains(fact, ".findings")
	})
	holdFacts(t, "json-load-report.txt", facts)
}

func loadShard(t *testing.T, shard string) string {
	t.Helper()
	r := try(t, strings.Fields("load -q --nodes 6 --cells 2 --warnings 4 --rate 50 --hold 50ms --timeout 1m "+
		"--max lost=1%,last_node.p99=1m --run-id kept --report - --shard "+shard)...)
	if r.stdout == "" {
		t.Fatalf("load wrote no report; exit code %d\n%s", r.code, r.stderr)
	}
	return r.stdout
}

func mergeReports(t *testing.T, files ...string) string {
	t.Helper()
	return pwsim(t, append([]string{"merge", "--report", "-"}, files...)...)
}
