// Package relay is what the test AMF and the test MME have in common: it sets up
// nodes, routes warning requests to them, and collects what they answer
// (TS 23.041 9.1.3.4, 9.1.3.5). Core is pure, and Server drives it over sockets.
package relay

import (
	"cmp"
	"container/list"
	"fmt"
	"maps"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Never is the wake time of a Core with nothing to do.
const Never = timeq.Never

// Link names one association. The host picks it, and may use it again once the
// association has ended.
type Link uint64

// Host does a Core's I/O. Its methods must neither block nor call the Core, and
// must not change what they are given.
type Host interface {
	// Send queues one message.
	Send(link Link, pdu []byte)
	// Hangup closes the association after what was sent. The Core has forgotten it.
	Hangup(link Link)
	// Trace takes the record of a transfer, once its outcome is known.
	Trace(t Trace)
}

// Upstream passes on what nodes send, in the protocol of the CBC's side. Its
// methods are bound by the same rules as those of a Host.
type Upstream interface {
	// Responded takes one node's response to a request that asked for responses.
	Responded(to RequestID, r Response, pdu []byte)
	// Merged takes, in its place, all the responses that Config.Aggregate has held.
	Merged(to RequestID, responses []Response)
	// Indicated takes a *warning.Restart or a *warning.Failure.
	Indicated(node cells.NodeID, m warning.Message, pdu []byte)
}

// Config is how an AMF or an MME behaves. The zero value accepts every node.
type Config struct {
	// Name is the AMF Name or the MME Name; "pwsim" if empty.
	Name string
	// Protocol gives the port, the PPID and the codec of the links. If nil, it is NGAP
	// for an AMF and S1AP for an MME.
	Protocol *ap.Protocol
	// PLMNs and TACs, if given, are the only ones served. A node needs one of each.
	PLMNs []cells.PLMN
	TACs  []cells.TAC
	// MaxNodes is how many nodes are admitted; DefaultMaxNodes if 0.
	MaxNodes int
	// Refuse, if set, is the cause with which every setup is refused.
	Refuse *ap.Cause
	// TimeToWait goes into each refusal: 0 (none), 1, 2, 5, 10, 20 or 60 s.
	TimeToWait time.Duration
	// Aggregate holds the responses to a transfer until all are in or
	// ResponseTimeout is over, and passes them on merged.
	Aggregate bool
	// ResponseTimeout is how long a transfer's trace waits for the nodes;
	// DefaultResponseTimeout if 0. A later response is still passed on.
	ResponseTimeout time.Duration
	// Notice, if set, hears in words of nodes that come, go or misbehave. It
	// must not call the Core.
	Notice func(text string)
}

// Defaults and bounds.
const (
	DefaultMaxNodes        = 1 << 20
	DefaultResponseTimeout = 5 * time.Second

	// MaxOpen bounds the transfers that wait for responses, and maxAwaited the
	// nodes that they wait for.
	MaxOpen    = 1 << 16
	maxAwaited = 1 << 24
	// maxAwaitingSetup bounds the associations without a setup, and SetupTimeout
	// how long each may stay so. That outlasts the longest Time To Wait.
	maxAwaitingSetup = 1 << 17
	SetupTimeout     = 2 * time.Minute
)

// Stats is a Core's state and totals.
type Stats struct {
	Nodes int
	// Received and Sent count the nodes' messages by type.
	Received, Sent map[ap.Type]uint64
	// Faulty counts received messages that broke the rules of their protocol.
	Faulty uint64
	// Unanswered counts requests to which a node did not respond in time.
	Unanswered uint64
}

// Core is the nodes' side of an AMF or an MME, without I/O. Its methods take the time as an offset from the
// start of the run, which must never decrease. The same calls always have the
// same effects, in the same order. It is not safe for concurrent use.
type Core struct {
	config   Config
	host     Host
	upstream Upstream
	stats    Stats

	links map[Link]*link
	// awaitingSetup holds the links without a setup, oldest first.
	awaitingSetup list.List
	registry      registry

	// open holds the transfers that wait for responses, oldest first.
	open    list.List
	awaited int
	recent  Recent
}

// NewCore returns a Core with no links. config.Protocol must be set.
func NewCore(config Config, host Host, upstream Upstream) (*Core, error) {
	config.Name = ap.PrintableName(cmp.Or(config.Name, "pwsim"))
	config.MaxNodes = cmp.Or(config.MaxNodes, DefaultMaxNodes)
	config.ResponseTimeout = cmp.Or(config.ResponseTimeout, DefaultResponseTimeout)
	if config.MaxNodes < 0 || config.ResponseTimeout < 0 {
		return nil, fmt.Errorf("the most nodes (%d) and the response timeout (%s) cannot be negative", config.MaxNodes, config.ResponseTimeout)
	}
	if _, err := config.Protocol.Encode(&ap.SetupFailure{Refusal: ap.Refusal{TimeToWait: config.TimeToWait}}); err != nil {
		return nil, fmt.Errorf("a Time To Wait is 1s, 2s, 5s, 10s, 20s or 60s, not %s", config.TimeToWait)
	}
	stats := Stats{Received: map[ap.Type]uint64{}, Sent: map[ap.Type]uint64{}}
	return &Core{config: config, host: host, upstream: upstream, stats: stats, links: map[Link]*link{}, registry: newRegistry()}, nil
}

// Config returns the configuration, with its defaults filled in.
func (c *Core) Config() Config { return c.config }

// Idle reports whether the Core holds no link, node or open transfer.
func (c *Core) Idle() bool {
	return len(c.links)+len(c.registry.byID)+len(c.registry.byTAI)+c.registry.all.Len()+c.open.Len()+c.awaited == 0
}

// Stats returns the state and the totals so far.
func (c *Core) Stats() Stats {
	s := c.stats
	s.Received, s.Sent = maps.Clone(s.Received), maps.Clone(s.Sent)
	s.Nodes = len(c.registry.byID)
	return s
}

// NextWake is when Advance next needs calling, or Never. Any other method may
// change it.
func (c *Core) NextWake() time.Duration {
	wake := Never
	if e := c.open.Front(); e != nil {
		wake = e.Value.(*transfer).deadline
	}
	if e := c.awaitingSetup.Front(); e != nil {
		wake = min(wake, e.Value.(*link).deadline)
	}
	return wake
}

// Advance does all that is due up to and including now. The other methods that
// take a time do this first.
func (c *Core) Advance(now time.Duration) {
	for e := c.open.Front(); e != nil && e.Value.(*transfer).deadline <= now; e = c.open.Front() {
		c.expire(e.Value.(*transfer))
	}
	for e := c.awaitingSetup.Front(); e != nil && e.Value.(*link).deadline <= now; e = c.awaitingSetup.Front() {
		c.hangup(now, e.Value.(*link), "no "+c.config.Protocol.Words.Setup+" within "+SetupTimeout.String())
	}
}

func (c *Core) notice(l *link, format string, args ...any) {
	if c.config.Notice != nil {
		c.config.Notice(l.String() + ": " + fmt.Sprintf(format, args...))
	}
}
