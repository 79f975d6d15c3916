package ran

import "time"

// SetupTimes is where the time went while a link came up. The three durations add
// up to the time since the first dial.
type SetupTimes struct {
	// Attempts counts the dials, the latest included.
	Attempts int
	// Retries is the time before the latest dial: failed attempts and back-off.
	Retries time.Duration
	// Handshake is the latest attempt's SCTP handshake, and Procedure its wait for
	// the answer to NG Setup or S1 Setup.
	Handshake, Procedure time.Duration
}

// timeChange books the time that the link spent in the state that it now leaves.
// It returns the times if an attempt ends with this change.
func (l *link) timeChange(now time.Duration, to LinkState) (ended SetupTimes) {
	spent := now - l.entered
	l.entered = now
	switch l.state {
	case LinkDown:
		if to == LinkConnecting {
			if l.times.Attempts == 0 {
				l.firstDial = now
			}
			l.times = SetupTimes{Attempts: l.times.Attempts + 1, Retries: now - l.firstDial}
		}
		return SetupTimes{}
	case LinkConnecting:
		l.times.Handshake = spent
	case LinkSetup:
		l.times.Procedure = spent
	case LinkUp:
		l.times = SetupTimes{}
	}
	if to == LinkSetup {
		return SetupTimes{}
	}
	return l.times
}
