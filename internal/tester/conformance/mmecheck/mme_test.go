package mmecheck

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The MME of these tests is written from TS 29.168. It has the codecs in common
// with pwsim's own MME, and nothing else.

var testPLMN = cells.PLMN{0x02, 0xf8, 0x39}

// traits is how an MME differs from one that has every feature and no fault. Hooks
// run under the MME's lock.
type traits struct {
	// merges sends one indication for all eNBs, and waits holds the response back till then.
	merges, waits bool
	// answersLast sends every response on the latest association.
	answersLast bool
	// neighbour is a real eNB in this TAC, which answers after two seconds.
	neighbour cells.TAC
	// admit, fromENB and fromCBC report true if they have dealt with their argument.
	admit   func(m *testMME, conn transport.Conn) bool
	fromENB func(m *testMME, n *testENB, message ap.Message) bool
	fromCBC func(m *testMME, got *sbcap.Received, pdu []byte) bool
	// route may change an order before it is routed, and relay afterwards.
	route, relay func(*order)
	// toENB and toCBC return what is sent in place of a message.
	toENB, toCBC func(message ap.Message, pdu []byte) [][]byte
	// audience picks the CBCs that get an indication.
	audience func(m *testMME, message ap.Message) []transport.Conn
}

type testENB struct {
	// conn is nil for the neighbour.
	conn transport.Conn
	id   cells.NodeID
	tac  cells.TAC
}

// order is a request on its way through the MME.
type order struct {
	sbcap.Envelope
	message warning.Message
	outcome sbcap.Outcome
	targets []*testENB
}

type transaction struct {
	kind warning.Type
	key  dedupe.Key
}

type pending struct {
	wanted  bool
	missing int
	report  sbcap.Report
	respond func()
}

type testMME struct {
	traits
	s1, sbc transport.Listener

	mu      sync.Mutex
	frozen  bool
	conns   []transport.Conn
	enbs    []*testENB
	cbcs    []transport.Conn
	pending map[transaction]*pending
	// orders is the requests as they came, and received counts all PDUs on SBc-AP.
	orders   []order
	received int
}

func (tr traits) start(t *testing.T) (*testMME, MME) {
	listen := func(p *ap.Protocol) transport.Listener {
		return testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(p, "mem://")), transport.Options{}))
	}
	m := &testMME{traits: tr, s1: listen(s1ap.Protocol), sbc: listen(sbcap.Protocol), pending: map[transaction]*pending{}}
	if tr.neighbour != 0 {
		m.enbs = []*testENB{{id: cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: 1}, tac: tr.neighbour}}
	}
	for l, serve := range map[transport.Listener]func(transport.Conn){m.s1: m.serveENB, m.sbc: m.serveCBC} {
		go func() {
			for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
				m.locked(func() { m.conns = append(m.conns, conn) })
				go serve(conn)
			}
		}()
	}
	t.Cleanup(func() { m.locked(m.die) })
	return m, MME{Name: "x", S1: m.s1.Addr().String(), SBc: m.sbc.Addr().String()}
}

func (m *testMME) locked(do func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	do()
}

func (m *testMME) die() {
	m.frozen = true
	_, _ = m.s1.Close(), m.sbc.Close() // they may be closed already
	for _, conn := range m.conns {
		conn.Abort()
	}
}

func send(conn transport.Conn, p *ap.Protocol, hook func(ap.Message, []byte) [][]byte, message ap.Message) {
	pdus := [][]byte{testenv.Must(p.Encode(message))}
	if hook != nil {
		pdus = hook(message, pdus[0])
	}
	for _, pdu := range pdus {
		_ = conn.Send(pdu) // the suite reports a loss
	}
}

func (m *testMME) tell(n *testENB, message ap.Message) { send(n.conn, s1ap.Protocol, m.toENB, message) }

func (m *testMME) answer(cbc transport.Conn, message ap.Message) {
	send(cbc, sbcap.Protocol, m.toCBC, message)
}

func (m *testMME) publish(message ap.Message) {
	cbcs := m.cbcs
	if m.audience != nil {
		cbcs = m.audience(m, message)
	}
	for _, cbc := range cbcs {
		m.answer(cbc, message)
	}
}

func (m *testMME) serveENB(conn transport.Conn) {
	n := &testENB{conn: conn}
	for pdu, err := conn.Receive(); err == nil; pdu, err = conn.Receive() {
		m.locked(func() {
			if message := testenv.Must(s1ap.Protocol.Decode(pdu)); !m.frozen && (m.fromENB == nil || !m.fromENB(m, n, message)) {
				m.handle(n, message)
			}
		})
	}
	// Like a real MME, this one takes a moment to forget an eNB.
	time.AfterFunc(100*time.Millisecond, func() {
		m.locked(func() { m.enbs = slices.DeleteFunc(m.enbs, func(other *testENB) bool { return other == n }) })
	})
	conn.Abort()
}

func (m *testMME) refuseSetup(n *testENB) {
	m.tell(n, &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN, TimeToWait: time.Minute}})
}

func (m *testMME) handle(n *testENB, message ap.Message) {
	switch message := message.(type) {
	case *ap.SetupRequest:
		if message.Node.PLMN != testPLMN {
			m.refuseSetup(n)
			return
		}
		n.id, n.tac, m.enbs = message.Node, message.TAs[0].TAC, append(m.enbs, n)
		m.tell(n, &ap.SetupResponse{GUMMEIs: []ap.ServedGUMMEIs{{PLMNs: []cells.PLMN{testPLMN}, Groups: []uint16{1}, Codes: []uint8{1}}}})
	case *ap.RANConfigUpdate:
		m.tell(n, &ap.RANConfigAck{})
	case *ap.Reset:
		m.tell(n, &ap.ResetAck{})
	case *warning.Restart:
		m.publish(&sbcap.Restart{Restart: *message})
	case *warning.Failure:
		m.publish(&sbcap.Failure{Failure: *message})
	case *warning.Response:
		m.collect(n, transaction{warning.TypeRequest, message.Key}, message.Completed)
	case *warning.CancelResponse:
		m.collect(n, transaction{warning.TypeCancel, message.Key}, message.Cancelled)
	}
}

func (m *testMME) collect(n *testENB, t transaction, list cells.Report) {
	p := m.pending[t]
	if p == nil {
		return
	}
	if p.missing--; m.waits && p.missing == 0 {
		p.respond()
	}
	if len(list.Groups) == 0 {
		p.report.Empty = append(p.report.Empty, n.id)
	} else {
		p.report.EPS.ByCell = append(p.report.EPS.ByCell, list.Groups[0].Cells...)
	}
	if !p.wanted || m.merges && p.missing > 0 {
		return
	}
	if p.report.Key = t.key; t.kind == warning.TypeCancel {
		m.publish(&sbcap.StopIndication{Report: p.report})
	} else {
		m.publish(&sbcap.Indication{Report: p.report})
	}
	p.report = sbcap.Report{}
}

func (m *testMME) serveCBC(conn transport.Conn) {
	m.locked(func() {
		if m.admit == nil || !m.admit(m, conn) {
			m.cbcs = append(m.cbcs, conn)
		}
	})
	for pdu, err := conn.Receive(); err == nil; pdu, err = conn.Receive() {
		m.locked(func() {
			m.received++
			if got := sbcap.Receive(pdu); !m.frozen && (m.fromCBC == nil || !m.fromCBC(m, &got, pdu)) {
				m.execute(conn, got)
			}
		})
	}
	m.locked(func() { m.cbcs = slices.DeleteFunc(m.cbcs, func(other transport.Conn) bool { return other == conn }) })
	conn.Abort()
}

func (m *testMME) execute(cbc transport.Conn, got sbcap.Received) {
	if m.answersLast {
		cbc = m.cbcs[len(m.cbcs)-1]
	}
	if got.Reply != nil {
		m.answer(cbc, got.Reply)
	}
	o := &order{outcome: sbcap.Outcome{Key: got.Key, Diagnostics: got.Diagnostics}}
	switch r := got.Message.(type) {
	case *sbcap.Request:
		o.Envelope, o.message = r.Envelope, r.In(r.EPS)
		m.orders = append(m.orders, order{Envelope: r.Envelope, message: r.In(r.EPS)})
	case *sbcap.Stop:
		o.Envelope, o.message = r.Envelope, r.In(r.EPS)
		m.orders = append(m.orders, order{Envelope: r.Envelope, message: r.In(r.EPS)})
	default:
		return
	}
	if m.route != nil {
		m.route(o)
	}
	if m.pick(o); m.relay != nil {
		m.relay(o)
	}
	t := transaction{got.Type, got.Key}
	p := &pending{wanted: o.SendIndication, missing: len(o.targets), respond: func() { m.answer(cbc, o.outcome.Answer(got.Type)) }}
	if m.pending[t] = p; !m.waits || len(o.targets) == 0 {
		p.respond()
	}
	for _, n := range o.targets {
		if n.conn == nil {
			time.AfterFunc(2*time.Second, func() { m.locked(func() { m.collect(n, t, cells.Report{}) }) })
		} else {
			m.tell(n, o.message)
		}
	}
}

func (m *testMME) pick(o *order) {
	if o.outcome.Cause != sbcap.CauseAccepted {
		return
	}
	for _, n := range m.enbs {
		inTAIs := o.EPS.TAIs == nil || slices.Contains(o.EPS.TAIs, cells.TAI{PLMN: testPLMN, TAC: n.tac})
		if o.EPS.Node == nil && inTAIs || o.EPS.Node != nil && *o.EPS.Node == n.id {
			o.targets = append(o.targets, n)
		}
	}
	switch {
	case len(o.targets) > 0:
		o.outcome.UnknownTAIs = slices.DeleteFunc(slices.Clone(o.EPS.TAIs), func(tai cells.TAI) bool { return tai.TAC == 7 || tai.TAC == 8 })
	case o.EPS.Node != nil:
		o.outcome.Cause = sbcap.CauseParameterInvalid
	default:
		o.outcome.Cause = sbcap.CauseTrackingAreaNotValid
	}
}
