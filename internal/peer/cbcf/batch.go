package cbcf

import (
	"errors"
	"time"
)

// SubmitAll starts several orders, such as those of one alert, and returns how many
// requests they became. If any may not be sent, none is. An order for both MMEs and
// AMFs becomes a request for each kind, and events tell what becomes of them.
func (c *Centre) SubmitAll(orders []Order, via Via) (requests int, err error) {
	err = errClosed
	c.drive(func(now time.Duration) { requests, err = c.core.submitAll(now, orders, via) })
	return requests, err
}

// CheckAll reports why SubmitAll would send none of the orders.
func (c *Centre) CheckAll(orders []Order, via Via) error {
	err := errClosed
	c.drive(func(time.Duration) { err = c.core.checkAll(orders, via) })
	return err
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

func (c *Core) submitAll(now time.Duration, orders []Order, via Via) (requests int, err error) {
	if err := c.checkAll(orders, via); err != nil {
		return 0, err
	}
	for _, o := range orders {
		for _, route := range c.routes(o, via) {
			if _, err := c.Submit(now, o, route); err != nil {
				return requests, err
			}
			requests++
		}
	}
	return requests, nil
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
