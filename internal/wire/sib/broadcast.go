package sib

import (
	"errors"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scheduler"
)

// Radio is the part of a cell's configuration that a warning's SIBs and air time
// depend on. See ran.Settings for the fields.
type Radio struct {
	RAT          cells.RAT
	Periodicity  time.Duration
	SegmentSize  int
	PrimarySends int
}

// DefaultRadio is the radio of a node with default settings. A CBCF, which
// cannot know a node's settings, assumes it.
func DefaultRadio(rat cells.RAT) Radio {
	return Radio{RAT: rat, Periodicity: 160 * time.Millisecond, PrimarySends: 1}
}

// Broadcast is what a cell puts on air for one request, and when.
type Broadcast struct {
	Plan scheduler.Plan
	// Primary is the ETWS primary notification, or nil.
	Primary []byte
	// Segments is one pass over the content, or nil.
	Segments [][]byte
}

// ErrTooLarge matches the error of Prepare for content that does not fit.
var ErrTooLarge = errors.New("the warning is too large")

type tooLargeError struct{ error }

func (tooLargeError) Is(target error) bool { return target == ErrTooLarge }

// Prepare encodes a request's SIBs and plans their air time. An error says why
// nothing goes on air.
//
// A request names no SIB: a Warning Type makes a primary notification, and the
// identifier says whether content is an ETWS secondary notification.
func (r Radio) Prepare(m *warning.Request) (Broadcast, error) {
	b := Broadcast{Plan: scheduler.Plan{Period: m.Interval(), Broadcasts: m.Broadcasts, Concurrent: m.Concurrent, Channel: scheduler.CMAS}}
	if m.Key.MessageID.IsETWS() {
		b.Plan.Channel = scheduler.Secondary
	}
	id, serial := uint16(m.Key.MessageID), uint16(m.Key.Serial)
	if m.WarningType != nil {
		b.Primary = EncodePrimary(r.Type(scheduler.Primary), id, serial, *m.WarningType)
		b.Plan.Primaries = uint16(r.PrimarySends)
	}
	switch {
	case m.AirsContent():
		content := Content{MessageID: id, Serial: serial, DCS: *m.DCS, Data: m.Content, Coordinates: m.Coordinates}
		var err error
		if b.Segments, err = Segments(r.Type(b.Plan.Channel), content, r.SegmentSize); err != nil {
			return Broadcast{}, tooLargeError{err}
		}
		b.Plan.Segments = uint8(len(b.Segments))
	case b.Primary != nil:
	case m.Content == nil:
		return Broadcast{}, errors.New("the request has neither a Warning Type nor content")
	case m.DCS == nil:
		return Broadcast{}, errors.New("the content has no Data Coding Scheme")
	default:
		return Broadcast{}, errors.New("this number of broadcasts and repetition period ask for none (TS 38.413 8.9.1.4)")
	}
	return b, nil
}

// Type returns the SIB that carries a channel.
func (r Radio) Type(c scheduler.Channel) Type {
	lte := r.RAT == cells.EUTRA
	switch c {
	case scheduler.Primary:
		return Primary(lte)
	case scheduler.Secondary:
		return Secondary(lte)
	}
	return CMAS(lte)
}
