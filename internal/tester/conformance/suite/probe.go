package suite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// probeName is the probe's name in events.
const probeName = "probe"

var errHungUp = errors.New("the association was closed")

// converse opens an association and sends the requests in turn, each after the
// answer to the one before. It returns the answers that came.
func (t *Testbed) converse(ctx context.Context, requests ...ap.Message) (answers [][]byte, err error) {
	conn, err := t.Dial(ctx, t.address)
	if err != nil {
		return nil, fmt.Errorf("a new node cannot connect: %w", err)
	}
	defer func() {
		_ = conn.Close() // the answers are in
		// The core must have forgotten the probe before the next request, or it would
		// send that to the probe too, and might wait for its response.
		t.Settle(ctx)
	}()
	exchange := func(m ap.Message) ([]byte, error) {
		pdu, err := t.Protocol.Encode(m)
		if err != nil {
			return nil, err
		}
		waiting, cancel := context.WithTimeout(ctx, t.Timeout)
		defer cancel()
		defer context.AfterFunc(waiting, conn.Abort)()
		t.probeEvent(true, pdu)
		for err = conn.Send(pdu); err == nil; {
			if pdu, err = conn.Receive(); err != nil {
				break
			}
			t.probeEvent(false, pdu)
			kind := t.Protocol.TypeOf(pdu)
			if kind == ap.TypeErrorIndication || kind != m.Type() && t.Protocol.ProcedureCode(kind) == t.Protocol.ProcedureCode(m.Type()) {
				return pdu, nil
			}
		}
		if waiting.Err() != nil {
			return nil, fmt.Errorf("no answer to %s within %s", t.Protocol.MessageName(m.Type()), t.Timeout)
		}
		return nil, fmt.Errorf("no answer to %s: %w", t.Protocol.MessageName(m.Type()), errHungUp)
	}
	for _, m := range requests {
		answer, err := exchange(m)
		if err != nil {
			return answers, err
		}
		answers = append(answers, answer)
		if t.Protocol.TypeOf(answer) != ap.TypeSetupResponse {
			break
		}
	}
	return answers, nil
}

func (t *Testbed) probeEvent(sent bool, pdu []byte) {
	t.event(ran.Event{
		Time: time.Now(), Kind: ran.EventN2, Node: probeName, AMF: t.name(), MME: t.Probe.Node.ENB,
		Sent: sent, Message: t.Protocol.MessageName(t.Protocol.TypeOf(pdu)), PDU: pdu,
	})
}

// answersSetup asks what the core has answered before. The links alone do not
// show a frozen core, because its kernel keeps them up. A refusal is a sign of life.
func (t *Testbed) answersSetup(ctx context.Context) error {
	if _, err := t.converse(ctx, &t.Probe); !errors.Is(err, errHungUp) {
		return err
	}
	return nil
}

// answered sets the probe up, sends a request, and expects one of these answers.
func (t *Testbed) answered(ctx context.Context, m ap.Message, want ...ap.Type) Outcome {
	answers, err := t.converse(ctx, &t.Probe, m)
	switch {
	case len(answers) == 0:
		return Inconclusive.Because("one more node could not be set up: %v", err)
	case err != nil:
		return Fail.Because("%v", err)
	case len(answers) == 1:
		return NotRun.Because("the %s answers one more node with %s", t.Kind, t.describe(answers[0]))
	case !slices.Contains(want, t.Protocol.TypeOf(answers[1])):
		return Fail.Because("the answer is %s", t.describe(answers[1]))
	}
	return Pass.Because("the answer is %s", t.describe(answers[1]))
}

// CheckConfigurationUpdate expects an answer, of either kind, to a node that
// announces its tracking areas again.
func (t *Testbed) CheckConfigurationUpdate(ctx context.Context) Outcome {
	return t.answered(ctx, &ap.RANConfigUpdate{TAs: t.Probe.TAs}, ap.TypeRANConfigAck, ap.TypeRANConfigFailure)
}

// CheckReset expects the reset of a node without UEs to be acknowledged.
func (t *Testbed) CheckReset(ctx context.Context) Outcome {
	return t.answered(ctx, &ap.Reset{Cause: ap.CauseOMIntervention}, ap.TypeResetAck)
}

// CheckUnknownPLMN expects the well-formed refusal of a node in a PLMN that the core has not
// announced.
func (t *Testbed) CheckUnknownPLMN(ctx context.Context) Outcome {
	known := []cells.PLMN{t.Probe.Node.PLMN}
	answers, _ := t.converse(ctx, &t.Probe) // without an answer, the nodes' own PLMN is all that is known
	for _, pdu := range answers {
		if m, ok := t.Protocol.Receive(pdu).Message.(*ap.SetupResponse); ok {
			for _, served := range m.PLMNs {
				known = append(known, served.PLMN)
			}
		}
	}
	// MCC 999 is for private networks (ITU-T E.212), and the MNC counts down from 98.
	plmn := cells.PLMN{0x99, 0xf9, 0x89}
	for slices.Contains(known, plmn) {
		plmn[2] -= 0x10
	}
	setup, ta := t.Probe, t.Probe.TAs[0]
	setup.Node.PLMN = plmn
	setup.TAs = []ap.SupportedTA{{TAC: ta.TAC, PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: ta.PLMNs[0].Slices}}}}
	answers, err := t.converse(ctx, &setup)
	if err != nil {
		return Fail.Because("a node in PLMN %s is not refused: %v", plmn, err)
	}
	got := t.Protocol.Receive(answers[0])
	if len(got.Departures) > 0 {
		got.Err = errors.New(got.Departures[0])
	}
	if got.Type == ap.TypeSetupFailure && got.Err != nil {
		return Fail.Because("a node in PLMN %s is refused with a faulty message: %v", plmn, got.Err)
	}
	switch m := got.Message.(type) {
	case *ap.SetupFailure:
		return Pass.Because("a node in PLMN %s is refused (%s)", plmn, m.Cause)
	case *ap.SetupResponse:
		if slices.ContainsFunc(m.PLMNs, func(p ap.PLMNSlices) bool { return p.PLMN == plmn }) {
			return NotRun.Because("the %s serves whichever PLMN a node has", t.Kind)
		}
	}
	return Fail.Because("a node in PLMN %s, which the %s does not serve, gets %s", plmn, t.Kind, t.describe(answers[0]))
}
