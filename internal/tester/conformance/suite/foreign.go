package suite

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// TestIdentifier is the monthly test in an additional language (TS 23.041
// 9.4.1.2.2), the only test that Android leaves off in every country.
const TestIdentifier dedupe.MessageID = 4393

// requests is what the suite has asked for, and what came instead.
type requests struct {
	asked map[dedupe.Key]bool
	// awaited is the latest request, until a node has it.
	awaited *request
	// cancelsAll is the key of the one Cancel-All that may be sent, or nil.
	cancelsAll *dedupe.Key
	// foreign describes the first request that was not asked for, and altered is
	// set if it had one of the suite's keys, or its identifier and its cells.
	foreign string
	altered bool
}

type request struct {
	kind ap.Type
	key  dedupe.Key
}

// Ask returns the PDU of a request that is about to go to the core. It refuses one
// that could touch a cell that is not the suite's, and any after a foreign warning.
// Set awaited if the request should reach a node.
func (t *Testbed) Ask(m warning.Message, awaited bool) ([]byte, error) {
	pdu, err := t.Protocol.Encode(m)
	if err != nil {
		return nil, err
	}
	key, _ := t.Protocol.PeekKey(pdu)
	o := t.seen
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.foreign != "" {
		return nil, ErrForeignWarning
	}
	if dangers := o.dangers(m); len(dangers) > 0 || key.MessageID != TestIdentifier {
		return nil, fmt.Errorf("the suite does not send %s %s", key, strings.Join(dangers, ", "))
	}
	o.asked[key], o.awaited = true, nil
	if awaited {
		o.awaited = &request{m.Type(), key}
	}
	return pdu, nil
}

// PermitCancelAll lets Ask pass a Cancel-All with this key, for the suite's cells.
// The caller must have shown that it reaches no node but the suite's.
func (t *Testbed) PermitCancelAll(key dedupe.Key) {
	t.seen.mu.Lock()
	defer t.seen.mu.Unlock()
	t.seen.cancelsAll = &key
}

func (o *observations) owns(a cells.Area) bool {
	return a.Form == cells.ByCell && len(a.Cells) > 0 && !slices.ContainsFunc(a.Cells, func(c cells.CGI) bool { return !o.own[c] })
}

// dangers lists the ways in which a request could affect real cells.
func (o *observations) dangers(m ap.Message) (dangers []string) {
	switch m := m.(type) {
	case *warning.Cancel:
		if m.All && (o.cancelsAll == nil || *o.cancelsAll != m.Key || !o.owns(m.Area)) {
			dangers = append(dangers, "that cancels all warnings")
		}
	case *warning.Request:
		if len(m.Area.Cells)+len(m.Area.TAIs)+len(m.Area.EmergencyAreas) == 0 {
			dangers = append(dangers, "for every cell")
		} else if !o.owns(m.Area) {
			dangers = append(dangers, "for more than the suite's cells")
		}
		if m.WarningType != nil {
			dangers = append(dangers, "with an ETWS primary notification")
		}
		if !m.Concurrent {
			dangers = append(dangers, "replacing what is on air")
		}
	}
	return dangers
}

// vet looks at a message from the core, whose m is nil if it cannot be decoded.
// Someone else's cancel of one warning starts nothing, and is let pass.
func (o *observations) vet(node string, pdu []byte, m ap.Message) {
	kind := o.protocol.TypeOf(pdu)
	if kind != warning.TypeRequest && kind != warning.TypeCancel {
		return
	}
	key, hasKey := o.protocol.PeekKey(pdu)
	if o.awaited != nil && *o.awaited == (request{kind, key}) {
		o.awaited = nil
	}
	dangers := o.dangers(m)
	if o.foreign != "" || len(dangers) == 0 && (o.asked[key] || kind == warning.TypeCancel) {
		return
	}
	what := fmt.Sprintf("%s got %s %s (%s)", node, o.protocol.MessageName(kind), key, cbs.Describe(key.MessageID))
	if !hasKey {
		what = fmt.Sprintf("%s got a %s without a readable key", node, o.protocol.MessageName(kind))
	}
	w, isWarning := m.(*warning.Request)
	o.foreign = strings.TrimSpace(what + " " + strings.Join(dangers, ", "))
	o.altered = o.asked[key] || isWarning && key.MessageID == TestIdentifier && o.owns(w.Area)
	o.onForeign()
}

func (o *observations) foreignWarning() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.foreign
}

// checkOnlyAsked blames the core only if the foreign warning has the suite's key
// or came in place of the suite's. Any other may be from a real CBC.
func (t *Testbed) checkOnlyAsked(ctx context.Context) Outcome {
	o := t.seen
	if o.foreignWarning() != "" {
		t.Await(ctx, func() bool {
			o.mu.Lock()
			defer o.mu.Unlock()
			return o.awaited == nil
		})
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	const after = "Check that it is not on air in real cells. The suite sent nothing more, not even to tidy up"
	switch {
	case o.altered:
		return Fail.Because("the %s altered the suite's request: %s. %s", t.Kind, o.foreign, after)
	case o.foreign != "" && o.awaited != nil && ctx.Err() == nil:
		return Fail.Because("in place of the suite's %s, %s. %s", o.awaited.key, o.foreign, after)
	case o.foreign != "":
		return Inconclusive.Because("%s, which may be another sender's. %s", o.foreign, after)
	case !t.Works[Delivers]:
		return NotRun.Because("%s", Delivers)
	}
	return Pass.Because("the nodes got no warning but the suite's")
}
