package report_test

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
)

func counts(t *testing.T, results ...*play.Result) string {
	t.Helper()
	var out strings.Builder
	if err := report.CSV(&out, results); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// The columns are a promise: add at the end, never change.
func TestCSV(t *testing.T) {
	dead := played(t, `
name: Überflutung 地震
network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}
steps:
  - send: {id: 4371, serial: 1, text: Flood, period: 10s, broadcasts: 5}
  - {at: 15s, fail: n/1}
  - {at: 60s, say: End}
`)
	same(t, strings.Split(counts(t, played(t, failing), dead), "\r\n"),
		"\xef\xbb\xbfscenario,message_id,serial,node,cell,actual,by_responses,by_status,by_indications,status_cause",
		"test,4370,12288,harbour,1,7,10,7,10,",
		"test,4370,12288,harbour,2,10,10,10,10,",
		"test,4370,12288,harbour,3,10,10,10,10,",
		"Überflutung 地震,4371,1,n,1,2,5,0,2,failed",
		"")
}

func TestCSVNamesAreNoFormulas(t *testing.T) {
	r := played(t, failing)
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1",
		"\t=1": "' =1", "\r=1": "' =1", "\u200e=1": "'=1", "\u202e=1": "\uFFFD=1", "a;=1;\"@b": "a;'=1;'\"@b",
		"a\n=1": "a =1", "a\x1b[2J": "a\uFFFD[2J", `a,"=1"`: `a,"=1"`, "late-copy": "late-copy",
	} {
		r.Scenario.Name, r.Audit[0].Node = name, name
		records, err := csv.NewReader(strings.NewReader(counts(t, r))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		same(t, []string{records[1][0], records[1][3]}, want, want)
	}
}
