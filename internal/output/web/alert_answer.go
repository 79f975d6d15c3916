package web

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// alertAnswer is the answer of POST /api/v1/alerts to an alert that could be read.
type alertAnswer struct {
	Error string `json:"error,omitempty"`
	// Expired says that the alert was refused for its age.
	Expired bool `json:"expired,omitempty"`
	Sent    bool `json:"sent"`

	Identifier string             `json:"identifier"`
	Sender     string             `json:"sender"`
	Status     capxml.Status      `json:"status"`
	Type       capxml.MessageType `json:"type"`
	// shapes is the alert's own, before they are simplified for phones.
	shapes

	Warnings []plannedWarning `json:"warnings,omitempty"`
	Reasons  []alert.Reason   `json:"reasons,omitempty"`
	Via      []string         `json:"via,omitempty"`
}

type plannedWarning struct {
	MessageID     dedupe.MessageID `json:"message_id"`
	Serial        dedupe.Serial    `json:"serial"`
	Kind          string           `json:"kind"`
	Text          string           `json:"text"`
	PeriodSeconds int              `json:"period_seconds"`
	Broadcasts    uint16           `json:"broadcasts"`
	// Cells has each as NODE/CELL.
	Cells []string `json:"cells"`
}

func answerTo(a *capxml.Alert) *alertAnswer {
	answer := &alertAnswer{Identifier: text.Printable(a.Identifier), Sender: text.Printable(a.Sender), Status: a.Status, Type: a.Type}
	seen := map[string]bool{} // each language mostly repeats the areas
	for _, info := range a.Infos {
		for _, area := range info.Areas {
			if same := fmt.Sprint(area.Shapes.Circles, area.Shapes.Polygons); !seen[same] {
				seen[same] = true
				answer.addShapes(area.Shapes)
			}
		}
	}
	return answer
}

func (a *alertAnswer) addPlan(plan *alert.Plan, nodes []alert.Node) {
	a.Reasons = plan.Reasons
	for _, w := range plan.Warnings {
		a.Warnings = append(a.Warnings, plannedWarning{
			w.Key.MessageID, w.Key.Serial, cbs.Describe(w.Key.MessageID), printableLines(w.Text),
			int(w.Period / time.Second), w.Broadcasts, cellNames(w.Parts, nodes),
		})
	}
}

func cellNames(parts []alert.Part, nodes []alert.Node) (names []string) {
	chosen := map[cells.CGI]bool{}
	for _, part := range parts {
		for _, cgi := range part.Cells {
			chosen[cgi] = true
		}
	}
	for _, n := range nodes {
		for _, c := range n.Cells {
			if chosen[n.ID.CGIOf(c)] {
				names = append(names, fmt.Sprintf("%s/%d", n.Name, c.ID))
			}
		}
	}
	return names
}
