// Package iwf is a PWS Interworking Function (TS 23.041 Annex B, TS 29.168 4.3.4).
// To CBCs it is an MME, and to AMFs it is a CBCF. It keeps no warnings: reloads stay
// the CBC's business. Core is pure, and Server drives it over sockets.
package iwf

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// maxOpen bounds the requests that wait for AMFs.
const maxOpen = 1 << 14

// Config is how a PWS-IWF behaves.
type Config struct {
	// LTEAs, if given, is the RATs that a request without 5GS IEs is for. Its LTE
	// IEs are then read as those of 5GS, where the standard has them refused.
	LTEAs []cells.RAT
	// Notice, if set, hears in words of faults and refusals. It must not call the Core.
	Notice func(text string)
}

// RequestID names a request that waits for the AMFs.
type RequestID uint64

// Host does a Core's I/O. Its methods must neither block nor call the Core.
type Host interface {
	// Forward starts sending the orders to every AMF, each of which gets its orders
	// in the order of these calls. Core.Answered must follow within a bounded time.
	Forward(id RequestID, orders []cbcf.Order)
	// Indicate queues an SBc-AP indication for every CBC.
	Indicate(pdu []byte)
}

// Core is a PWS-IWF without I/O. It is not safe for concurrent use.
type Core struct {
	config Config
	host   Host
	cbcs   *sbc.Endpoint

	// open is the answers that are due, oldest first, and first is the id of open[0].
	// They leave in this order, since a CBC has nothing else by which to tell apart
	// the responses with one key.
	open  []*exchange
	first RequestID
	// latest is the last open request of each procedure and key that wants indications.
	latest map[relay.RequestID]*exchange
	// held is the octets of all the held indications.
	held   int
	recent relay.Recent
}

// exchange is a message from a CBC, until it is answered.
type exchange struct {
	request *sbc.Request
	target  cbcf.Target
	reply   func(pdu []byte)
	// answer is nil until done is set.
	answer []byte
	done   bool
	// held is the indications that must not overtake the answer.
	held [][]byte
}

// NewCore returns a PWS-IWF with no open requests.
func NewCore(config Config, host Host) (*Core, error) {
	for i, rat := range config.LTEAs {
		if slices.Contains(config.LTEAs[:i], rat) {
			return nil, fmt.Errorf("the RAT %s is given twice", rat)
		}
	}
	return &Core{config: config, host: host, cbcs: sbc.NewEndpoint(config.Notice), latest: map[relay.RequestID]*exchange{}}, nil
}

// Stats returns the totals so far.
func (c *Core) Stats() sbc.Stats { return c.cbcs.Stats() }

// Request handles one message from a CBC. reply, which must neither block nor call
// the Core, gets the answer if one is due: now, or in a later call of Answered.
func (c *Core) Request(in sbcap.Received, reply func(pdu []byte)) {
	r, answer := c.cbcs.Read(in)
	if len(c.open) >= maxOpen {
		if r != nil {
			answer = c.cbcs.Refuse(r, &sbcap.Refusal{Cause: sbcap.CauseCapacityExceeded, Reason: fmt.Sprintf("%d requests wait for the AMFs", maxOpen)})
		}
		if answer != nil {
			reply(answer)
		}
		return
	}
	x := &exchange{request: r, reply: reply, answer: answer, done: true}
	c.open = append(c.open, x)
	defer c.release()
	if r == nil {
		return
	}
	orders, refusal := c.orders(r)
	if refusal != nil {
		x.answer = c.cbcs.Refuse(r, refusal)
		return
	}
	if x.target, x.done = orders[0].Target, false; r.SendIndication {
		c.latest[r.RequestID] = x
		c.recent.Add(r.RequestID, true)
	}
	c.host.Forward(c.first+RequestID(len(c.open)-1), orders)
}

// Answered ends a request with the result of each of its orders at each AMF. It is
// called once for each Forward.
func (c *Core) Answered(id RequestID, results []Result) {
	x := c.open[id-c.first]
	r := x.request
	unknown, refusal := join(x.target, results)
	for _, result := range results {
		// The CBC hears of one failure at most, and of none if another AMF took the request.
		if result.Err != nil && (refusal == nil || len(results) > 1) {
			c.cbcs.Noticef("AMF %s: %s: %v", result.AMF, r.Key, result.Err)
		}
	}
	switch {
	case refusal != nil:
		x.answer = c.cbcs.Refuse(r, refusal)
	case c.readsAsLTE(r):
		x.answer = c.cbcs.Accept(r, sbcap.Outcome{UnknownTAIs: unknown})
	default:
		if len(unknown) > sbcap.MaxTAIs5GS {
			c.cbcs.Noticef("CBC: %s: the response has room for %d of the %d unknown tracking areas", r.Key, sbcap.MaxTAIs5GS, len(unknown))
			unknown = unknown[:sbcap.MaxTAIs5GS]
		}
		x.answer = c.cbcs.Accept(r, sbcap.Outcome{UnknownTAIs5GS: unknown})
	}
	x.done = true
	c.release()
}

// release sends the answers whose turn has come.
func (c *Core) release() {
	for len(c.open) > 0 && c.open[0].done {
		x := c.open[0]
		c.open[0], c.open, c.first = nil, c.open[1:], c.first+1
		if x.answer != nil {
			x.reply(x.answer)
		}
		for _, pdu := range x.held {
			c.held -= len(pdu)
			c.host.Indicate(pdu)
		}
		if x.request != nil && c.latest[x.request.RequestID] == x {
			delete(c.latest, x.request.RequestID)
		}
	}
}
