package alertserver

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/ran"
)

// repeatUntil stands in for the ticks of keepRepeating, until both cells are in a state.
func (r *rig) repeatUntil(identifier string, state audit.State) {
	r.Helper()
	r.eventually("2", func() string {
		r.server.repeat()
		return fmt.Sprint(r.report(identifier).Warnings[0].States[state])
	})
}

// disconnected runs do while the AMF has no node.
func (r *rig) disconnected(do func()) {
	check(r.T, r.fleet.Disturb("n", ran.Disturbance{AMF: "a", Outage: new(true)}))
	r.eventually("0", func() string { return fmt.Sprint(r.amf.Stats().Nodes) })
	do()
	check(r.T, r.fleet.Disturb("n", ran.Disturbance{AMF: "a", Outage: new(false)}))
	check(r.T, r.fleet.WaitUp(r.Context()))
}

func TestARefusedUpdateLeavesTheOldWarningOnAir(t *testing.T) {
	r := newRig(t, nil)
	r.post(message("1", "Severe", ""), http.StatusCreated)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.amf.refusesWarnings.Store(true)
	r.post(message("2", "Extreme", "1"), http.StatusBadGateway)
	r.post(message("2", "Extreme", "1"), http.StatusBadGateway)
	if transfers := r.amf.Stats().Transfers; transfers != 1 || !r.report("1").Active {
		t.Fatalf("the AMF took %d transfers; %+v", transfers, r.report("1").Summary)
	}
	r.amf.refusesWarnings.Store(false)
	r.repeatUntil("1", audit.Stopped)
	r.expect("2", "broadcasting true ~1/2, broadcasting true ~1/2")
}

func TestANodeThatWasDisconnectedGetsTheWarningAndItsCancel(t *testing.T) {
	r := newRig(t, nil)
	r.disconnected(func() { r.post(message("1", "Extreme", ""), http.StatusCreated) })
	r.repeatUntil("1", audit.Broadcasting)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.disconnected(func() { r.post(message("2", "", "1"), http.StatusCreated) })
	r.repeatUntil("1", audit.Stopped)
	r.expect("1", "stopped true 1/1, stopped true 1/1")
}

// The answer to the reload must not pass for the node's answer about its other cell.
func TestAReloadOfOneCellLeavesTheOtherToBeRepeated(t *testing.T) {
	r := newRig(t, nil)
	r.disconnected(func() { r.post(message("1", "Extreme", ""), http.StatusCreated) })
	r.fault(ran.Restart, 1)
	r.eventually("1", func() string { return fmt.Sprint(r.report("1").Warnings[0].States[audit.Broadcasting]) })
	r.repeatUntil("1", audit.Broadcasting)
}

func TestAStoppedWarningIsNotRepeated(t *testing.T) {
	r := newRig(t, nil)
	r.disconnected(func() {
		r.post(message("1", "Severe", ""), http.StatusCreated)
		r.post(message("2", "Extreme", "1"), http.StatusCreated)
	})
	r.repeatUntil("2", audit.Broadcasting)
	r.expect("1", "unconfirmed null ~null/1, unconfirmed null ~null/1")
}

func TestRepeatsBackOffUntilMoreCellsAreUnconfirmed(t *testing.T) {
	var b backOff
	var due []int
	for tick, cells := range slices.Concat(slices.Repeat([]int{5}, 200), []int{4, 6, 6, 6, 6, 0, 0}) {
		if b.due(cells) {
			due = append(due, tick)
		}
	}
	if want := []int{1, 2, 4, 8, 16, 32, 64, 128, 192, 202, 203}; !slices.Equal(due, want) {
		t.Errorf("repeats came at %v, want %v", due, want)
	}
}
