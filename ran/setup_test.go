package ran

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSetupTimesAddUp(t *testing.T) {
	r := newRig(t, testNode("harbour"), "a")
	r.Connected(second, amfA)
	r.Advance(6 * second)
	if got := r.lastLink().Setup; got != (SetupTimes{Attempts: 1, Handshake: second, Procedure: 5 * second}) {
		t.Errorf("the failed attempt: %+v", got)
	}
	wantWords(t, slices.Collect(r.Links())[0].Hint, "a PLMN or a TAC")
	redial := r.NextWake()
	r.Advance(redial)
	r.Connected(redial+20*ms, amfA)
	r.tell(redial+50*ms, amfA, acceptance)
	if got := r.lastLink().Setup; got != (SetupTimes{Attempts: 2, Retries: redial, Handshake: 20 * ms, Procedure: 30 * ms}) {
		t.Errorf("the second attempt: %+v", got)
	}
	r.fault(time.Minute, Fault{Kind: Reconnect})
	r.Advance(time.Minute)
	if r.setUp(time.Minute+ms, amfA); r.lastLink().Setup != (SetupTimes{Attempts: 1, Handshake: ms}) {
		t.Errorf("a reconnection: %+v", r.lastLink().Setup)
	}
}

func TestOnlyRepeatedEvictionsSuggestBind(t *testing.T) {
	r := upRig(t, testNode("harbour"), "a")
	var now time.Duration
	for i, lifetime := range []time.Duration{ms, ms, time.Minute, 400 * ms, 400 * ms, 400 * ms} {
		r.Disconnected(now+lifetime, amfA, "the peer closed the association")
		if hint := r.lastLink().Detail; strings.Contains(hint, "--bind") != (i == 5) {
			t.Errorf("end %d has the hint %q", i, hint)
		}
		now = r.NextWake()
		r.Advance(now)
		r.setUp(now, amfA)
	}
}
