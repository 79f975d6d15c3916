package ngap

import (
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// Upper bounds from the ASN.1 of TS 38.413.
const (
	MaxPeriod      = 131071
	MaxContent     = 9600
	MaxCoordinates = 1024
)

// WriteReplaceRequest starts a warning (TS 38.413 9.2.8.1). Warning Security
// Information is checked and dropped: nodes ignore it since V15.7.0.
type WriteReplaceRequest struct {
	Key  dedupe.Key
	Area cells.Area
	// Period is the Repetition Period in seconds.
	Period      uint32
	Broadcasts  uint16
	WarningType *uint16
	DCS         *uint8
	Content     []byte
	Concurrent  bool
	Coordinates []byte
}

// Interval is the Repetition Period as a duration.
func (m *WriteReplaceRequest) Interval() time.Duration { return time.Duration(m.Period) * time.Second }

// AirsContent reports whether the content goes on air (TS 38.413 8.9.1.2, 8.9.1.4).
func (m *WriteReplaceRequest) AirsContent() bool {
	switch {
	case m.DCS == nil || len(m.Content) == 0:
		return false
	case m.Period == 0:
		return m.Broadcasts == 1
	}
	return m.Broadcasts > 0 || m.Concurrent
}

// Airs reports whether anything goes on air. A primary notification always does.
func (m *WriteReplaceRequest) Airs() bool { return m.WarningType != nil || m.AirsContent() }

// WriteReplaceResponse names the cells where a warning is scheduled.
type WriteReplaceResponse struct {
	Key         dedupe.Key
	Completed   cells.Report
	Diagnostics *Diagnostics
}

// CancelRequest stops one warning or, with All, every warning in the area.
type CancelRequest struct {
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

// RestartIndication says that cells work again and hold no warnings.
type RestartIndication struct {
	Cells          []cells.CGI
	Node           cells.NodeID
	TAIs           []cells.TAI
	EmergencyAreas []cells.EmergencyAreaID
}

// FailureIndication says that cells can no longer broadcast warnings.
type FailureIndication struct {
	Cells []cells.CGI
	Node  cells.NodeID
}
