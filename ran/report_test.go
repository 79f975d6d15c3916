package ran

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

func TestScheduledReports(t *testing.T) {
	for _, c := range []struct {
		name       string
		reports    int
		broadcasts uint16
		disturb    func(*rig)
		want       []string
	}{
		{"one", 1, 100, nil, []string{"1 ended [{1 100 } {2 100 }]"}},
		{"two", 2, 100, nil, []string{"1 progress [{1 1 } {2 1 }]", "2 ended [{1 100 } {2 100 }]"}},
		{"three", 3, 100, nil, []string{"1 progress [{1 1 } {2 1 }]", "2 progress [{1 50 } {2 50 }]", "3 ended [{1 100 } {2 100 }]"}},
		{"more than broadcasts", 9, 2, nil, []string{"1 progress [{1 1 } {2 1 }]", "2 ended [{1 2 } {2 2 }]"}},
		{
			"endless, then cancelled", 3, 0, func(r *rig) { r.tell(4500*ms, amfA, &warning.Cancel{Key: flood}) },
			[]string{"1 progress [{1 1 } {2 1 }]", "2 cancelled [{1 5 } {2 5 }]"},
		},
		{
			"a failed cell is not waited for", 1, 10, func(r *rig) { r.fault(second, Fault{Kind: Fail, Cells: []cells.ID{1}}) },
			[]string{"1 ended [{1 0 failed} {2 10 }]"},
		},
		{"a restart loses the counts", 1, 10, func(r *rig) { r.fault(second, Fault{Kind: Reboot}) }, nil},
		{
			"no cell takes it", 1, 10, func(r *rig) {
				r.fault(second, Fault{Kind: Disable})
				r.tell(second, amfA, request(storm, 5, 1))
			},
			[]string{"1 refused [{1 0 disabled} {2 0 disabled}]"},
		},
	} {
		config := testNode("ridge")
		config.Settings.StatusReports = c.reports
		r, m := upRig(t, config), request(flood, c.broadcasts, 1)
		m.Concurrent = true
		r.tell(0, amfA, m)
		r.tell(0, amfB, m) // a duplicate starts no reports of its own
		if c.disturb != nil {
			c.disturb(r)
		}
		r.Advance(200 * second)
		var got []string
		for _, e := range r.eventsOf(EventReport) {
			got = append(got, fmt.Sprint(e.Count, " ", e.Reason, " ", e.Answers))
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.name, diff)
		}
	}
}
