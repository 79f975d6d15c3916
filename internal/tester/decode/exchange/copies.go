package exchange

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/warning"
)

// markCopies finds the cancels and indications that had just passed between the
// same node and another AMF, and the Restart Indications that lose no warning.
func (x *Exchange) markCopies() {
	type nodePDU struct {
		node *Node
		pdu  *PDU
		// meaning stands for the PDU at a node that speaks two protocols.
		meaning string
	}
	var (
		// copies has the latest original, followed by its copies.
		copies = map[nodePDU][]*Record{}
		// active has the nodes that have had a request or a failure.
		active = map[*Node]bool{}
	)
	for _, r := range x.Records {
		if r.Role == RoleRequest || r.Role == RoleIndication && r.Type == warning.TypeFailure {
			active[r.Node] = true
		}
		if _, cancel := r.Message.(*warning.Cancel); r.Role != RoleIndication && (!cancel || r.Role != RoleRequest || r.Refused()) {
			continue
		}
		key := nodePDU{node: r.Node, pdu: r.PDU}
		if !r.Node.ID.ENB && slices.ContainsFunc(r.Node.AMFs, (*AMF).IsMME) {
			key = nodePDU{node: r.Node, meaning: fmt.Sprint(r.Type, slices.Collect(ListedCells(r.Message)))}
			if m, ok := r.Message.(*warning.Cancel); ok {
				key.meaning = fmt.Sprint(*m)
			}
		}
		if list := copies[key]; list != nil && r.At-list[0].At <= pairWindow && !slices.ContainsFunc(list, func(o *Record) bool { return o.AMF == r.AMF }) {
			r.CopyOf, r.Routine, copies[key] = list[0], list[0].Routine, append(list, r)
		} else {
			r.Routine, copies[key] = !active[r.Node], []*Record{r}
		}
	}
}
