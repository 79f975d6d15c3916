package load

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// notified takes a notification, of which only our own nodes' messages count. On SBc-AP
// every CBC gets those of all others too.
func (r *Runner) notified(amf int, n cbcf.Notification) {
	at, t := time.Now(), n.Message.Type()
	key, nodes, wrongCell := r.senders(amf, n)
	r.lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
	}
	if r.generator != nil {
		key = r.generator.Tie(key)
	}
	now, id := at.Sub(r.epoch), ledger.RelayOf(amf, t, key)
	switch {
	case t.IsIndication() && r.opts.Workload.SendsIndications() && len(nodes) > 0:
		if r.lastHeard = now; wrongCell {
			r.ledger.AddFinding(r.peers[amf].upstream()+" passed on an indication with a corrupt list: it has a cell that the node did not name", "")
		}
		r.ledger.Indicated(now, ledger.LinkID{Node: nodes[0], AMF: amf}, wrongCell)
	case t.IsResponse() && r.owns(key):
		if r.lastHeard = now; wrongCell && r.generator.Confined() {
			r.ledger.AddFinding(r.peers[amf].upstream()+" passed on a response with a corrupt list: it has a cell that the request did not name", "")
			r.ledger.Garbled(now, id, false)
		} else if wrongCell && r.opts.Shard.Count == 1 {
			r.ledger.AddFinding(r.peers[amf].upstream()+" reported a cell that is not pwsim's: either the request reached it, or the list is corrupt", "")
		}
		for _, node := range nodes {
			r.ledger.Notified(now, id, node, n.Node == nil)
		}
		if r.peers[amf].road.SBc() {
			r.checkIndication(id, n, len(nodes) == 0 && !wrongCell)
		}
	}
}

// checkIndication looks at what a response on SBc-AP says besides its cells.
func (r *Runner) checkIndication(id ledger.RelayID, n cbcf.Notification, noCells bool) {
	r.ledger.Offered(id)
	if noCells && len(n.EmptyNodes) == 0 {
		r.ledger.AddFinding(r.peers[id.AMF].upstream()+" sent an indication that lists no cell and no node", "It may have failed to read the nodes' lists.")
	}
	empty, _ := r.topology.Find(id.AMF, n.EmptyNodes, nil)
	for _, node := range empty {
		r.ledger.NotifiedEmpty(id, node)
	}
}

// notUnderstood takes a notification that cannot be read.
func (r *Runner) notUnderstood(amf int, err error) {
	r.lock()
	defer r.mu.Unlock()
	sender := r.peers[amf].upstream()
	fault, corrupt := errors.AsType[*cbcf.SBcFault](err)
	if !corrupt {
		r.ledger.AddFinding(fmt.Sprintf("%s: %v", sender, err), "")
		return
	}
	// The details differ from message to message, and one of them is enough.
	r.ledger.AddFinding(fmt.Sprintf("%s sent a corrupt %s", sender, sbcap.Protocol.MessageName(fault.Type)), fmt.Sprintf("For example, %v.", fault.Err))
	if r.closed || r.fleet == nil || r.generator == nil || !fault.Keyed {
		return
	}
	if key := r.generator.Tie(fault.Key); r.owns(key) {
		cancel := fault.Type == sbcap.TypeStopIndication
		r.ledger.Garbled(r.now(), ledger.RelayID{AMF: amf, Cancel: cancel, Key: key}, true)
	}
}

// senders returns those of our nodes whose messages a notification carries, and the
// key of a response. SBc-AP and an AMF that merges responses name no node, so the nodes
// are found by their cells. wrongCell is set if a listed cell is not theirs.
func (r *Runner) senders(amf int, n cbcf.Notification) (key dedupe.Key, nodes []int32, wrongCell bool) {
	ids := slices.Clip(n.EmptyNodes)
	var area cells.Report
	var listed []cells.CGI
	switch m := n.Message.(type) {
	case *warning.Response:
		key, area = m.Key, m.Completed
	case *warning.CancelResponse:
		key, area = m.Key, m.Cancelled
	case *warning.Restart:
		ids, listed = append(ids, m.Node), m.Cells
	case *warning.Failure:
		ids, listed = append(ids, m.Node), m.Cells
	}
	for _, cell := range warning.Listed(area) {
		listed = append(listed, cell.CGI)
	}
	if n.Node != nil {
		ids = []cells.NodeID{*n.Node}
	} else if n.Message.Type().IsResponse() {
		nodes, wrongCell = r.topology.Find(amf, ids, listed)
		return key, nodes, wrongCell
	}
	nodes, _ = r.topology.Find(amf, ids, nil)
	owners, wrongCell := r.topology.Find(amf, nil, listed)
	return key, nodes, wrongCell || len(owners) > 0 && !slices.Equal(owners, nodes)
}
