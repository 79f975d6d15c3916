//go:build soak

package soak

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/alertserver"
	"github.com/pwsim/pwsim/internal/tester/audit"
)

const period = 2 * time.Second

// alert is a CAP message with the status Exercise, which any core may get.
type alert struct{ identifier, xml string }

// newAlert makes an Alert, or else an Update or a Cancel of an earlier one.
func (s *soak) newAlert(kind, identifier string, earlier ...alert) alert {
	sent, body := s.began.Format(time.RFC3339), ""
	for _, e := range earlier {
		body = fmt.Sprintf("<references>soak,%s,%s</references>", e.identifier, sent)
	}
	if kind != "Cancel" {
		body += fmt.Sprintf(`<info><event>%s</event><urgency>Immediate</urgency><severity>Severe</severity><certainty>Observed</certainty>
<expires>%s</expires><area><areaDesc>Town</areaDesc><circle>10,20 5</circle></area></info>`, identifier, s.began.Add(*length+time.Hour).Format(time.RFC3339))
	}
	return alert{identifier, fmt.Sprintf(`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>%s</identifier><sender>soak</sender>
<sent>%s</sent><status>Exercise</status><msgType>%s</msgType><scope>Public</scope>%s</alert>`, identifier, sent, kind, body)}
}

// post does what the manual asks of a sender: it posts the alerts again after any
// failure, all of them in case the CBCF has restarted, and never once they are taken.
func (s *soak) post(alerts ...alert) error {
	return eventually(func() string {
		for _, a := range alerts {
			if status, answer := s.cbcf.call(http.MethodPost, alertserver.AlertsPath, a.xml); status != http.StatusOK && status != http.StatusCreated {
				return fmt.Sprintf("%s got status %d: %.600s", a.identifier, status, answer)
			}
		}
		return ""
	})
}

func (s *soak) mustPost(a alert) {
	if err := s.post(a); err != nil {
		s.Fatal(err)
	}
}

// report is what the CBCF knows of an alert's one warning.
func (s *soak) report(a alert) alertserver.Warning {
	report := get[alertserver.Report](s.cbcf, fmt.Sprintf("%s/%s?limit=%d", alertserver.AlertsPath, a.identifier, allCells))
	if len(report.Warnings) != 1 || len(report.Warnings[0].Cells) != allCells {
		s.Fatalf("%s is not one warning for all cells", a.identifier)
	}
	return report.Warnings[0]
}

func keyOf(w alertserver.Warning) dedupe.Key {
	return dedupe.Key{MessageID: w.MessageID, Serial: w.Serial}
}

// awaitReport waits until the CBCF has every cell of an alert in one state.
func (s *soak) awaitReport(a alert, state audit.State) {
	s.await(fmt.Sprintf("the CBCF to report %s as %s", a.identifier, state), func() string {
		if states := s.report(a).States; states[state] != allCells {
			return fmt.Sprint("its cells are ", states)
		}
		return ""
	})
}

type cellWarning struct {
	key dedupe.Key
	cgi string
}

type warningStatus struct {
	MessageID dedupe.MessageID `json:"message_id"`
	Serial    dedupe.Serial
	State     string
}

// awaitOnAir waits until every cell, by its own status, holds these alerts and no other.
func (s *soak) awaitOnAir(alerts ...alert) {
	var want []warningStatus
	for _, a := range alerts {
		w := s.report(a)
		want = append(want, warningStatus{w.MessageID, w.Serial, "running"})
	}
	type cell struct{ Warnings []warningStatus }
	type node struct {
		Name  string
		Cells []cell
	}
	s.await(fmt.Sprint("every cell to hold just ", want), func() string {
		right, example := 0, ""
		for _, n := range get[struct{ Nodes []node }](s.ran, "/api/v1/nodes").Nodes {
			for _, c := range n.Cells {
				held := slices.DeleteFunc(c.Warnings, func(w warningStatus) bool { return w.State != "running" })
				if len(held) == len(want) && !slices.ContainsFunc(want, func(w warningStatus) bool { return !slices.Contains(held, w) }) {
					right++
				} else {
					example = fmt.Sprint(n.Name, " holds ", held)
				}
			}
		}
		if right != allCells {
			return fmt.Sprintf("%d cells of %d do, and a cell of %s", right, allCells, example)
		}
		return ""
	})
}
