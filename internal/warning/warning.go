// Package warning holds the six messages of the Public Warning System
// (TS 23.041 9.1.3.5), free of the protocol that carries them.
package warning

import (
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// Upper bounds, which the protocols share.
const (
	MaxPeriod      = 131071
	MaxContent     = 9600
	MaxCoordinates = 1024
	// MaxRestartAreas bounds the emergency areas of one Restart.
	MaxRestartAreas = 256
)

// Request starts a warning (TS 38.413 9.2.8.1).
type Request struct {
	Key  dedupe.Key
	Area cells.Area
	// Period is the Repetition Period in seconds.
	Period      uint32
	Broadcasts  uint16
	WarningType *uint16
	// Security is the Warning Security Information, which nodes ignore. It is
	// kept for an MME to pass on; NGAP checks and drops it.
	Security    []byte
	DCS         *uint8
	Content     []byte
	Concurrent  bool
	Coordinates []byte
}

// Interval is the Repetition Period as a duration.
func (m *Request) Interval() time.Duration { return time.Duration(m.Period) * time.Second }

// AirsContent reports whether the content goes on air (TS 38.413 8.9.1.2, 8.9.1.4).
func (m *Request) AirsContent() bool {
	switch {
	case m.DCS == nil || len(m.Content) == 0:
		return false
	case m.Period == 0:
		return m.Broadcasts == 1
	}
	return m.Broadcasts > 0 || m.Concurrent
}

// Airs reports whether anything goes on air. A primary notification always does.
func (m *Request) Airs() bool { return m.WarningType != nil || m.AirsContent() }

// Response names the cells where a warning is scheduled.
type Response struct {
	Key         dedupe.Key
	Completed   cells.Report
	Diagnostics *Diagnostics
}

// Cancel stops one warning or, with All, every warning in the area.
type Cancel struct {
	Key  dedupe.Key
	Area cells.Area
	All  bool
}

// CancelResponse names the cells where something was stopped.
type CancelResponse struct {
	Key         dedupe.Key
	Cancelled   cells.Report
	Diagnostics *Diagnostics
}

// Restart says that cells work again and hold no warnings.
type Restart struct {
	Cells          []cells.CGI
	Node           cells.NodeID
	TAIs           []cells.TAI
	EmergencyAreas []cells.EmergencyAreaID
}

// Failure says that cells can no longer broadcast warnings.
type Failure struct {
	Cells []cells.CGI
	Node  cells.NodeID
}
