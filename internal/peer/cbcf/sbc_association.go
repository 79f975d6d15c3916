package cbcf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// sbcAssociation is one association of a CBC, and its requests that await answers.
type sbcAssociation struct {
	client *sbcClient
	conn   transport.Conn
	// sending is a lock that keeps the order of pending that of the wire.
	sending chan struct{}

	mu sync.Mutex
	// pending is oldest first. Its users' timeouts bound it.
	pending map[sbcProcedure][]chan sbcAnswer
	err     error
}

// sbcProcedure is all that ties a response to its request.
type sbcProcedure struct {
	request ap.Type
	key     dedupe.Key
}

func newSBcAssociation(c *sbcClient, conn transport.Conn) *sbcAssociation {
	return &sbcAssociation{client: c, conn: conn, sending: make(chan struct{}, 1), pending: map[sbcProcedure][]chan sbcAnswer{}}
}

// failure says why the association has ended, and is nil while it lasts.
func (a *sbcAssociation) failure() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.err
}

// exchange sends all the requests of an order, and then waits for their answers.
func (a *sbcAssociation) exchange(ctx context.Context, requests []SBcRequest) []sbcAnswer {
	p := sbcProcedure{requests[0].Type, requests[0].Key}
	answers, awaited := make([]sbcAnswer, len(requests)), make([]chan sbcAnswer, len(requests))
	for i, r := range requests {
		awaited[i] = make(chan sbcAnswer, 1)
		a.send(ctx, p, r.PDU, awaited[i])
	}
	for i, answer := range awaited {
		select {
		case answers[i] = <-answer:
		case <-ctx.Done():
			err := silence(a.client.opts.Timeout)
			if errors.Is(ctx.Err(), context.Canceled) {
				err = ctx.Err()
			}
			a.mu.Lock()
			if at := slices.Index(a.pending[p], answer); at >= 0 {
				a.settle(p, at, sbcAnswer{err: err})
			}
			a.mu.Unlock()
			answers[i] = <-answer
		}
	}
	return answers
}

// send sees to it that answer either gets a value or is pending.
func (a *sbcAssociation) send(ctx context.Context, p sbcProcedure, pdu []byte, answer chan sbcAnswer) {
	select {
	case a.sending <- struct{}{}:
		defer func() { <-a.sending }()
	case <-ctx.Done():
		answer <- sbcAnswer{err: &finding.Error{Kind: finding.Silent, Text: "not sent, because the peer has stopped reading"}}
		return
	}
	a.mu.Lock()
	err := a.err
	if err == nil {
		a.pending[p] = append(a.pending[p], answer)
	}
	a.mu.Unlock()
	if err != nil {
		answer <- sbcAnswer{err: err}
	} else if err := a.conn.Send(pdu); err != nil {
		a.end(err)
		a.conn.Abort()
	}
}

// settle answers one pending request. The caller holds mu.
func (a *sbcAssociation) settle(p sbcProcedure, at int, answer sbcAnswer) {
	queue := a.pending[p]
	queue[at] <- answer
	switch {
	case len(queue) == 1:
		delete(a.pending, p)
	case at == 0:
		a.pending[p] = queue[1:]
	default:
		a.pending[p] = slices.Delete(queue, at, at+1)
	}
}

func (a *sbcAssociation) end(cause error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.err == nil {
		a.err = a.client.unreachable(cause)
	}
	for p := range a.pending {
		for len(a.pending[p]) > 0 {
			a.settle(p, 0, sbcAnswer{err: a.err})
		}
	}
}

// read serves the association until it ends or the client is closed.
func (a *sbcAssociation) read() {
	c := a.client
	// The error of a Close says only that the peer was slow to confirm it.
	stop := context.AfterFunc(c.ctx, func() { _ = a.conn.Close() })
	defer stop()
	pdu, ppid, err := a.conn.ReceivePPID()
	if errors.Is(err, transport.ErrAborted) {
		err = fmt.Errorf("%w before it sent anything; check that it admits a CBC at this address", err)
	}
	for ; err == nil; pdu, ppid, err = a.conn.ReceivePPID() {
		if ppid != sbcap.Protocol.PPID {
			c.notice(fmt.Sprintf("it sends PPID %d, where TS 29.168 4.1 has %d", ppid, sbcap.Protocol.PPID))
		}
		a.receive(sbcap.Receive(pdu))
	}
	a.end(err)
	_ = a.conn.Close()
}

func (a *sbcAssociation) receive(in sbcap.Received) {
	c := a.client
	for _, departure := range in.Departures {
		c.notice(departure)
	}
	if in.Reply != nil {
		if pdu, err := sbcap.Encode(in.Reply); err == nil {
			_ = a.conn.Send(pdu) // the next read reports a broken association
		}
	}
	var notifications []Notification
	var err error
	if m, isError := in.Message.(*sbcap.ErrorIndication); isError {
		err = a.errorIndicated(m, readSBcAnswer(in))
	} else if request, isResponse := requestOf[in.Type]; isResponse && in.Keyed {
		a.responded(sbcProcedure{request, in.Key}, readSBcAnswer(in))
	} else {
		notifications, err = SBcNotifications(in, c.peer.Role)
	}
	interest := c.interest.Load()
	if interest == nil {
		return
	}
	if err != nil {
		interest.receive(Notification{}, err)
	}
	for _, n := range notifications {
		if interest.wants(n) {
			interest.receive(n, nil)
		}
	}
}

func (a *sbcAssociation) responded(p sbcProcedure, answer sbcAnswer) {
	a.mu.Lock()
	awaited := len(a.pending[p]) > 0
	if awaited {
		a.settle(p, 0, answer)
	}
	a.mu.Unlock()
	if !awaited {
		a.client.notice("a response came late, twice or with a key that was not sent")
	}
}

// errorIndicated fails the request that an Error Indication is about. It names no
// key, so if several requests may be meant it is returned as an error of its own.
func (a *sbcAssociation) errorIndicated(m *sbcap.ErrorIndication, answer sbcAnswer) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	var meant []sbcProcedure
	for p := range a.pending {
		if d := m.Diagnostics; d == nil || d.ProcedureCode == nil || int(*d.ProcedureCode) == sbcap.Protocol.ProcedureCode(p.request) {
			meant = append(meant, p)
		}
	}
	if len(meant) != 1 {
		return fmt.Errorf("some message was %w", answer.err)
	}
	a.settle(meant[0], 0, answer)
	return nil
}
