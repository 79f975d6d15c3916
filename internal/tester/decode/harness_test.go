package decode

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/replay"
	"github.com/pwsim/pwsim/internal/tester/decode/report"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scenarios"
)

// played is what a run did, by its own events rather than by anything decoded.
type played struct {
	scenarios.Result
	pcap []byte
	// counts is by key and cell, and requests by node.
	counts     map[string]int
	requests   map[string][]string
	duplicates []ran.Event
	scheduled  map[string]bool
}

func play(t testing.TB, source []byte) played {
	t.Helper()
	var file bytes.Buffer
	w, p := capture.NewWriter(&file), played{counts: map[string]int{}, requests: map[string][]string{}, scheduled: map[string]bool{}}
	opts := scenarios.Options{Events: ran.EventN2 | ran.EventSIB | ran.EventBroadcast | ran.EventDuplicate | ran.EventScheduled, OnEvent: func(e ran.Event) {
		switch e.Kind {
		case ran.EventN2:
			protocol := ngap.Protocol
			if e.MME {
				protocol = s1ap.Protocol
			}
			must(t, w.Signalling(e.Time, protocol, e.Node, e.AMF, e.Sent, e.PDU))
			if protocol.TypeOf(e.PDU).IsRequest() {
				p.requests[e.Node] = append(p.requests[e.Node], fmt.Sprintf("%s %s %x", e.Time, e.AMF, e.PDU))
			}
		case ran.EventSIB:
			must(t, w.SIBFrom(e.Time, e.Node, e.CGI.RAT == cells.EUTRA, e.PDU))
		case ran.EventDuplicate:
			p.duplicates = append(p.duplicates, e)
		case ran.EventScheduled:
			p.scheduled[fmt.Sprintf("%s %s from %s in %s", e.Time.UTC(), e.Key, e.AMF, e.CGI)] = true
		default:
			p.counts[fmt.Sprint(e.Key, " ", e.CGI, " ", e.Uncounted)]++
		}
	}}
	var err error
	if p.Result, err = scenarios.Run(t.Context(), "test.yaml", source, opts); err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	must(t, w.Flush())
	p.pcap = file.Bytes()
	return p
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func builtin(t testing.TB, name string) []byte {
	t.Helper()
	source, found := scenarios.Source(name)
	if !found {
		t.Fatalf("no scenario %s", name)
	}
	return source
}

// tape is a capture's messages, for a test to change.
type tape []capture.Message

func (m *tape) Next() (next capture.Message, err error) {
	if len(*m) == 0 {
		return next, io.EOF
	}
	next, *m = (*m)[0], (*m)[1:]
	return next, nil
}

func (*tape) Stats() capture.Stats                   { return capture.Stats{} }
func (*tape) Skipped() []capture.Skipped             { return nil }
func (*tape) OwnEnds() map[capture.Flow]capture.Ends { return nil }

func tapeOf(t testing.TB, pcap []byte) (messages tape) {
	t.Helper()
	r, err := capture.NewReader(bytes.NewReader(pcap), exchange.Protocols...)
	must(t, err)
	for m, err := r.Next(); err == nil; m, err = r.Next() {
		messages = append(messages, m)
	}
	return messages
}

// add appends a message of NGAP between two addresses.
func (m *tape) add(t testing.TB, at time.Duration, from, to string, message ap.Message) {
	t.Helper()
	m.addOf(t, ngap.Protocol, at, from, to, message)
}

func (m *tape) addOf(t testing.TB, p *ap.Protocol, at time.Duration, from, to string, message ap.Message) {
	t.Helper()
	octets, err := p.Encode(message)
	must(t, err)
	*m = append(*m, capture.Message{
		Time: time.Unix(0, 0).Add(at), Frame: len(*m) + 1, Protocol: p, Src: netip.MustParseAddrPort(from), Dst: netip.MustParseAddrPort(to), PDU: octets,
	})
}

type judged struct {
	*exchange.Exchange
	verdicts *verdict.Result
}

func (c judged) Report(w io.Writer) error   { return report.Write(w, c.Exchange, c.verdicts) }
func (c judged) Scenario(w io.Writer) error { return replay.Write(w, c.Exchange, c.verdicts) }

func (m tape) read(t testing.TB) judged {
	t.Helper()
	x, err := exchange.Read(t.Context(), "test.pcap", &m)
	must(t, err)
	return judged{x, verdict.Judge(x)}
}

func output(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	must(t, write(&out))
	return out.String()
}

// wantText checks for each part, or for its absence if it starts with "!".
func wantText(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if part, absent := strings.CutPrefix(part, "!"); strings.Contains(text, part) == absent {
			t.Fatalf("want %q (absent: %t) in\n%s", part, absent, text[:min(len(text), 6000)])
		}
	}
}
