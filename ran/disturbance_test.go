package ran

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

func (r *rig) disturb(now time.Duration, d Disturbance) {
	r.t.Helper()
	d.AMF = "a"
	if err := r.Disturb(now, d); err != nil {
		r.t.Fatal(err)
	}
}

// runUntil wakes the node only when it asks, so a wrong NextWake shows.
func (r *rig) runUntil(end time.Duration) {
	for r.NextWake() <= end {
		r.Advance(r.NextWake())
	}
}

// cancelSerial sends a request that changes nothing, but is answered.
func (r *rig) cancelSerial(now time.Duration, serial dedupe.Serial) {
	r.Receive(now, amfA, encode(r.t, &warning.Cancel{Key: dedupe.Key{MessageID: 4370, Serial: serial}}))
}

// wantSerials checks the serial and the time of each event of a kind.
func (r *rig) wantSerials(kind Kinds, want string) {
	r.t.Helper()
	var got []string
	for _, e := range r.eventsOf(kind) {
		if e.HasKey {
			got = append(got, fmt.Sprintf("%d@%s", e.Key.Serial, e.Time.Sub(time.Time{})))
		}
	}
	if fmt.Sprint(got) != want {
		r.t.Errorf("%s events: got %s, want %s", kind, got, want)
	}
}

func TestADelayedLinkKeepsItsOrder(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	r.disturb(0, Disturbance{Delay: new(5 * second)})
	r.cancelSerial(second, 1)
	only[*warning.CancelResponse](t, r.tell(second, amfB, &warning.Cancel{}))
	r.disturb(2*second, Disturbance{Delay: new(time.Duration(0))})
	r.cancelSerial(3*second, 2)
	r.runUntil(7 * second)
	r.cancelSerial(7*second, 3)
	r.wantSerials(EventCancel, "[0@1s 1@6s 2@6s 3@7s]")
}

func TestLossComesBeforeRepetitionAndBothRunOut(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	r.disturb(0, Disturbance{Lose: new(2), Repeat: new(1)})
	for serial := range dedupe.Serial(4) {
		r.cancelSerial(0, serial)
	}
	r.wantSerials(EventCancel, "[2@0s 2@0s 3@0s]")
	r.wantSerials(EventNotice, "[0@0s 1@0s]")
	notices := r.eventsOf(EventNotice)
	wantWords(t, notices[0].Reason+notices[len(notices)-1].Reason, "loses the next 2, repeats the next 1", "no longer disturbed")
}

func TestTheWayToTheAMFIsDisturbedAlone(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	r.disturb(0, Disturbance{Direction: ToAMF, Delay: new(second), Lose: new(1)})
	r.cancelSerial(0, 1)
	r.cancelSerial(0, 2)
	r.wantSerials(EventCancel, "[1@0s 2@0s]")
	if r.runUntil(second - 1); len(r.sent[amfA]) > 0 {
		t.Error("an answer came early")
	}
	if r.runUntil(second); only[*warning.CancelResponse](t, r.take(amfA)).Key.Serial != 2 {
		t.Error("the wrong answer was lost")
	}
	// A node that closes its link first delivers what it has sent.
	r.fault(second, Fault{Kind: Shutdown})
	only[*warning.Failure](t, r.take(amfA))
}

func TestAnOutageLosesWhatIsUnderWayAndSetupIsNotDisturbed(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	r.disturb(0, Disturbance{Delay: new(time.Hour)})
	r.cancelSerial(0, 1)
	r.disturb(second, Disturbance{Direction: BothWays, Lose: new(EveryMessage), Outage: new(true)})
	r.runUntil(time.Minute)
	if l := slices.Collect(r.Links())[amfA]; r.dials[amfA] != 1 || r.hangups[amfA] != 1 || !l.Outage || l.State != LinkDown {
		t.Fatalf("%d dials, %d hang-ups, %+v", r.dials[amfA], r.hangups[amfA], l)
	}
	r.disturb(time.Minute, Disturbance{Outage: new(false)})
	now := r.NextWake()
	r.Advance(now)
	r.setUp(now, amfA)
	r.runUntil(2 * time.Hour)
	r.wantSerials(EventCancel, "[]")
	r.wantSerials(EventNotice, "[1@1s]")
	if l := slices.Collect(r.Links())[amfA]; l.State != LinkUp || l.ToAMF.Lose != EveryMessage {
		t.Errorf("%+v", l)
	}
}

func TestAFullLaneLosesNothingAndSaysSo(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	r.disturb(0, Disturbance{Delay: new(second)})
	for serial := range dedupe.Serial(maxHeld + 2) {
		r.cancelSerial(0, serial)
	}
	r.wantSerials(EventCancel, "[0@0s 1@0s]")
	if r.runUntil(second); len(r.sent[amfA]) != maxHeld+2 || len(r.eventsOf(EventError)) != 2 {
		t.Errorf("%d answers, %d errors", len(r.sent[amfA]), len(r.eventsOf(EventError)))
	}
}

func TestWrongDisturbances(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	for want, d := range map[string]Disturbance{
		"name the AMF":    {Lose: new(1)},
		"needs a delay":   {AMF: "a"},
		"not a direction": {AMF: "a", Direction: "up", Lose: new(1)},
		"the delay must":  {AMF: "a", Delay: new(-second)},
	} {
		wantWords(t, fmt.Sprint(r.Disturb(0, d)), want)
	}
	if err := r.Disturb(0, Disturbance{AMF: "z", Lose: new(1)}); !errors.Is(err, ErrUnknownLink) {
		t.Error(err)
	}
}
