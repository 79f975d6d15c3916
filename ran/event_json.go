package ran

import (
	"encoding/hex"
	"encoding/json"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
)

// eventJSON is the form of an event in a log. Pointers keep a zero that
// applies, such as cell 0 or count 0, apart from a field that does not.
type eventJSON struct {
	Time        string            `json:"time"`
	Event       string            `json:"event"`
	Node        string            `json:"node"`
	Cell        *cells.ID         `json:"cell,omitempty"`
	CGI         string            `json:"cgi,omitempty"`
	AMF         string            `json:"amf,omitempty"`
	MessageID   *dedupe.MessageID `json:"message_id,omitempty"`
	Serial      *dedupe.Serial    `json:"serial,omitempty"`
	State       string            `json:"state,omitempty"`
	Reason      string            `json:"reason,omitempty"`
	Detail      string            `json:"detail,omitempty"`
	FirstAMF    string            `json:"first_amf,omitempty"`
	ByMessageID *dedupe.MessageID `json:"by_message_id,omitempty"`
	BySerial    *dedupe.Serial    `json:"by_serial,omitempty"`
	SIB         string            `json:"sib,omitempty"`
	Segment     *uint8            `json:"segment,omitempty"`
	Last        *bool             `json:"last,omitempty"`
	Count       *uint32           `json:"count,omitempty"`
	Number      *uint32           `json:"number,omitempty"`
	Uncounted   bool              `json:"uncounted,omitempty"`
	All         bool              `json:"all,omitempty"`
	Silent      bool              `json:"silent,omitempty"`
	Direction   string            `json:"direction,omitempty"`
	Message     string            `json:"message,omitempty"`
	Cells       []cells.ID        `json:"cells,omitempty"`
	Answers     []Answer          `json:"answers,omitempty"`
	*requestJSON
	PDU string `json:"pdu,omitempty"`
}

type requestJSON struct {
	Period      int64   `json:"period_s"`
	Broadcasts  uint16  `json:"broadcasts"`
	Concurrent  bool    `json:"concurrent"`
	WarningType *uint16 `json:"warning_type,omitempty"`
	DCS         *uint8  `json:"dcs,omitempty"`
	Content     string  `json:"content,omitempty"`
	Coordinates string  `json:"coordinates,omitempty"`
}

// MarshalJSON gives the event as one line of an event log, without the newline.
func (e Event) MarshalJSON() ([]byte, error) {
	j := eventJSON{
		Time: e.Time.UTC().Format(text.LogTime), Event: e.Kind.String(), Node: e.Node, AMF: e.AMF,
		Reason: e.Reason, Detail: e.Detail, FirstAMF: e.FirstAMF, Uncounted: e.Uncounted, All: e.All,
		Silent: e.Silent, Message: e.Message, Cells: e.Cells, Answers: e.Answers, PDU: hex.EncodeToString(e.PDU),
	}
	if e.HasCell {
		j.Cell, j.CGI = &e.Cell, e.CGI.String()
	}
	if e.HasKey {
		j.MessageID, j.Serial = &e.Key.MessageID, &e.Key.Serial
	}
	if e.SIB != 0 {
		j.SIB = sibName(e.SIB)
	}
	if r := e.Request; r != nil {
		j.requestJSON = &requestJSON{
			int64(r.Period / time.Second), r.Broadcasts, r.Concurrent, r.WarningType, r.DCS,
			hex.EncodeToString(r.Content), hex.EncodeToString(r.Coordinates),
		}
	}
	switch e.Kind {
	case EventReplaced:
		j.Count, j.ByMessageID, j.BySerial = &e.Count, &e.By.MessageID, &e.By.Serial
	case EventBroadcast, EventMissed, EventCancelled, EventFinished, EventLost:
		j.Count = &e.Count
	case EventSIB:
		j.Segment, j.Last = &e.Segment, &e.Last
	case EventReport:
		j.Number = &e.Count
	case EventLink:
		j.State = e.Link.String()
	}
	if e.Kind == EventN2 || e.Kind == EventNotice && e.Reason == NoticeLost {
		j.Direction = "received"
		if e.Sent {
			j.Direction = "sent"
		}
	}
	return json.Marshal(j)
}
