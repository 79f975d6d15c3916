package scenario

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

const oneNode = "network: {amfs: [a], nodes: [{name: n, id: 1, cells: 2}]}\n"

// parseBeside reads a scenario in a folder with other files.
func parseBeside(t *testing.T, source string, files map[string]string) (*Scenario, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	root, err := input.ParseYAML(filepath.Join(folder, "s.yaml"), source)
	if err != nil {
		t.Fatal(err)
	}
	return Parse(root, nil)
}

func linesOf(err error) (lines []int) {
	if e, ok := errors.AsType[*input.Error](err); ok {
		for _, each := range e.All() {
			lines = append(lines, each.Line)
		}
	}
	return lines
}

// A line is wrong if it says so, and no other may be blamed for following from it.
func TestEveryMistakeIsListed(t *testing.T) {
	source := oneNode + `cbcf: {timeout: soon} # wrong
phones:
  - {name: p, cell: n/9} # wrong
  - {name: q, cell: n/1}
steps:
  - {at: 1s, send: {id: 4370, serial: 1, text: x, via: b}} # wrong
  - {at: 2s, walk: {phone: p, lat: 1, lon: 1}}
  - {at: 3, say: x} # wrong
  - {at: 90s, sned: {}} # wrong
  - {at: 4s, say: x} # wrong
  - {at: 5s, cancel: {id: 4370, serial: 1}}
  - {expect: {phone: {name: q, id: 4370, serial: 1, result: shown}}}
  - {expect: {broadcasts: {id: 4370, serial: 1, cells: {m: 1}}}} # wrong
  - 7 # wrong
until: 1s # wrong
`
	var want []int
	for i, line := range strings.Split(source, "\n") {
		if strings.HasSuffix(line, "# wrong") {
			want = append(want, i+1)
		}
	}
	if _, err := parseBeside(t, source, nil); !slices.Equal(linesOf(err), want) {
		t.Errorf("mistakes on the lines %v, want %v", linesOf(err), want)
	}
}

func TestLimitIsNamedOnce(t *testing.T) {
	alert := string(testenv.Read(t, "testdata/inputs/alert-cap.xml")) + "<!--" + strings.Repeat("x", 1<<20) + "-->"
	for want, source := range map[string]string{
		"cells in all":  "network: {amfs: [a], nodes: [{name: n, id: 1, count: 5000, cells: 1}]}\nsteps:\n" + strings.Repeat("- link: {amf: a, lose: 1}\n", 410),
		"MiB of CAP in": "network: {amfs: [a], nodes: [{name: n, id: 1, tac: 1, cells: [{id: 1, lat: 10, lon: 20}]}]}\nsteps:\n" + strings.Repeat("- send: {cap: a.xml}\n", 50),
	} {
		if _, err := parseBeside(t, source, map[string]string{"a.xml": alert}); len(linesOf(err)) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, on the lines %v; want one with %q", err, linesOf(err), want)
		}
	}
}

func TestSettingsAreReadOnceForAllNodes(t *testing.T) {
	source := "settings: {retry_min: '1" + strings.Repeat(" ", 20_000) + "s'}\nsteps: [{say: x}]\nnetwork:\n amfs: [a]\n nodes:\n"
	for i := range 500 {
		source += fmt.Sprintf(" - {name: n%d, id: %[1]d, cells: 1, settings: {max_warnings: %d}}\n", i, i+1)
	}
	testenv.LimitAllocation(t, 20, func() {
		if s, err := parseBeside(t, source, nil); err != nil || s.Network.Nodes[499].Settings.MaxWarnings != 500 || s.Network.Nodes[499].Settings.RetryMin.Seconds() != 1 {
			t.Errorf("a setting is lost: %v", err)
		}
	})
}

func TestNetworkMayBeACellPlan(t *testing.T) {
	const source = "network: plan.csv\nsettings: {max_warnings: 3}\nsteps:\n- send: {id: 4370, serial: 1, text: x, via: a, area: {cells: Hafen/2}}\n"
	s, err := parseBeside(t, source, map[string]string{"plan.csv": "node;node_id;cell;tac\nHafen;7;1;5\nHafen;7;2;6\n"})
	if err != nil {
		t.Fatal(err)
	}
	if notes := strings.Join(s.Notes, "\n"); !strings.Contains(notes, "plan.csv: the plan has no plmn column") || strings.Contains(notes, "--") {
		t.Errorf("the notes are\n%s", notes)
	}
	// What Write prints needs no other file.
	var written, before, after strings.Builder
	if err := s.Write(&written, Edit{Name: s.Name}); err != nil {
		t.Fatal(err)
	}
	again, err := parseBeside(t, written.String(), nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, &written)
	}
	if s.Notes = nil; s.Describe(&before) != nil || again.Describe(&after) != nil || before.String() != after.String() || !strings.Contains(after.String(), "TAC 6") {
		t.Errorf("before:\n%s\nafter:\n%s", &before, &after)
	}

	if _, err := parseBeside(t, source, map[string]string{"plan.csv": "node_id,cell,tac\n7,1,x\n"}); err == nil || !strings.Contains(err.Error(), "plan.csv:2: tac") {
		t.Errorf("a bad plan gives %v", err)
	}
}
