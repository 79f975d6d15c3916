package cbcf

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

var (
	errRefused = &finding.Error{Kind: finding.Refused, Status: 403}
	errDown    = errors.New("down")
	otherKey   = dedupe.Key{MessageID: 4381, Serial: 1}
)

func endless(area cells.Area) Warning {
	w := flood(area)
	w.Broadcasts, w.Concurrent, w.Period = 0, true, time.Hour
	return w
}

// pacedRig is a Core as a Centre runs it, with one live warning.
func pacedRig(w Warning) *rig {
	r := newRig(Config{})
	r.paced = true
	r.do(w)
	r.events = nil
	return r
}

// inFlight is the transfers that the host has been given and has not answered.
func (r *rig) inFlight() (list []*attempt) {
	for e := r.open.Front(); e != nil; e = e.Next() {
		list = append(list, e.Value.(*attempt))
	}
	return list
}

func (r *rig) answerOldest(err error) { r.Answered(r.now, r.inFlight()[0].id, Receipt{}, err) }

func (r *rig) wake() {
	r.now = r.NextWake()
	r.Advance(r.now)
}

func (r *rig) restartNodes(n int) {
	for id := range n {
		other := cells.NodeID{PLMN: plmn, Bits: 24, ID: uint32(id)}
		r.Notified(r.now, 0, Notification{Message: &warning.Restart{Node: other, Cells: []cells.CGI{other.CGI(1)}, TAIs: byTAC(1).TAIs}}, nil)
	}
}

func TestTimeInTheQueueIsNotTheAMFs(t *testing.T) {
	r := pacedRig(endless(cells.Area{}))
	r.restartNodes(1000)
	for range 10 {
		testenv.Must(r.Submit(r.now, Cancel{Key: otherKey}, Via{AMFs: []int{0}}))
	}
	equal(t, len(r.inFlight()), maxParallelReloads+1)
	for len(r.inFlight()) > 0 {
		r.now += 4 * second
		for _, a := range r.inFlight() {
			r.Answered(r.now, a.id, Receipt{}, nil)
		}
	}
	story := r.story()
	equal(t, strings.Count(story, " answered:a"), 1010)
	equal(t, strings.Count(story, "unanswered"), 0)
}

func TestFrozenAMFCostsOneTimeout(t *testing.T) {
	r := pacedRig(endless(cells.Area{}))
	r.restartNodes(1000)
	r.wake()
	for len(r.inFlight()) > 0 {
		equal(t, r.inFlight()[0].amf, 1)
		r.answerOldest(nil)
	}
	equal(t, strings.Count(r.story(), "answered:b"), 1000)
}

func TestFailedReloadIsBuiltAnewAndTriedAgain(t *testing.T) {
	r := pacedRig(flood(cells.Area{}))
	r.restart(0, 1, 2)
	for range 4 {
		r.answer(errDown)
		r.answer(&finding.Error{Kind: finding.Refused, Status: 503})
		r.do(Cancel{Key: key, Area: byCell(2)})
		r.events = nil
		r.wake()
	}
	equal(t, r.now, 15*second)
	equal(t, r.reloads()[0].Area, byCell(1))
	equal(t, r.reloads()[0].Broadcasts, 3)
}

func TestOnlyRefusalsEndTheRetries(t *testing.T) {
	for err, want := range map[error]int{
		errRefused: maxRefusals, errDown: 20, &SBcRefusal{Cause: sbcap.CauseSemantic}: maxRefusals,
		&SBcRefusal{Cause: sbcap.CauseCapacityExceeded}: 20, &SBcRefusal{Cause: sbcap.CauseNotOperational}: 20,
	} {
		r, tries := pacedRig(endless(cells.Area{})), 0
		for r.restart(0, 1); tries < 20 && len(r.inFlight()) > 0; tries++ {
			r.answer(err)
			if r.answer(err); r.NextWake() != Never {
				r.wake()
			}
		}
		equal(t, tries, want)
		equal(t, strings.Contains(r.story(), "trouble"), want == maxRefusals)
	}
}

func TestAWarningThatAPWSIWFMayHavePassedOnStaysLive(t *testing.T) {
	r := newRig(Config{})
	testenv.Must(r.Submit(0, flood(byTAC(1)), Via{AMFs: []int{0}}))
	r.answer(&SBcRefusal{Cause: sbcap.CauseNotOperational})
	equal(t, len(r.Live()), 1)
}

// The association with a PWS-IWF outlasts its AMF, whose nodes may restart unheard.
func TestWarningsGoAgainWhenAnAbsentCoreIsBack(t *testing.T) {
	for err, want := range map[error]bool{&SBcRefusal{Cause: sbcap.CauseNotOperational}: true, errDown: true, errRefused: false} {
		r := pacedRig(endless(cells.Area{}))
		testenv.Must(r.Submit(r.now, Cancel{Key: otherKey}, Via{AMFs: []int{0}}))
		r.answer(err)
		equal(t, strings.Contains(r.story(), "refresh"), false)
		r.do(Cancel{Key: otherKey})
		equal(t, strings.Contains(r.story(), "refresh:a"), want)
	}
}

func TestRefreshesDoNotPileUpAtASlowCore(t *testing.T) {
	r := pacedRig(endless(cells.Area{}))
	r.Resubscribed(r.now, 0)
	for r.now < 5*time.Minute {
		equal(t, len(r.inFlight()) <= 1, true)
		r.wake()
	}
	r.events = nil
	for r.NextWake() != Never {
		if len(r.inFlight()) > 0 {
			r.answerOldest(nil)
		} else {
			r.now = max(r.now, r.NextWake())
			r.Advance(r.now)
		}
	}
	equal(t, strings.Count(" "+r.story(), " answered:a"), len(refreshTimes))
}

func TestARefreshReachesANamedCellThatNeverListedTheWarning(t *testing.T) {
	r := pacedRig(endless(byCell(1, 2)))
	r.Resubscribed(r.now, 0)
	r.answerOldest(nil)
	r.hear(0, &warning.Response{Key: key, Completed: listing(1)})
	r.wake()
	equal(t, r.inFlight()[0].request.sent.Order.Area(), byCell(2))
}

func TestCancelOvertakesNeitherWarningNorReload(t *testing.T) {
	r := pacedRig(endless(cells.Area{}))
	r.restartNodes(1000)
	testenv.Must(r.Submit(r.now, Cancel{Key: key}, Via{AMFs: []int{1}}))
	for range maxParallelReloads {
		for _, a := range r.inFlight() {
			equal(t, a.request.sent.Kind, Reload)
		}
		r.answerOldest(errDown)
	}
	r.events = nil
	r.answerOldest(nil)
	r.Advance(time.Hour)
	equal(t, r.story(), "answered:b ended:cancelled done")

	r = pacedRig(endless(cells.Area{}))
	testenv.Must(r.Submit(0, endless(cells.Area{}), Via{AMFs: []int{0}}))
	testenv.Must(r.Submit(0, Cancel{Key: key}, Via{AMFs: []int{0}}))
	testenv.Must(r.Submit(0, endless(cells.Area{}), Via{AMFs: []int{0}}))
	for _, want := range []warning.Type{warning.TypeRequest, warning.TypeCancel, warning.TypeRequest} {
		equal(t, len(r.inFlight()), 1)
		equal(t, r.inFlight()[0].request.sent.Message.Type(), want)
		r.answerOldest(nil)
	}
	equal(t, len(r.Live()), 1)
}

func TestStopThatNoAMFTookLeavesTheWarningLive(t *testing.T) {
	replacing := Warning{Key: otherKey, Text: "x", Broadcasts: 1}
	for _, stop := range []Request{Cancel{Key: key}, Cancel{All: true}, Cancel{Key: key, Area: byCell(1)}, replacing} {
		for _, err := range []error{errRefused, errDown, silence(second)} {
			r := pacedRig(endless(cells.Area{}))
			testenv.Must(r.Submit(0, stop, Via{AMFs: []int{0}}))
			r.restart(0, 1)
			equal(t, len(r.reloads()), 0)
			r.answer(err)
			if got := r.reloads(); len(got) != 1 || got[0].Key != key {
				t.Errorf("after %+v failed with %v, the reloads are %+v", stop, err, got)
			}
		}
	}
}

func TestLateReloadDoesNotReplaceANewerWarning(t *testing.T) {
	r := pacedRig(flood(cells.Area{}))
	r.restart(0, 1)
	r.answer(errDown)
	r.answer(errDown)
	newer := endless(cells.Area{})
	newer.Key = otherKey
	r.do(newer)
	r.events = nil
	r.wake()
	r.answer(nil)
	got := r.reloads()
	equal(t, []dedupe.Key{got[0].Key, got[1].Key}, []dedupe.Key{key, otherKey})
}

// refreshed takes the refreshes that are on their way.
func (r *rig) refreshed() (areas []cells.Area) {
	for len(r.inFlight()) > 0 {
		areas = append(areas, r.inFlight()[0].request.sent.Order.Area())
		r.answerOldest(nil)
	}
	return areas
}

func TestRefreshGoesOnUntilEachCellHasAnswered(t *testing.T) {
	r := pacedRig(endless(byTAC(1)))
	r.hear(0, &warning.Response{Key: key, Completed: listing(1, 2)})
	r.Resubscribed(r.now, 0)
	equal(t, r.refreshed(), []cells.Area{byTAC(1)})
	r.hear(0, &warning.Response{Key: key, Completed: listing(1)})
	r.wake()
	equal(t, r.refreshed(), []cells.Area{byCell(2)})
	r.hear(0, &warning.Response{Key: key, Completed: listing(2)})
	for r.NextWake() != Never {
		r.wake()
		equal(t, r.refreshed(), nil)
	}
}

func TestRefreshRevivesNothing(t *testing.T) {
	hear := func(r *rig, k dedupe.Key, ids ...cells.ID) {
		r.hear(0, &warning.CancelResponse{Key: k, Cancelled: listing(ids...)})
	}
	for name, c := range map[string]struct {
		stop func(*rig)
		want []cells.Area
	}{
		"a cell":                    {func(r *rig) { r.do(Cancel{Key: key, Area: byCell(2)}) }, []cells.Area{byCell(1, 3)}},
		"a TAI":                     {func(r *rig) { r.do(Cancel{Key: key, Area: byTAC(1)}); hear(r, key, 1, 2) }, []cells.Area{byCell(3)}},
		"a TAI without responses":   {func(r *rig) { r.do(Cancel{Key: key, Area: byTAC(1)}) }, nil},
		"the node":                  {func(r *rig) { r.do(Cancel{Key: key, Target: Target{Nodes: []cells.NodeID{node}}}) }, nil},
		"another CBCF's cancel":     {func(r *rig) { hear(r, key, 1, 2, 3) }, nil},
		"another CBCF's Cancel-All": {func(r *rig) { hear(r, otherKey, 1, 2) }, []cells.Area{byCell(3)}},
	} {
		t.Run(name, func(t *testing.T) {
			r := pacedRig(endless(cells.Area{}))
			r.hear(0, &warning.Response{Key: key, Completed: listing(1, 2, 3)})
			c.stop(r)
			r.Resubscribed(r.now, 0)
			equal(t, r.refreshed(), c.want)
		})
	}
}

func TestRefreshDoesNotReplaceAnotherCBCFsWarning(t *testing.T) {
	for _, contested := range []bool{false, true} {
		r := pacedRig(flood(cells.Area{}))
		if contested {
			r.hear(0, &warning.Response{Key: otherKey, Completed: listing(1)})
		}
		r.Resubscribed(25*second, 0)
		m := r.inFlight()[0].request.sent.Message.(*warning.Request)
		equal(t, m.Concurrent, contested)
		equal(t, m.Broadcasts, 2)
	}
}
