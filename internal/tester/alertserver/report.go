package alertserver

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/wire/capxml"
)

// Summary is an alert in the list of alerts.
type Summary struct {
	Identifier string             `json:"identifier"`
	Sender     string             `json:"sender"`
	Type       capxml.MessageType `json:"type"`
	Status     capxml.Status      `json:"status"`
	Received   time.Time          `json:"received"`
	// Active is set until the alert's time has run out, or a core has taken its cancels.
	Active    bool     `json:"active"`
	StoppedBy string   `json:"stopped_by,omitempty"`
	Requests  Requests `json:"requests"`
}

// Report is all that is known of an alert.
type Report struct {
	Summary
	Reasons  []alert.Reason   `json:"reasons"`
	Warnings []Warning        `json:"warnings"`
	Cores    []cbcf.PeerState `json:"cores"`
	// Caveats says what the answers rest on, and what may have been missed.
	Caveats []string `json:"caveats"`
}

// Warning is one of an alert's texts.
type Warning struct {
	MessageID  dedupe.MessageID `json:"message_id"`
	Serial     dedupe.Serial    `json:"serial"`
	Language   string           `json:"language,omitempty"`
	Text       string           `json:"text"`
	Period     float64          `json:"period_seconds"`
	Broadcasts uint16           `json:"broadcasts_requested"`
	// CellCount and States cover the whole area, and Cells one page of it.
	CellCount int                 `json:"cell_count"`
	States    map[audit.State]int `json:"states"`
	Cells     []Cell              `json:"cells"`
	// NextOffset is where the next page starts, if there is one.
	NextOffset int `json:"next_offset,omitempty"`
}

// Cell answers the two questions for one cell. Each answer is nil if it is unknown.
type Cell struct {
	Cell         string      `json:"cell"`
	CGI          string      `json:"cgi"`
	State        audit.State `json:"state"`
	CanBroadcast *bool       `json:"can_broadcast"`
	Broadcasts   *int        `json:"broadcasts"`
	// Estimated is false only for a count that the cell gave itself.
	Estimated bool `json:"estimated"`
}

// page picks the cells that a Report lists. The zero page has none.
type page struct {
	state         audit.State
	offset, limit int
}

const estimateCaveat = "Nodes report counts only when a warning is cancelled. An estimated count follows the clock from the cell's confirmation, " +
	"less the outages that were indicated. A cell that stops without a Failure Indication still appears to broadcast."

func (r *record) summary() Summary {
	s := Summary{
		Identifier: r.plan.Alert.Identifier, Sender: r.plan.Alert.Sender, Type: r.kind, Status: r.status,
		Received: r.received.UTC(), Active: r.active(), Requests: r.requests(),
	}
	if r.stoppedBy != nil {
		s.StoppedBy = r.stoppedBy.plan.Alert.Identifier
	}
	return s
}

func (s *Server) report(r *record, p page) Report {
	report := Report{Reasons: r.plan.Reasons, Warnings: []Warning{}, Cores: s.centre.Peers(), Caveats: []string{estimateCaveat}}
	for _, core := range report.Cores {
		if !core.Subscribed || core.Silent {
			report.Caveats = append(report.Caveats, fmt.Sprintf("%s %s is not being heard, so responses, failures and restarts may be missing.", core.Role, core.Name))
		}
	}
	s.mu.Lock()
	if report.Summary = r.summary(); s.lastGap.After(r.received) {
		report.Caveats = append(report.Caveats, "A core was not heard for a time that ended at "+s.lastGap.UTC().Format(time.RFC3339)+", so outages of that time are not subtracted.")
	}
	s.mu.Unlock()
	for _, w := range r.plan.Warnings {
		report.Warnings = append(report.Warnings, s.reportWarning(w, p))
	}
	return report
}

func (s *Server) reportWarning(w alert.Warning, p page) Warning {
	report := Warning{
		MessageID: w.Key.MessageID, Serial: w.Key.Serial, Language: w.TextOptions.Language, Text: w.Text,
		Period: w.Period.Seconds(), Broadcasts: w.Broadcasts, States: map[audit.State]int{}, Cells: []Cell{},
	}
	matched := 0
	for _, part := range w.Parts {
		// The lock is held for one part, so that a reader never delays a reload for long.
		s.mu.Lock()
		now := time.Since(s.opts.CBCF.Epoch)
		for _, cgi := range part.Cells {
			f := s.watch.Find(now, w.Key, cgi)
			report.CellCount++
			if report.States[f.State]++; p.state != "" && f.State != p.state {
				continue
			}
			if matched++; matched > p.offset && len(report.Cells) < p.limit {
				report.Cells = append(report.Cells, cellOf(f, cgi.String()))
			}
		}
		s.mu.Unlock()
	}
	if matched > p.offset+p.limit {
		report.NextOffset = p.offset + p.limit
	}
	return report
}

func cellOf(f audit.Finding, cgi string) Cell {
	c := Cell{Cell: fmt.Sprintf("%s/%d", f.Node, f.Cell), CGI: cgi, State: f.State, Estimated: !f.Reported}
	if f.State != audit.Unconfirmed {
		c.Broadcasts, c.CanBroadcast = &f.Broadcasts, new(f.State != audit.Failed && f.State != audit.NotScheduled)
	}
	return c
}
