package cbcf

import (
	"cmp"
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// NamfTransfers turns a request into one NonUeN2MessageTransfer for each type of
// node that it is for, gNBs first. One transfer cannot reach both types
// (TS 29.518 5.2.2.4.1.3).
func NamfTransfers(r Request) ([]namf.Transfer, error) {
	o, err := r.Order()
	if err != nil {
		return nil, err
	}
	whole, err := NamfTransfer(o)
	if err != nil {
		return nil, err
	}
	// A stop has no node list in TS 23.041, so an AMF may route it by its
	// tracking areas and RAT alone.
	_, isCancel := o.Message.(*warning.Cancel)
	if area := o.Area(); isCancel && len(whole.Nodes) > 0 && len(whole.TAIs) == 0 && area.Form == cells.ByTAI {
		whole.TAIs = area.TAIs
	}
	var transfers []namf.Transfer
	for _, rat := range []cells.RAT{cells.NR, cells.EUTRA} {
		t := whole
		t.RAT, t.Nodes = &rat, nil
		for _, node := range whole.Nodes {
			if node.RAT == rat && !node.ENB {
				t.Nodes = append(t.Nodes, node)
			}
		}
		if len(t.Nodes) > 0 && len(t.TAIs) == 0 && !isCancel {
			t.RAT = nil
		}
		if len(t.Nodes) > 0 || len(whole.Nodes) == 0 && (whole.RAT == nil || *whole.RAT == rat) {
			transfers = append(transfers, t)
		}
	}
	if len(transfers) == 0 {
		return nil, &finding.Error{Kind: finding.NotSupported, Text: "an AMF reaches gNBs and ng-eNBs, and the target has only eNBs"}
	}
	return transfers, nil
}

// SendNamf passes an order's transfers to transfer, one after the other, and
// joins the answers as Client.Send does.
func SendNamf(o Order, transfer func(namf.Transfer) (namf.TransferResult, error)) (Receipt, error) {
	transfers, err := NamfTransfers(o)
	if err != nil {
		return Receipt{}, err
	}
	answers := make([]namfAnswer, len(transfers))
	for i, t := range transfers {
		answers[i].result, answers[i].err = transfer(t)
	}
	return joinAnswers(transfers, answers)
}

type namfAnswer struct {
	result namf.TransferResult
	err    error
}

// PartialError is an order that an AMF took for one type of node only.
type PartialError struct {
	// Failed is the type whose transfer ended with Err.
	Failed cells.RAT
	Err    error
}

func (e *PartialError) Error() string {
	nodes := [...]string{cells.NR: "gNBs", cells.EUTRA: "ng-eNBs"}
	taken := cells.NR + cells.EUTRA - e.Failed
	return fmt.Sprintf("taken for %s, but not for %s (RAT %s alone leaves those out): %v", nodes[taken], nodes[e.Failed], taken, e.Err)
}

func (e *PartialError) Unwrap() error { return e.Err }

// FindingKind is the kind of a failure after which nodes may hold the order. A
// refusal would make the CBCF forget a warning that is on air.
func (*PartialError) FindingKind() finding.Kind { return finding.Silent }

// joinAnswers makes one receipt of the answers to an order's transfers. An AMF that
// knows none of the tracking areas may refuse with cause 4 (TS 23.041 9.3.57) or
// list them all. Both give the same receipt, and no error.
func joinAnswers(transfers []namf.Transfer, answers []namfAnswer) (Receipt, error) {
	var receipt Receipt
	var failed *PartialError
	var nonStandard error
	reached := false
	for i, a := range answers {
		t, unknown := transfers[i], a.result.UnknownTAIs
		byTAI := len(t.Nodes) == 0 && len(t.TAIs) > 0
		cause, _ := namf.PWSCauseOf(a.err)
		switch kind := finding.KindOf(a.err); {
		case byTAI && cause == namf.PWSTrackingAreaInvalid:
			unknown = t.TAIs
		case kind == 0:
			reached = reached || !byTAI || len(commonTAIs(t.TAIs, unknown)) < len(commonTAIs(t.TAIs, t.TAIs))
		case kind == finding.NonStandard:
			reached, nonStandard = true, cmp.Or(nonStandard, a.err)
		case failed == nil || finding.KindOf(failed.Err) != finding.Silent && (kind == finding.Silent || kind == finding.Unreachable):
			// Of two failures, the one that counts is that after which the AMF may have acted.
			failed = &PartialError{Failed: ratOf(t), Err: a.err}
		}
		if i == 0 {
			receipt.UnknownTAIs = unknown
		}
		receipt.UnknownTAIs = commonTAIs(receipt.UnknownTAIs, unknown)
	}
	switch {
	case failed == nil:
		return receipt, nonStandard
	case reached:
		return Receipt{}, failed
	}
	return Receipt{}, failed.Err
}

func ratOf(t namf.Transfer) cells.RAT {
	if t.RAT != nil {
		return *t.RAT
	}
	return t.Nodes[0].RAT
}

// commonTAIs returns the TAIs of a that are in b too, each once.
func commonTAIs(a, b []cells.TAI) []cells.TAI {
	if len(b) == 0 {
		return nil
	}
	inB := make(map[cells.TAI]bool, len(b))
	for _, tai := range b {
		inB[tai] = true
	}
	var common []cells.TAI
	for _, tai := range a {
		if inB[tai] {
			common, inB[tai] = append(common, tai), false
		}
	}
	return common
}
