package relay

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// setup is NG Setup or S1 Setup (TS 38.413 8.7.1, TS 36.413 8.7.3). It replaces what
// an earlier one on this link said.
func (c *Core) setup(now time.Duration, l *link, m *ap.SetupRequest, diagnostics *ap.Diagnostics) {
	// In a storm, a request that the node has given up on can come after its next one.
	if current := c.registry.byID[m.Node]; current != nil && current.id > l.id {
		c.hangup(now, l, "its node has already set up a newer association")
		return
	}
	c.awaitSetup(now, l)
	l.node = m.Node
	tais, plmns := c.served(m.TAs)
	var cause ap.Cause
	switch {
	case c.config.Refuse != nil:
		cause = *c.config.Refuse
	case len(tais) == 0:
		cause = ap.CauseUnknownPLMN
	case len(c.registry.byID) >= c.config.MaxNodes && c.registry.byID[m.Node] == nil:
		cause = ap.CauseControlOverload
	default:
		c.awaitingSetup.Remove(l.setupEntry)
		l.setupEntry = nil
		c.register(now, l, tais)
		c.notice(l, "up as %q; tracking areas: %d", m.Name, len(tais))
		c.send(l, c.setupResponse(m.Node, plmns, diagnostics))
		return
	}
	c.notice(l, "%s refused: %s", c.config.Protocol.Words.Setup, cause)
	c.send(l, &ap.SetupFailure{Refusal: ap.Refusal{Cause: cause, TimeToWait: c.config.TimeToWait, Diagnostics: diagnostics}})
}

func (c *Core) setupResponse(node cells.NodeID, plmns []ap.PLMNSlices, diagnostics *ap.Diagnostics) *ap.SetupResponse {
	m := &ap.SetupResponse{Name: c.config.Name, Capacity: 255, Diagnostics: diagnostics}
	if !node.ENB {
		m.GUAMIs, m.PLMNs = []ap.GUAMI{{PLMN: plmns[0].PLMN, Region: 1, Set: 1}}, plmns
		return m
	}
	served := ap.ServedGUMMEIs{Groups: []uint16{1}, Codes: []uint8{1}}
	for _, p := range plmns {
		served.PLMNs = append(served.PLMNs, p.PLMN)
	}
	m.GUMMEIs = []ap.ServedGUMMEIs{served}
	return m
}

// register routes the transfers for l's node to l. A node that comes back has lost its old
// association, even if SCTP has not noticed yet.
func (c *Core) register(now time.Duration, l *link, tais []cells.TAI) {
	if old := c.registry.byID[l.node]; old != nil {
		c.hangup(now, old, "the node set up another association")
	}
	c.registry.add(l, tais)
}

// update is RAN or eNB Configuration Update (TS 38.413 8.7.2, TS 36.413 8.7.4).
func (c *Core) update(now time.Duration, l *link, m *ap.RANConfigUpdate, diagnostics *ap.Diagnostics) {
	tais := l.tais()
	if m.TAs != nil {
		tais, _ = c.served(m.TAs)
	}
	if len(tais) == 0 {
		c.notice(l, "%s refused: %s", c.config.Protocol.Words.NodeUpdate, ap.CauseUnknownPLMN)
		c.send(l, &ap.RANConfigFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN, TimeToWait: c.config.TimeToWait, Diagnostics: diagnostics}})
		return
	}
	c.registry.remove(l)
	if m.Node != nil {
		l.node = *m.Node
	}
	c.register(now, l, tais)
	c.notice(l, "configuration updated; tracking areas: %d", len(tais))
	c.send(l, &ap.RANConfigAck{Diagnostics: diagnostics})
}

// served picks the tracking areas that are served. It claims to support
// whatever slices the node named in them, so that no node has a reason to leave.
func (c *Core) served(tas []ap.SupportedTA) (tais []cells.TAI, plmns []ap.PLMNSlices) {
	for _, ta := range tas {
		for _, p := range ta.PLMNs {
			if !allows(c.config.PLMNs, p.PLMN) || !allows(c.config.TACs, ta.TAC) {
				continue
			}
			tais = append(tais, cells.TAI{PLMN: p.PLMN, TAC: ta.TAC})
			i := slices.IndexFunc(plmns, func(known ap.PLMNSlices) bool { return known.PLMN == p.PLMN })
			if i >= 0 {
				plmns[i].Slices = joinSlices(plmns[i].Slices, p.Slices)
			} else if len(plmns) < ngap.MaxPLMNs {
				plmns = append(plmns, p)
			}
		}
	}
	return tais, plmns
}

func allows[T comparable](only []T, value T) bool {
	return len(only) == 0 || slices.Contains(only, value)
}

func joinSlices(known, more []cells.Slice) []cells.Slice {
	if slices.Equal(known, more) {
		return known
	}
	for _, s := range more {
		if len(known) < ngap.MaxSlices && !slices.Contains(known, s) {
			known = append(known, s)
		}
	}
	return known
}
