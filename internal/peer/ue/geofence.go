package ue

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// applyArea gives a readable warning its first verdict.
func (p *Phone) applyArea(w *notification, coordinates []byte) {
	var err error
	if w.area, err = cbs.DecodeCoordinates(coordinates); err != nil {
		w.outcome.Verdict, w.outcome.Reason = Shown, "the phone cannot read the area: "+err.Error()
		return
	}
	w.outcome.Verdict, w.outcome.Reason = p.geofence(w)
}

// geofence withholds a warning only if the phone knows that it is outside the areas
// of all these warnings (TS 23.041 9.1.3.4.2).
func (p *Phone) geofence(notifications ...*notification) (Verdict, string) {
	switch {
	case !slices.ContainsFunc(notifications, func(w *notification) bool { return w.area.HasShapes() }):
		return Shown, ""
	case p.position == nil:
		return Shown, "the phone does not know where it is"
	case slices.ContainsFunc(notifications, func(w *notification) bool { return w.area.Contains(*p.position) }):
		return Shown, "the phone is inside the area"
	}
	return Outside, fmt.Sprintf("the phone, at %g, %g, is outside the area", p.position.Lat, p.position.Lon)
}

// applyTrigger checks the position again for the warnings that a trigger names
// and that were not shown.
func (p *Phone) applyTrigger(now time.Duration, trigger cbs.Trigger) []Outcome {
	var named []*notification
	for _, key := range trigger.Keys {
		if w := p.find(key, false); w != nil && w.outcome.Verdict == Outside && !slices.Contains(named, w) {
			named = append(named, w)
		}
	}
	var outcomes []Outcome
	for i, w := range named {
		areas := named[i : i+1]
		if trigger.SharedAreas {
			areas = named
		}
		w.outcome.Verdict, w.outcome.Reason = p.geofence(areas...)
		o := w.outcome
		o.At, o.Reason = now, "after a geo-fencing trigger, "+o.Reason
		outcomes = append(outcomes, o)
		if o.Verdict == Shown { // its time as a duplicate starts now
			p.forget(w)
			w.outcome.At, p.remembered = now, append(p.remembered, w)
		}
	}
	return outcomes
}
