package alert

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// The bounds of what references can cause.
const (
	maxReferences = 1000
	maxCancels    = 20_000
)

// referred lists the alerts that an Update or a Cancel ends. Some agencies write
// another sender in a reference than in their alerts, so both are tried, unless the
// reference names an earlier plan as it stands.
func referred(a *capxml.Alert, earlier []*Plan) (names []name) {
	if a.Type == capxml.TypeAlert {
		return nil
	}
	seen := map[name]bool{nameOf(a.Reference): true}
	known := map[name]bool{}
	for _, e := range earlier {
		known[nameOf(e.Alert)] = true
	}
	for _, r := range a.References {
		meant := []name{nameOf(r)}
		if !known[nameOf(r)] {
			meant = append(meant, name{a.Sender, r.Identifier})
		}
		for _, n := range meant {
			if !seen[n] {
				seen[n], names = true, append(names, n)
			}
		}
	}
	return names
}

// supersedes reports whether p updates or cancels other. A test never ends a real alert.
func (p *Plan) supersedes(other *Plan) bool {
	return (p.actual || !other.actual) && slices.Contains(p.replaces, nameOf(other.Alert))
}

// earlier finds the plans that the alert ends: those that it refers to, and their
// own updates. It also returns the references that name no plan.
func (p *planner) earlier() (ended []*Plan, unknown []name) {
	unknown = slices.Clone(p.plan.replaces)
	for _, e := range p.Earlier {
		referredTo := slices.Contains(p.plan.replaces, nameOf(e.Alert))
		if referredTo {
			unknown = slices.DeleteFunc(unknown, func(n name) bool { return n.identifier == e.Alert.Identifier })
		}
		switch {
		case !referredTo && !slices.ContainsFunc(ended, e.supersedes):
		case e.actual && !p.plan.actual:
			p.omit("stop", "%s stays on air: it is an Actual alert, and this one's status is %s", input.Quote(e.Alert.Identifier), p.alert.Status)
		default:
			ended = append(ended, e)
		}
	}
	return ended, unknown
}

// possibleKeys lists the keys that alerts may have been sent with. A reference
// gives the serial number but not the severity, so every identifier is possible.
func (p *planner) possibleKeys(alerts []name) (keys []dedupe.Key) {
	ids := []dedupe.MessageID{monthlyTest, exercise}
	// With a test identifier given, the earlier alert is taken to have had one too.
	if p.plan.actual && (p.ID == nil || !cbs.IsTest(*p.ID)) {
		ids = []dedupe.MessageID{publicSafety}
		for id := firstImminent; id <= lastImminent; id++ {
			ids = append(ids, id)
		}
	}
	if p.ID != nil && !slices.Contains(ids, *p.ID) {
		ids = append(ids, *p.ID)
	}
	for _, id := range ids {
		if twin, ok := additionalLanguage(id); ok && !slices.Contains(ids, twin) {
			ids = append(ids, twin)
		}
	}
	for _, id := range ids {
		if p.Serial != nil && p.alert.Type == capxml.TypeCancel && len(alerts) > 0 {
			keys = append(keys, dedupe.Key{MessageID: id, Serial: *p.Serial})
			continue
		}
		for _, n := range alerts[:min(len(alerts), maxReferences)] {
			keys = append(keys, keyOf(id, n.serial(), nil))
			if id.IsETWS() {
				for _, flags := range [...]cbs.WarningType{cbs.UserAlert, cbs.Popup, cbs.UserAlert | cbs.Popup} {
					keys = append(keys, keyOf(id, n.serial(), &flags))
				}
			}
		}
	}
	return keys
}

// stop plans the cancels.
func (p *planner) stop(remembered []*Plan, unknown []name) error {
	if p.alert.Type == capxml.TypeUpdate && len(p.plan.replaces) == 0 {
		p.omit("stop", "the Update has no <references>, so nothing is stopped")
	}
	own := keysOf(p.plan)
	for _, e := range remembered {
		p.plan.Stops = append(p.plan.Stops, e.Alert)
		for _, w := range e.Warnings {
			if own[w.Key] {
				return fmt.Errorf("%s is the key of the warning that this one replaces, and phones would take it for a repetition", w.Key)
			}
			p.say("stop", "%s of alert %s, in the cells that it was sent to", w.Key, input.Quote(e.Alert.Identifier))
			if err := p.cancel(w.Key, Cancels(cbcf.Cancel{}, w.Parts)); err != nil {
				return err
			}
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	inUse := keysOf(append([]*Plan{p.plan}, p.Earlier...)...)
	keys := slices.DeleteFunc(p.possibleKeys(unknown), func(key dedupe.Key) bool { return inUse[key] })
	cancels := p.everywhere()
	if len(cancels) == 0 {
		return input.Mistake("the network has no node to stop the earlier warning in", "")
	} else if len(unknown) > maxReferences || len(keys)*len(cancels) > maxCancels {
		return input.Mistake(fmt.Sprintf("stopping all that the alert refers to would pass the limit of %s cancels", text.Grouped(maxCancels)), "refer to fewer alerts")
	}
	for _, key := range keys {
		if err := p.cancel(key, cancels); err != nil {
			return err
		}
	}
	var identifiers []string
	for _, n := range unknown {
		identifiers = append(identifiers, n.identifier)
	}
	p.say("stop", "%s: not remembered, so every node is told to stop each of the %d keys that may have been used",
		text.List(slices.Compact(identifiers), 3, input.Quote), len(keys))
	return nil
}

// everywhere gives cancels, without a key, that reach the whole network. The area of
// a warning that is not remembered is unknown, and a cell without it does nothing.
func (p *planner) everywhere() (cancels []cbcf.Cancel) {
	parts := split(p.Nodes, func(n Node) []cells.Cell {
		if !p.Where.reaches(n.ID) {
			return nil
		}
		return n.Cells
	})
	if len(p.Where.Nodes) > 0 {
		return Cancels(cbcf.Cancel{}, parts)
	}
	// Tracking areas reach the same nodes with far fewer and shorter requests.
	for _, kind := range [...]cells.NodeID{{RAT: cells.NR}, {RAT: cells.EUTRA}, {RAT: cells.EUTRA, ENB: true}} {
		var tais []cells.TAI
		seen := map[cells.TAI]bool{}
		for _, part := range parts {
			for _, tai := range part.TAIs {
				if part.Nodes[0].Type() == kind.Type() && !seen[tai] {
					seen[tai], tais = true, append(tais, tai)
				}
			}
		}
		for some := range slices.Chunk(tais, sbcap.MaxTAIs5GS) {
			cancels = append(cancels, cbcf.Cancel{Target: cbcf.Target{TAIs: some, RAT: &kind.RAT, ENBs: kind.ENB}})
		}
	}
	return cancels
}

func (p *planner) cancel(key dedupe.Key, cancels []cbcf.Cancel) error {
	for _, c := range cancels {
		c.Key, c.Target.OMCID = key, p.Where.OMCID
		o, err := c.Order()
		if err != nil {
			return err
		}
		p.plan.Orders = append(p.plan.Orders, o)
	}
	return nil
}
