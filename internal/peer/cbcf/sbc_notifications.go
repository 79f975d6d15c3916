package cbcf

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// SBcFault is a message from an MME or a PWS-IWF that cannot be used, such as an
// indication with a corrupt list. It is the peer's fault.
type SBcFault struct {
	Type ap.Type
	// Key names the warning if Keyed is set.
	Key   dedupe.Key
	Keyed bool
	Err   error
}

func (e *SBcFault) Error() string {
	if e.Keyed {
		return fmt.Sprintf("about %s: %v", e.Key, e.Err)
	}
	return e.Err.Error()
}

func (e *SBcFault) Unwrap() error { return e.Err }

// SBcNotifications reads an indication. One that has several area lists becomes one
// notification for each. The error is a *SBcFault.
func SBcNotifications(in sbcap.Received, role SBcRole) ([]Notification, error) {
	switch m := in.Message.(type) {
	case *sbcap.Indication:
		return reportNotifications(m.Report, func(list cells.Report) warning.Message {
			return &warning.Response{Key: m.Key, Completed: list}
		}), nil
	case *sbcap.StopIndication:
		return reportNotifications(m.Report, func(list cells.Report) warning.Message {
			return &warning.CancelResponse{Key: m.Key, Cancelled: list}
		}), nil
	case *sbcap.Restart:
		return []Notification{{Message: &m.Restart, Node: &m.Restart.Node}}, nil
	case *sbcap.Failure:
		// Only the role tells an ng-eNB's Failure from an eNB's (TS 29.168 4.3.4.2.8).
		failure := m.Failure
		failure.Node.ENB = failure.Node.ENB && role == MME
		return []Notification{{Message: &failure, Node: &failure.Node}}, nil
	case nil:
		return nil, &SBcFault{in.Type, in.Key, in.Keyed, in.Err}
	}
	return nil, &SBcFault{in.Type, in.Key, in.Keyed, fmt.Errorf("the %s sent a %s, which is no indication", role, sbcap.Protocol.MessageName(in.Type))}
}

func reportNotifications(r sbcap.Report, response func(cells.Report) warning.Message) (list []Notification) {
	add := func(form cells.Form, groups []cells.Group) {
		if len(groups) > 0 && (form != cells.ByCell || len(groups[0].Cells) > 0) {
			list = append(list, Notification{Message: response(cells.Report{Form: form, Groups: groups})})
		}
	}
	for _, lists := range []sbcap.Lists{r.EPS, r.FiveGS} {
		add(cells.ByCell, []cells.Group{{Cells: lists.ByCell}})
		add(cells.ByTAI, lists.ByTAI)
		add(cells.ByEmergencyArea, lists.ByEmergencyArea)
	}
	empty := slices.Concat(r.Empty, r.Empty5GS)
	if len(list) == 0 {
		if list = []Notification{{Message: response(cells.Report{})}}; len(empty) == 1 {
			list[0].Node = &empty[0]
		}
	}
	list[0].EmptyNodes = empty
	return list
}

// sbcInterest picks from what a peer sends, which is everything: SBc-AP has no
// subscription.
type sbcInterest struct {
	Interest
	nodes   set[cells.NodeID]
	owners  cellOwners
	receive func(Notification, error)
}

// wants passes a merged response whole if one of its nodes is of interest.
func (i *sbcInterest) wants(n Notification) bool {
	var list cells.Report
	switch m := n.Message.(type) {
	case *warning.Response:
		list = m.Completed
	case *warning.CancelResponse:
		list = m.Cancelled
	default:
		return i.Indications && (len(i.nodes) == 0 || i.nodes[*n.Node])
	}
	return i.Responses && (len(i.nodes) == 0 || len(i.nodes.pick(n.EmptyNodes)) > 0 ||
		slices.ContainsFunc(warning.Listed(list), func(cell cells.Reported) bool { return len(i.owners.of(cell.CGI)) > 0 }))
}
