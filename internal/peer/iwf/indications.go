package iwf

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// maxHeldOctets bounds the indications that wait for a response. Beyond it they go
// at once, which the standard allows.
const maxHeldOctets = 32 << 20

// Notified handles what an AMF has passed on from its nodes.
func (c *Core) Notified(n cbcf.Notification) {
	switch m := n.Message.(type) {
	case *warning.Response:
		c.report(relay.RequestID{Type: warning.TypeRequest, Key: m.Key}, m.Completed, n)
	case *warning.CancelResponse:
		c.report(relay.RequestID{Type: warning.TypeCancel, Key: m.Key}, m.Cancelled, n)
	case *warning.Restart, *warning.Failure:
		if pdu := c.cbcs.Encode(sbc.NodeIndication(m)); pdu != nil {
			c.host.Indicate(pdu)
		}
	}
}

// report passes on a response, if a CBC asked for it. An AMF also notifies the
// responses to other CBCFs' requests.
func (c *Core) report(to relay.RequestID, area cells.Report, n cbcf.Notification) {
	if !c.recent.Asked(to) {
		return
	}
	var responses []relay.Response
	for _, node := range n.EmptyNodes {
		responses = append(responses, relay.Response{Node: node})
	}
	switch {
	case len(area.Groups) > 0:
		responses = append(responses, relay.Response{Area: area})
	case len(responses) == 0 && n.Node != nil:
		// An AMF before Release 17 has no bcEmptyAreaList for a Write-Replace.
		responses = append(responses, relay.Response{Node: *n.Node})
	case len(responses) == 0:
		c.indicate(to, sbcap.Report{})
	}
	// Merging divides a list that would be too long once SBc-AP has flattened it.
	for list, empty := range relay.Merge(responses, cells.MaxAreaItems) {
		report := sbcap.Report{Empty5GS: empty}
		report.Add5GS(list)
		c.indicate(to, report)
	}
}

// indicate holds an indication back until its request is answered. The AMF's
// notification may come before its answer, and a CBC expects the other order.
func (c *Core) indicate(to relay.RequestID, report sbcap.Report) {
	pdu := c.cbcs.Encode(sbc.Indication(to, report))
	switch x := c.latest[to]; {
	case pdu == nil:
	case x != nil && c.held < maxHeldOctets:
		x.held, c.held = append(x.held, pdu), c.held+len(pdu)
	default:
		c.host.Indicate(pdu)
	}
}
