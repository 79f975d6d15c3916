package alert

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
)

// CAP names no period, and leaves an alert without <expires> to its recipient.
const (
	DefaultPeriod   = time.Minute
	defaultDuration = time.Hour
)

// setClock settles the time of sending. It fails if every block has expired.
func (p *planner) setClock() error {
	if p.Now.IsZero() {
		p.Now = p.alert.Sent
	}
	var latest block
	for _, info := range p.alert.Infos {
		if p.expiry(block{Info: info}) == nil {
			return nil
		} else if info.Expires.After(latest.Expires) {
			latest.Info = info
		}
	}
	expired := p.expiry(latest)
	if expired != nil && p.Replay {
		p.say("duration", "%s, and is replayed as if it were new", causeOf(expired))
		if p.Now = p.alert.Sent; p.expiry(latest) != nil {
			p.Now = latest.Expires.Add(-time.Second)
		}
		return nil
	}
	return expired
}

func (p *planner) expiry(b block) error {
	if b.Expires.IsZero() || b.Expires.After(p.Now) {
		return nil
	}
	return input.Mistake("the alert expired at "+b.Expires.Format(time.RFC3339), "to send it as if it were new, give --replay")
}

// schedule repeats a warning until the last of its blocks expires.
func (p *planner) schedule(blocks []block) (period time.Duration, broadcasts uint16, left time.Duration) {
	period = *cmp.Or(p.Period, new(DefaultPeriod))
	var why string
	for _, b := range blocks {
		d, until := defaultDuration, "for an hour, as the alert has no <expires>"
		if !b.Expires.IsZero() {
			d = b.Expires.Sub(p.Now)
			until = fmt.Sprintf("for the %s until the alert expires", d.Round(time.Second))
		}
		if d > left {
			left, why = d, until
		}
		if b.Effective.Sub(p.Now) > DefaultPeriod {
			p.say("duration", "the broadcast starts now, though the alert takes effect only at %s", b.Effective.Format(time.RFC3339))
		}
	}
	switch {
	case p.Broadcasts != nil && *p.Broadcasts == 0:
		p.say("duration", "every %s until it is cancelled, as given", period)
		return period, 0, left
	case p.Broadcasts != nil:
		broadcasts, why = *p.Broadcasts, "as given"
	case period <= 0:
		broadcasts, why = 1, "as there is no period"
	case (left-1)/period >= math.MaxUint16:
		broadcasts, why = math.MaxUint16, "which is the most that a request can ask for"
		p.omit("duration", "the broadcasts end before the alert expires; a longer --period makes them last")
	default:
		broadcasts = uint16((left-1)/period + 1)
	}
	p.say("duration", "%s, %s apart, %s", text.Count(int(broadcasts), "broadcast"), period, why)
	return period, broadcasts, left
}
