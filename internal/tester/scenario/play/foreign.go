package play

import (
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// A network that lingers may gain nodes and warnings that are not the scenario's.
// The loop passes over their events, or its tallies would grow without end.

func (l *live) foreignToNodes(e *ran.Event) bool {
	if l.opts.Foreign == nil {
		return false
	}
	key, hasKey := e.Key, e.HasKey
	if e.Kind == ran.EventN2 {
		key, hasKey = l.links.protocols[e.AMF].PeekKey(e.PDU)
	}
	_, known := l.tallies.ids[e.Node]
	return !known || hasKey && l.opts.Foreign(key)
}

func (l *live) foreignToCBCF(e cbcf.Event) bool {
	return l.opts.Foreign != nil && (e.Node != nil && l.tallies.names[*e.Node] == "" || l.opts.Foreign(e.Key))
}
