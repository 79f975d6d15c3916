package sbc

import (
	"strconv"

	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// ServerStats adds a Server's associations to its Endpoint's Stats.
type ServerStats struct {
	Stats
	CBCs int
	// Refused counts the associations that were turned away.
	Refused uint64
	// WrongPPID counts the messages that came without SBc-AP's PPID.
	WrongPPID uint64
	// Unsent counts the messages lost to a full queue or a broken association, and
	// Undelivered the indications for which no CBC was connected.
	Unsent, Undelivered uint64
}

// Stats returns the state and the totals so far, given those of the Endpoint.
func (s *Server) Stats(endpoint Stats) ServerStats {
	return ServerStats{endpoint, s.each(func(*CBC) {}), s.refused.Load(), s.wrongPPID.Load(), s.unsent.Load(), s.undelivered.Load()}
}

// Collect writes the metrics of the CBCs' side.
func (s ServerStats) Collect(m exporter.Metrics) {
	m.Gauge("cbcs", "CBCs that are connected.")(uint64(s.CBCs))
	m.Counter("sbc_refused_associations_total", "Associations of CBCs that were turned away.")(s.Refused)
	m.Counter("sbc_undelivered_total", "Indications for which no CBC was connected.")(s.Undelivered)
	m.Traffic("sbc", sbcap.Protocol, exporter.Traffic{Received: s.Received, Sent: s.Sent, Faulty: s.Faulty, Unsent: s.Unsent})

	departures := m.Counter("sbc_departures_total", "Departures from the standard that were accepted.", "kind")
	departures(s.WrongPPID, "ppid")
	departures(s.Departures, "message")

	responses := m.Counter("sbc_responses_total", "Responses to CBCs by cause; 0 is accepted.", "cause")
	for cause := range sbcap.CauseFalselyConstructed + 1 {
		responses(s.Causes[cause], strconv.Itoa(int(cause)))
	}
}
