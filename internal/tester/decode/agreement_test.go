package decode

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scenarios"
)

// nodeCopies lists the copies that the nodes of a run reported, cell by cell.
func nodeCopies(p played) (copies []string) {
	for _, e := range p.duplicates {
		copies = append(copies, fmt.Sprintf("%s %s from %s in %s: %s, first from %s", e.Time.UTC(), e.Key, e.AMF, e.CGI, e.Reason, e.FirstAMF))
	}
	return slices.Sorted(slices.Values(copies))
}

// decodedCopies lists the same from the capture. A warning that went back on air
// was no copy to its node, which must have scheduled it instead.
func decodedCopies(t *testing.T, p played) (copies []string) {
	c := tapeOf(t, p.pcap).read(t)
	for r, findings := range c.verdicts.Findings {
		for _, f := range findings {
			reason := "running"
			switch {
			case f.Kind == verdict.Replaces:
				continue
			case f.Kind != verdict.Late:
			case f.EndedBy == nil:
				reason = "finished"
			case f.EndedBy.Type == warning.TypeCancel:
				reason = "cancelled"
			default:
				reason = "replaced"
			}
			if f.Cells == nil {
				t.Errorf("frame %d has a verdict in no cell", r.Frame)
			}
			for _, cell := range f.Cells {
				what := fmt.Sprintf("%s %s from %s in %s", r.Time.UTC(), r.Key(), r.AMF.Name, cell.CGI())
				if f.Kind == verdict.Duplicate || f.Kind == verdict.Late {
					copies = append(copies, fmt.Sprintf("%s: %s, first from %s", what, reason, f.Earlier.AMF.Name))
				} else if !p.scheduled[what] {
					t.Errorf("the node did not schedule %s", what)
				}
			}
		}
	}
	return slices.Sorted(slices.Values(copies))
}

func TestVerdictsAgreeWithTheNode(t *testing.T) {
	const network = "network: {amfs: [a, b], nodes: [{name: n, id: 1, cells: 2}]}\nsteps:\n- amf: {name: b, delay: 400ms}\n"
	const end = "- {at: 5s, say: end}\n"
	long := strings.Repeat("Flood warning. ", 80)
	sources := map[string][]byte{
		"long text":      testenv.Read(t, "testdata/inputs/long-text-duplicate.yaml"),
		"short text":     []byte(strings.Replace(network, "400ms", "5ms", 1) + "- send: {id: 4370, serial: 1, text: x}\n" + end),
		"small segments": []byte(network + "- send: {id: 4370, serial: 1, text: x}\n" + end + "settings: {segment_size: 10}\n"),
		"shared channel": []byte(network + "- send: {id: 4370, serial: 1, concurrent: true, text: " + long + "}\n- send: {id: 4371, serial: 1, concurrent: true, text: x}\n" + end),
	}
	for name, source := range sources {
		if len(play(t, source).duplicates) == 0 {
			t.Errorf("%s has no copy", name)
		}
	}
	for _, name := range scenarios.Names() {
		sources[name] = builtin(t, name)
	}
	for name, source := range sources {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := play(t, source)
			if diff := cmp.Diff(nodeCopies(p), decodedCopies(t, p)); diff != "" {
				t.Errorf("copies (-node +decode):\n%s", diff)
			}
		})
	}
}
