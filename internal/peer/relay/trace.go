package relay

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Trace is the record of one transfer, made from the nodes' responses
// (TS 23.041 9.1.3.5.2).
type Trace struct {
	// Start is when the transfer came, and End when the last node answered or
	// was given up.
	Start, End time.Duration
	Message    ap.Type
	Key        dedupe.Key
	OMCID      string
	// RAT is the type of node that the transfer selected, if any.
	RAT *cells.RAT
	// Nodes is how many nodes were sent the PDU.
	Nodes int
	// Cells is how many cells the responses listed.
	Cells int
	// Counts is the cells where a cancel stopped something.
	Counts []cells.Reported
	// Empty answered without a list, Rejected with an Error Indication, and
	// Silent not in time.
	Empty, Rejected, Silent []cells.NodeID
	// The targets that are not known.
	UnknownTAIs  []cells.TAI
	UnknownNodes []cells.NodeID

	// messageName is what the links' protocol calls Message.
	messageName string
}

func (t *Trace) add(node cells.NodeID, area cells.Report) {
	listed := warning.Listed(area)
	t.Cells += len(listed)
	if len(listed) == 0 {
		t.Empty = append(t.Empty, node)
	} else if t.Message == warning.TypeCancel {
		t.Counts = append(t.Counts, listed...)
	}
}

// JSON gives the record on one line, without its end, for a run that began at epoch.
func (t Trace) JSON(epoch time.Time) []byte {
	counts := map[string]uint16{}
	for _, cell := range t.Counts {
		counts[cell.CGI.String()] = cell.Broadcasts
	}
	rat := ""
	if t.RAT != nil {
		rat = t.RAT.String()
	}
	// Only strings and finite numbers go in, so this cannot fail.
	line, _ := json.Marshal(struct {
		Time         string            `json:"time"`
		Message      string            `json:"message"`
		MessageID    dedupe.MessageID  `json:"message_id"`
		Serial       dedupe.Serial     `json:"serial"`
		OMCID        string            `json:"omc_id,omitempty"`
		RAT          string            `json:"rat,omitempty"`
		Seconds      float64           `json:"seconds"`
		Nodes        int               `json:"nodes"`
		Cells        int               `json:"cells"`
		Counts       map[string]uint16 `json:"broadcasts,omitempty"`
		Empty        []string          `json:"empty,omitempty"`
		Rejected     []string          `json:"rejected,omitempty"`
		Silent       []string          `json:"silent,omitempty"`
		UnknownTAIs  []string          `json:"unknown_tais,omitempty"`
		UnknownNodes []string          `json:"unknown_nodes,omitempty"`
	}{
		epoch.Add(t.Start).UTC().Format(time.RFC3339Nano), cmp.Or(t.messageName, t.Message.String()), t.Key.MessageID, t.Key.Serial, t.OMCID, rat, (t.End - t.Start).Seconds(),
		t.Nodes, t.Cells, counts, names(t.Empty), names(t.Rejected), names(t.Silent), names(t.UnknownTAIs), names(t.UnknownNodes),
	})
	return line
}

func names[T fmt.Stringer](items []T) (list []string) {
	for _, item := range items {
		list = append(list, item.String())
	}
	return list
}
