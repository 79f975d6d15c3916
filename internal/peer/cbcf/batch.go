package cbcf

import (
	"errors"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/warning"
)

// ErrWithheld ends a cancel that SubmitAll has not sent.
var ErrWithheld = errors.New("the earlier warnings are left on air, because their update was not taken everywhere")

// Tracker is called for each request that SubmitAll makes, before it returns. The
// function that it gives gets the request's Answered and Unanswered events, and at
// last its Done, which has no Request if it never left. The rules of Config.OnEvent hold for both.
type Tracker func(Order) func(Event)

// Untracked is a Tracker that follows nothing.
func Untracked(Order) func(Event) { return func(Event) {} }

// SubmitAll starts several orders, such as those of one alert. If any may not be sent,
// none is. An order for both MMEs and AMFs becomes a request for each kind.
//
// The cancels go only once the warnings for the same kind of core have been taken,
// because an outdated warning on air is better than none.
func (c *Centre) SubmitAll(orders []Order, via Via, track Tracker) error {
	err := errClosed
	c.drive(func(now time.Duration) { err = c.core.submitAll(now, orders, via, track) })
	return err
}

// update is the requests of one SubmitAll for one kind of core, while its cancels wait.
type update struct {
	warnings []*request
	cancels  []submission
}

// submission is an order that is about to become a request.
type submission struct {
	order   Order
	via     Via
	observe func(Event)
}

func (c *Core) checkAll(orders []Order, via Via) error {
	var unknown error
	transfers := 0
	for _, o := range orders {
		for _, route := range c.routes(o, via) {
			amfs, _, err := c.choose(route.AMFs, o)
			if transfers += len(amfs); errors.Is(err, ErrAMFUnknown) {
				unknown = err
			} else if err != nil {
				return err
			}
		}
	}
	if unknown != nil {
		return unknown
	}
	return c.checkRoom(transfers)
}

func (c *Core) submitAll(now time.Duration, orders []Order, via Via, track Tracker) error {
	c.Advance(now)
	if err := c.checkAll(orders, via); err != nil {
		return err
	}
	var forAMFs, forMMEs update
	for _, o := range orders {
		for _, route := range c.routes(o, via) {
			u, s := &forAMFs, submission{o, route, track(o)}
			if c.amfs[route.AMFs[0]].MME {
				u = &forMMEs
			}
			if _, cancels := o.Message.(*warning.Cancel); cancels {
				u.cancels = append(u.cancels, s)
				continue
			}
			r, err := c.submit(now, s)
			if err != nil {
				return err
			}
			u.warnings = append(u.warnings, r)
		}
	}
	c.updates = append(c.updates, forAMFs, forMMEs)
	c.dispatch(now)
	return nil
}

// releaseCancels sends or withholds the cancels whose warnings have been decided.
func (c *Core) releaseCancels(now time.Duration) {
	c.updates = slices.DeleteFunc(c.updates, func(u update) bool {
		if len(u.cancels) > 0 && slices.ContainsFunc(u.warnings, func(r *request) bool { return !r.decided }) {
			return false
		}
		taken := !slices.ContainsFunc(u.warnings, func(r *request) bool { return !r.taken })
		for _, s := range u.cancels {
			err := ErrWithheld
			if taken {
				_, err = c.submit(now, s)
			}
			if err != nil {
				s.observe(Event{At: now, Kind: Done, Key: s.order.Key, Err: err})
			}
		}
		return true
	})
}

// PeerState is what a Centre knows of one of its peers.
type PeerState struct {
	Name string `json:"name"`
	// Role is AMF, MME or PWS-IWF.
	Role string `json:"role"`
	// Own is set if the peer is known to be pwsim's.
	Own        bool `json:"own"`
	Subscribed bool `json:"subscribed"`
	// Silent is set from a transfer that timed out until the peer is heard again.
	Silent bool `json:"silent"`
}

// Peers lists the peers in the order of Options.AMFs.
func (c *Centre) Peers() (peers []PeerState) {
	c.drive(func(time.Duration) {
		for _, amf := range c.core.amfs {
			peers = append(peers, PeerState{Name: amf.Name, Role: amf.role, Own: amf.Own, Silent: amf.silent})
		}
	})
	for i := range peers {
		peers[i].Subscribed = c.peers[i].client.Subscribed()
	}
	return peers
}
