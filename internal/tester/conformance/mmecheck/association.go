package mmecheck

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// heard is a message from the MME.
type heard struct {
	sbcap.Received
	// fault says why the message is corrupt, and is nil for a later release's procedure.
	fault error
}

// association is one of the CBC's links to the MME.
type association struct {
	conn  transport.Conn
	inbox suite.Inbox[heard]
	// lost is why the association has ended.
	lost atomic.Pointer[error]
}

// formats is what is known about the encoding of the MME's messages.
type formats struct {
	received          atomic.Int64
	corrupt, disorder suite.Faults
}

func (c *cbc) connect(ctx context.Context) (*association, error) {
	conn, err := c.Dial(ctx, c.address)
	if err != nil {
		return nil, err
	}
	a := &association{conn: conn}
	go func() {
		defer c.Wake()
		for {
			pdu, ppid, err := conn.ReceivePPID()
			if err != nil {
				a.lost.Store(new(fmt.Errorf("the SBc-AP association has ended (%w)", err)))
				return
			}
			a.inbox.Add(c.formats.judge(pdu, ppid))
			c.Wake()
		}
	}()
	return a, nil
}

func (a *association) err() error {
	if lost := a.lost.Load(); lost != nil {
		return *lost
	}
	return nil
}

func (c *cbc) abort() {
	if c.link != nil {
		c.link.conn.Abort()
	}
}

func (f *formats) judge(pdu []byte, ppid uint32) heard {
	f.received.Add(1)
	h := heard{Received: sbcap.Receive(pdu)}
	name := sbcap.Protocol.MessageName(h.Type)
	switch {
	case h.Message != nil:
	case h.Type != ap.TypeOther:
		h.fault = fmt.Errorf("the MME sent a corrupt message: %w", sbcap.Protocol.Receive(pdu).Err)
	case len(pdu) < headerSize || ap.Kind(pdu[0]>>5) != ap.Initiating:
		// A refusal too is a successful outcome (TS 29.168 4.3.3.3).
		h.fault = fmt.Errorf("the MME sent a message that SBc-AP does not have: %w", h.Err)
	}
	if h.fault != nil {
		f.corrupt.Add(name, fmt.Sprintf("%v (it starts %.64x)", h.fault, pdu))
	}
	if ppid != sbcap.Protocol.PPID {
		f.corrupt.Add("PPID", fmt.Sprintf("a %s came with PPID %d, not %d", name, ppid, sbcap.Protocol.PPID))
	}
	for _, departure := range h.Departures {
		switch text := fmt.Sprintf("in a %s, %s", name, departure); {
		case strings.HasSuffix(departure, "out of order"):
			f.disorder.Add(name, text)
		case h.Type == sbcap.TypeIndication && strings.HasPrefix(departure, emptyList):
			// The table of TS 29.168 4.3.4.2.5 does not say which container holds it.
		default:
			f.corrupt.Add(name, text)
		}
	}
	return h
}

// checkAssociation waits a little, because an MME can tell a stranger only after
// the handshake.
func (c *cbc) checkAssociation(ctx context.Context) suite.Outcome {
	link, err := c.connect(ctx)
	if err != nil {
		return suite.Fail.Because("%v", err)
	}
	c.link = link
	if c.Settle(ctx); link.err() != nil {
		return suite.Inconclusive.Because("%v at once; check that the MME admits a CBC at this host's address", link.err())
	}
	c.Works[associated] = true
	return suite.Pass.Because("%s keeps an association", c.address)
}

func (c *cbc) checkEncoding(context.Context) suite.Outcome {
	n := c.formats.received.Load()
	if n == 0 {
		return suite.NotRun.Because("there is no message to judge")
	}
	return c.formats.corrupt.Or(suite.Pass.Because("none of %d messages had a fault", n))
}
