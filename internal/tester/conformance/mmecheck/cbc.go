package mmecheck

import (
	"context"
	"errors"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// cbc is the suite's end of SBc-AP towards one MME.
type cbc struct {
	*suite.Testbed
	address transport.Address
	link    *association
	formats formats
	// sent is the keys of all requests so far.
	sent map[dedupe.Key]bool
	// diagnosed is the refusals that must name an IE.
	diagnosed []diagnosis
}

// deliver sends a request and waits until the first eNB has it.
func (c *cbc) deliver(ctx context.Context, r request) (exchange, suite.Outcome) {
	if r.awaited = true; r.route.TAIs == nil {
		r.route.Nodes = []string{c.First}
	}
	x, o := c.send(ctx, r)
	if !o.Passed() {
		return x, o
	}
	return x, c.Arrives(ctx, x.PDU, c.First)
}

// Send implements suite.Sender.
func (c *cbc) Send(ctx context.Context, m warning.Message, r suite.Route, awaited bool) (suite.Exchange, suite.Outcome) {
	x, o := c.send(ctx, request{message: m, route: r, awaited: awaited})
	return x.Exchange, o
}

// ping sends a request of a kind that the MME has answered before, because SBc-AP
// has no message that does nothing. A Stop for an unused key comes closest.
func (c *cbc) ping(ctx context.Context, link *association) (exchange, suite.Outcome) {
	w := c.Warning(c.First)
	r := request{message: w, route: suite.To(c.First), link: link}
	if c.Works[stops] {
		r.message = suite.CancelOf(w)
	}
	return c.send(ctx, r)
}

// Alive implements suite.Sender.
func (c *cbc) Alive(ctx context.Context) error {
	switch {
	case c.Works[accepts]:
		if x, o := c.ping(ctx, c.link); !x.Answered {
			return errors.New(o.Finding)
		}
	case c.Works[associated]:
		return c.link.err()
	}
	return nil
}

// Tidy implements suite.Sender.
func (c *cbc) Tidy(ctx context.Context) {
	if c.Works[associated] {
		c.CancelTests(ctx)
		_ = c.link.conn.Close() // the verdicts are in
	}
}
