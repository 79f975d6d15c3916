package iwf

import (
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// readsAsLTE reports whether a request is taken to come from a CBC that knows only LTE.
func (c *Core) readsAsLTE(r *sbc.Request) bool {
	return len(c.config.LTEAs) > 0 && !r.FiveGS.Present() && !r.NR
}

// orders gives what goes to each AMF: one order for each RAT that is served.
func (c *Core) orders(r *sbc.Request) (orders []cbcf.Order, refusal *sbcap.Refusal) {
	envelopes := []sbcap.Envelope{r.Envelope}
	if c.readsAsLTE(r) {
		if envelopes, refusal = as5GS(r.Envelope, c.config.LTEAs); refusal != nil {
			return nil, refusal
		}
	}
	for _, e := range envelopes {
		scope, refusal := e.ForIWF()
		if refusal != nil {
			if e.EPS.Present() && len(c.config.LTEAs) == 0 {
				refusal.Reason += "; --lte-as serves a CBC that knows only LTE"
			}
			return nil, refusal
		}
		o := cbcf.Order{
			Key: r.Key, Message: r.In(scope), NoResponses: !e.SendIndication,
			Target: cbcf.Target{TAIs: scope.TAIs, RAT: new(e.RAT()), OMCID: printable(e.OMCID)},
		}
		if scope.Node != nil {
			o.Target.Nodes = []cells.NodeID{*scope.Node}
		}
		if m, ok := o.Message.(*warning.Request); ok {
			m.Security = nil // a CBCF must not send it (TS 23.041 9.3.25)
		}
		if _, err := ngap.Encode(o.Message); err != nil {
			return nil, &sbcap.Refusal{Cause: sbcap.CauseParameterInvalid, Reason: "NGAP cannot carry it: " + err.Error()}
		}
		orders = append(orders, o)
	}
	return orders, nil
}

// as5GS reads LTE's routing and area IEs as those of 5GS, for each of the RATs. An
// eNB's id and E-UTRA cells mean nothing to a gNB, so they rule out NR.
func as5GS(lte sbcap.Envelope, rats []cells.RAT) (envelopes []sbcap.Envelope, refusal *sbcap.Refusal) {
	scope, refusal := lte.ForMME()
	if refusal != nil {
		return nil, refusal
	}
	if scope.Node != nil {
		node := *scope.Node
		node.ENB, scope.Node = false, &node
	}
	if scope.Node != nil || scope.Area.Form == cells.ByCell {
		if !slices.Contains(rats, cells.EUTRA) {
			return nil, &sbcap.Refusal{Cause: sbcap.CauseSemantic, Reason: "the request names an eNB or E-UTRA cells, and --lte-as does not have e-utra"}
		}
		rats = []cells.RAT{cells.EUTRA}
	}
	for _, rat := range rats {
		envelopes = append(envelopes, sbcap.Envelope{FiveGS: scope, NR: rat == cells.NR, OMCID: lte.OMCID, SendIndication: lte.SendIndication})
	}
	return envelopes, nil
}

// printable drops an OMC ID that Namf's JSON string could not hold unchanged.
func printable(omcID []byte) string {
	if strings.ContainsFunc(string(omcID), func(r rune) bool { return r < ' ' || r > '~' }) {
		return ""
	}
	return string(omcID)
}
