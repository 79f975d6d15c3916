// Package amf is a test AMF that does what warnings need and nothing else: NG
// Setup towards the nodes, and the relay between them and a CBCF (TS 23.041
// 9.1.3.5, TS 29.518 5.2.2.4). Core is pure, and Server drives it over sockets.
package amf

import (
	"cmp"

	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// The types that an AMF shares with an MME.
type (
	// Link names one association.
	Link = relay.Link
	// Config is how an AMF behaves. The zero value accepts every node.
	Config = relay.Config
	// Trace is the record of one transfer.
	Trace = relay.Trace
	// Interceptor sees the PDUs between the AMF and its nodes.
	Interceptor = relay.Interceptor
)

// Never is the wake time of a Core with nothing to do.
const Never = relay.Never

// Defaults and bounds.
const (
	DefaultMaxNodes        = relay.DefaultMaxNodes
	DefaultResponseTimeout = relay.DefaultResponseTimeout

	maxSubscriptions = 256
)

// Host does a Core's I/O.
type Host interface {
	relay.Host
	// Notify queues a notification for the subscription that it names.
	Notify(n namf.Notification)
}

// Stats is a Core's state and totals.
type Stats struct {
	relay.Stats
	Subscriptions int
}

// Core is an AMF without I/O: a relay.Core with Namf in front of it.
type Core struct {
	*relay.Core
	config Config
	host   Host

	subscriptions []*subscription
	// idPrefix and subscribed make the ids of subscriptions.
	idPrefix   string
	subscribed uint64
}

// NewCore returns an AMF with no links and no subscriptions.
func NewCore(config Config, host Host) (*Core, error) {
	config.Protocol = cmp.Or(config.Protocol, ngap.Protocol)
	c := &Core{host: host}
	var err error
	if c.Core, err = relay.NewCore(config, host, upstream{c}); err != nil {
		return nil, err
	}
	c.config = c.Config()
	return c, nil
}

// Stats returns the state and the totals so far.
func (c *Core) Stats() Stats { return Stats{c.Core.Stats(), len(c.subscriptions)} }
