package ran

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

func TestIndicationsWaitForALink(t *testing.T) {
	r := newRig(t, testNode("harbour"))
	r.fault(0, Fault{Kind: Fail, Cells: []cells.ID{1}})
	r.fault(0, Fault{Kind: Restart, Cells: []cells.ID{1, 2}})
	r.fault(0, Fault{Kind: Fail, Cells: []cells.ID{2}})
	sent := r.setUp(second, amfB)
	if len(sent) != 2 {
		t.Fatalf("sent %v", sent)
	}
	failed, restarted := only[*warning.Failure](t, sent[:1]), only[*warning.Restart](t, sent[1:])
	if len(failed.Cells) != 2 || !cmp.Equal(restarted.Cells, []cells.CGI{r.ID().CGI(1)}) {
		t.Errorf("failed %v, restarted %v", failed.Cells, restarted.Cells)
	}
	if sent := r.setUp(second, amfA); len(sent) != 0 {
		t.Errorf("sent again: %v", sent)
	}
}

func TestIndicationsGoToAsManyAMFsAsConfigured(t *testing.T) {
	for setting, want := range map[int][]int{1: {1, 0, 0}, 2: {1, 1, 0}, AllAMFs: {1, 1, 1}} {
		config := testNode("harbour")
		config.Settings.IndicationAMFs = setting
		r := upRig(t, config, "a", "b", "c")
		r.fault(0, Fault{Kind: Fail})
		if got := []int{len(r.sent[0]), len(r.sent[1]), len(r.sent[2])}; !cmp.Equal(got, want) {
			t.Errorf("with %d: %v, want %v", setting, got, want)
		}
	}
}

func TestRestartIsSplitAt256EmergencyAreas(t *testing.T) {
	config := testNode("harbour")
	config.Cells = nil
	for i := range 300 {
		config.Cells = append(config.Cells, cells.Cell{ID: cells.ID(i), EmergencyAreas: []cells.EmergencyAreaID{cells.EmergencyAreaID(i)}})
	}
	r := upRig(t, config)
	r.fault(0, Fault{Kind: Restart})
	var sizes []int
	for _, m := range r.take(amfA) {
		restart := only[*warning.Restart](t, []ap.Message{m})
		sizes = append(sizes, len(restart.Cells), len(restart.EmergencyAreas))
	}
	if diff := cmp.Diff([]int{256, 256, 44, 44}, sizes); diff != "" {
		t.Error(diff)
	}
}

func TestShutdownSpeaksFirstAndKillDoesNot(t *testing.T) {
	for kind, want := range map[FaultKind]int{Shutdown: 1, Kill: 0} {
		r := upRig(t, testNode("harbour"))
		r.tell(0, amfA, request(flood, 9, 1))
		r.fault(ms, Fault{Kind: kind})
		if sent := r.take(amfA); len(sent) != want || r.hangups[amfA] != 1 {
			t.Errorf("%s: sent %v, %d hang-ups", kind, sent, r.hangups[amfA])
		}
		if r.Advance(60 * second); r.dials[amfA] != 1 || r.counts(flood)[1] != 1 {
			t.Errorf("%s: %d dials, counts %v", kind, r.dials[amfA], r.counts(flood))
		}
		r.fault(61*second, Fault{Kind: Restart})
		r.Advance(61 * second)
		only[*warning.Restart](t, r.setUp(61*second, amfA))
		only[*warning.Restart](t, r.setUp(61*second, amfB))
	}
}

func TestRemovingATACsLastCellUpdatesTheAMFs(t *testing.T) {
	r := upRig(t, testNode("harbour"), "a")
	if r.fault(0, Fault{Kind: Remove, Cells: []cells.ID{1}, Silent: true}); len(r.sent[amfA]) != 0 {
		t.Error("TAC 1 is still served, yet something was sent")
	}
	r.fault(0, Fault{Kind: Remove, Cells: []cells.ID{4}, Silent: true})
	only[*ap.RANConfigUpdate](t, r.take(amfA))
	r.tell(second, amfA, &ap.RANConfigFailure{Refusal: ap.Refusal{Cause: ap.CauseUnspecified, TimeToWait: 2 * second}})
	r.fault(second, Fault{Kind: Remove, Cells: []cells.ID{3}, Silent: true})
	if r.Advance(3*second - 1); len(r.sent[amfA]) != 0 {
		t.Error("tried again within the Time To Wait")
	}
	r.Advance(3 * second)
	if m := only[*ap.RANConfigUpdate](t, r.take(amfA)); len(m.TAs) != 1 {
		t.Errorf("TAs: %v", m.TAs)
	}
	if r.tell(3*second, amfA, &ap.RANConfigAck{}); r.NextWake() != Never {
		t.Errorf("still waiting until %s", r.NextWake())
	}
}

func TestBadFaultsChangeNothing(t *testing.T) {
	for want, f := range map[string]Fault{
		"not a fault":       {Kind: "melt"},
		"has no cell 9":     {Kind: Fail, Cells: []cells.ID{1, 9}},
		"whole node":        {Kind: Kill, Cells: []cells.ID{1}},
		"only move does":    {Kind: Fail, EmergencyAreas: []cells.EmergencyAreaID{1}},
		"its last cell":     {Kind: Remove},
		"above the largest": {Kind: Move, EmergencyAreas: []cells.EmergencyAreaID{1 << 24}},
	} {
		r := upRig(t, testNode("harbour"))
		wantWords(t, fmt.Sprint(r.Apply(0, f)), want)
		if len(r.events) != 0 {
			t.Errorf("%v caused %v", f, r.events)
		}
	}
}
