package web

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// Status is the body of GET /api/v1/nodes.
type Status struct {
	Nodes []NodeStatus `json:"nodes"`
}

// NodeStatus is the body of GET /api/v1/nodes/{node}.
type NodeStatus struct {
	Name  string       `json:"name"`
	Type  string       `json:"type"`
	Links []LinkStatus `json:"links"`
	Cells []CellStatus `json:"cells"`
}

// LinkStatus is one of a node's links.
type LinkStatus struct {
	AMF     string `json:"amf"`
	MME     bool   `json:"mme,omitempty"`
	State   string `json:"state"`
	Peer    string `json:"peer,omitempty"`
	Trouble string `json:"trouble,omitempty"`
	Hint    string `json:"hint,omitempty"`
	// ToNode, ToAMF and Outage are the disturbances in force.
	ToNode Impairment `json:"to_node,omitzero"`
	ToAMF  Impairment `json:"to_amf,omitzero"`
	Outage bool       `json:"outage,omitempty"`
}

func linkStatusOf(l ran.LinkStatus) LinkStatus {
	return LinkStatus{
		AMF: l.AMF, MME: l.MME, State: l.State.String(), Peer: l.Peer, Trouble: l.Trouble, Hint: l.Hint,
		ToNode: impairmentOf(l.ToNode), ToAMF: impairmentOf(l.ToAMF), Outage: l.Outage,
	}
}

// CellStatus is one of a node's cells. A query with a key gets Count or Cause;
// one without gets Warnings.
type CellStatus struct {
	Cell           cells.ID                `json:"cell"`
	CGI            string                  `json:"cgi"`
	TAC            cells.TAC               `json:"tac"`
	EmergencyAreas []cells.EmergencyAreaID `json:"emergency_areas,omitempty"`
	State          string                  `json:"state"`
	// Broadcasts is all that the cell has made since the run began.
	Broadcasts uint64          `json:"broadcasts"`
	Warnings   []WarningStatus `json:"warnings,omitempty"`
	Count      *uint32         `json:"count,omitempty"`
	Cause      string          `json:"cause,omitempty"`
}

// WarningStatus is a warning that runs in a cell, or lately ended there.
type WarningStatus struct {
	MessageID dedupe.MessageID `json:"message_id"`
	Serial    dedupe.Serial    `json:"serial"`
	State     string           `json:"state"`
	Count     uint32           `json:"count"`
}

// nodeStatusOf takes a snapshot of a node, for one key or, with nil, for all.
func nodeStatusOf(n *ran.Node, key *dedupe.Key) NodeStatus {
	status := NodeStatus{Name: n.Name(), Type: n.ID().Type(), Links: []LinkStatus{}}
	for l := range n.Links() {
		status.Links = append(status.Links, linkStatusOf(l))
	}
	var answers []ran.Answer
	if key != nil {
		answers = n.Query(*key)
	}
	for c := range n.Cells() {
		cell := CellStatus{Cell: c.ID, CGI: c.CGI.String(), TAC: c.TAC, EmergencyAreas: c.EmergencyAreas, State: c.State.String()}
		for _, sent := range c.Sent {
			cell.Broadcasts += sent.Broadcasts
		}
		if key == nil {
			for w := range n.Warnings(c.ID) {
				cell.Warnings = append(cell.Warnings, WarningStatus{w.Key.MessageID, w.Key.Serial, w.State.String(), w.Count})
			}
		} else if answer := &answers[len(status.Cells)]; answer.Cause == "" {
			cell.Count = &answer.Count
		} else {
			cell.Cause = answer.Cause
		}
		status.Cells = append(status.Cells, cell)
	}
	return status
}
