// Package mme is a test MME that does what warnings need and nothing else: S1 Setup
// towards eNBs, and the relay between them and CBCs (TS 23.041 9.1.3.4, TS 29.168).
// Core is pure, and Server drives it over sockets.
package mme

import (
	"cmp"
	"errors"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Config is how an MME behaves. The zero value accepts every eNB.
type Config = relay.Config

// Host does a Core's I/O.
type Host interface {
	relay.Host
	// Indicate queues an SBc-AP indication for every CBC.
	Indicate(pdu []byte)
}

// Stats is a Core's state and totals. Those that it embeds are of S1.
type Stats struct {
	relay.Stats
	SBc sbc.Stats
}

// Core is an MME without I/O: a relay.Core with SBc-AP in front of it.
type Core struct {
	*relay.Core
	host Host
	cbcs *sbc.Endpoint
}

// NewCore returns an MME with no links.
func NewCore(config Config, host Host) (*Core, error) {
	config.Protocol = cmp.Or(config.Protocol, s1ap.Protocol)
	c := &Core{host: host, cbcs: sbc.NewEndpoint(config.Notice)}
	var err error
	if c.Core, err = relay.NewCore(config, host, upstream{c}); err != nil {
		return nil, err
	}
	return c, nil
}

// Stats returns the state and the totals so far.
func (c *Core) Stats() Stats { return Stats{c.Core.Stats(), c.cbcs.Stats()} }

// Request handles one SBc-AP message from a CBC, and returns the answer to that CBC,
// or nil if none is due. It answers before any eNB has.
func (c *Core) Request(now time.Duration, pdu []byte) (answer []byte) {
	return c.request(now, sbcap.Receive(pdu))
}

// request lets a Server decode before it takes its lock.
func (c *Core) request(now time.Duration, in sbcap.Received) []byte {
	c.Advance(now)
	r, reply := c.cbcs.Read(in)
	if r == nil {
		return reply
	}
	unknown, refusal := c.forward(now, r)
	if refusal != nil {
		return c.cbcs.Refuse(r, refusal)
	}
	return c.cbcs.Accept(r, sbcap.Outcome{UnknownTAIs: unknown})
}

// forward sends a request to its eNBs. A key that was seen before is forwarded too,
// or no reload could work.
func (c *Core) forward(now time.Duration, r *sbc.Request) (unknown []cells.TAI, refusal *sbcap.Refusal) {
	scope, refusal := r.ForMME()
	if refusal != nil {
		return nil, refusal
	}
	pdu, err := c.Config().Protocol.Encode(r.In(scope))
	if err != nil {
		return nil, &sbcap.Refusal{Cause: sbcap.CauseParameterInvalid, Reason: "S1AP cannot carry it: " + err.Error()}
	}
	request := relay.Request{PDU: pdu, Key: r.Key, TAIs: scope.TAIs, OMCID: string(r.OMCID), Forward: r.SendIndication}
	if scope.Node != nil {
		// The eNB alone decides the routing (TS 23.041 9.2.16).
		request.Nodes, request.TAIs = []cells.NodeID{*scope.Node}, nil
	}
	switch result, err := c.Relay(now, request); {
	case errors.Is(err, relay.ErrUnknownTAIs):
		return nil, &sbcap.Refusal{Cause: sbcap.CauseTrackingAreaNotValid, Reason: err.Error()}
	case err != nil:
		return nil, &sbcap.Refusal{Cause: sbcap.CauseCapacityExceeded, Reason: err.Error()}
	case len(result.UnknownNodes) > 0:
		return nil, &sbcap.Refusal{Cause: sbcap.CauseParameterInvalid, Reason: scope.Node.String() + " is not connected"}
	default:
		return result.UnknownTAIs, nil
	}
}

// upstream makes indications of what the eNBs send.
type upstream struct{ *Core }

func (c upstream) Responded(to relay.RequestID, r relay.Response, _ []byte) {
	if len(r.Area.Groups) == 0 {
		c.report(to, r.Area, []cells.NodeID{r.Node})
	} else {
		c.report(to, r.Area, nil)
	}
}

func (c upstream) Merged(to relay.RequestID, responses []relay.Response) {
	for area, empty := range relay.Merge(responses, sbcap.MaxEmpty) {
		c.report(to, area, empty)
	}
}

func (c upstream) Indicated(_ cells.NodeID, m warning.Message, _ []byte) {
	c.indicate(sbc.NodeIndication(m))
}

func (c *Core) report(to relay.RequestID, area cells.Report, empty []cells.NodeID) {
	report := sbcap.Report{Empty: empty}
	report.AddEPS(area)
	c.indicate(sbc.Indication(to, report))
}

func (c *Core) indicate(m ap.Message) {
	if pdu := c.cbcs.Encode(m); pdu != nil {
		c.host.Indicate(pdu)
	}
}
