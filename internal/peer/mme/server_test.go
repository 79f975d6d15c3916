package mme

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func start(t *testing.T, opts Options) *Server {
	opts.S1, opts.SBc = []string{"mem://"}, []string{"mem://"}
	s := testenv.Must(Start(opts))
	t.Cleanup(func() { equal(t, s.Close(), nil) })
	return s
}

func dial(t *testing.T, p *ap.Protocol, from, address string) transport.Conn {
	conn := testenv.Must(transport.NewDialer(transport.Options{}).DialFrom(t.Context(), netip.MustParseAddr(from), testenv.Must(transport.ParseAddress(p, address))))
	t.Cleanup(conn.Abort)
	return conn
}

func ask(conn transport.Conn, pdu []byte) ([]byte, error) {
	if err := conn.Send(pdu); err != nil {
		return nil, err
	}
	return conn.Receive()
}

func TestEveryCBCGetsIndicationsAndPPID0IsNamed(t *testing.T) {
	var log strings.Builder
	s := start(t, Options{Config: Config{Notice: func(text string) { log.WriteString(text + "\n") }}})
	ppid0 := *sbcap.Protocol
	ppid0.PPID = 0
	asker, other := dial(t, &ppid0, "127.0.0.1", s.SBc()[0]), dial(t, sbcap.Protocol, "127.0.0.1", s.SBc()[0])
	testenv.Must(ask(other, request(sbcap.Envelope{})))
	node := dial(t, s1ap.Protocol, "127.0.0.1", s.S1()[0])
	testenv.Must(ask(node, setupOf(1, 1)))

	equal(t, sbcap.Protocol.TypeOf(testenv.Must(ask(asker, request(sbcap.Envelope{SendIndication: true})))), warning.TypeResponse)
	testenv.Must(node.Receive())
	equal(t, node.Send(testenv.Must(s1ap.Protocol.Encode(&warning.Response{Key: key}))), nil)
	for _, cbc := range []transport.Conn{asker, other} {
		equal(t, sbcap.Protocol.TypeOf(testenv.Must(cbc.Receive())), sbcap.TypeIndication)
	}
	testenv.Must(ask(asker, aptest.PDU(t, "real-peers.txt", "osmo-cbc/cmas.Write-Replace-Warning-Request")))
	equal(t, s.Stats().SBc.WrongPPID, 2)

	s.Kill()
	if _, err := other.Receive(); err == nil {
		t.Error("a CBC's association outlived the crash")
	}
	equal(t, strings.Count(log.String(), "PPID 0"), 1)
	equal(t, s.Restart(), nil)
	testenv.Must(ask(dial(t, sbcap.Protocol, "127.0.0.1", s.SBc()[0]), request(sbcap.Envelope{})))
}

func TestOnlyListedCBCsAreAdmitted(t *testing.T) {
	listed := sbc.Allowed{testenv.Must(sbc.ParseAllowed("192.0.2.2")), testenv.Must(sbc.ParseAllowed("2001:db8::/32"))}
	for _, c := range []struct {
		allowed  sbc.Allowed
		from     string
		admitted bool
	}{
		{nil, "127.0.0.1", true}, {nil, "::1", true}, {nil, "192.0.2.2", false},
		{listed, "192.0.2.2", true}, {listed, "2001:db8::7", true}, {listed, "192.0.2.3", false}, {listed, "127.0.0.1", false},
	} {
		s := start(t, Options{Allowed: c.allowed})
		_, err := ask(dial(t, sbcap.Protocol, c.from, s.SBc()[0]), request(sbcap.Envelope{}))
		if stats := s.Stats().SBc; (err == nil) != c.admitted || (stats.Refused == 0) != c.admitted || (len(stats.Received) > 0) != c.admitted {
			t.Errorf("%s with %v: %v, and %+v", c.from, c.allowed, err, stats)
		}
	}
}
