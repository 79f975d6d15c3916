package aptest

import (
	"bytes"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Encode fails the test if the message cannot be encoded.
func Encode(t testing.TB, p *ap.Protocol, m ap.Message) []byte {
	t.Helper()
	pdu, err := p.Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

// Decode fails the test if the PDU cannot be decoded.
func Decode(t testing.TB, p *ap.Protocol, pdu []byte) ap.Message {
	t.Helper()
	m, err := p.Decode(pdu)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Survives checks that a vector is encoded again as the same octets.
func Survives(t testing.TB, p *ap.Protocol, v Vector) {
	t.Helper()
	m, err := p.Decode(v.PDU)
	var again []byte
	if err == nil {
		again, err = p.Encode(m)
	}
	if !bytes.Equal(again, v.PDU) {
		t.Errorf("%s: %.150x comes back as %.150x (%v)", v.Name, v.PDU, again, err)
	}
}

// BothWays checks a message against its octets.
func BothWays(t testing.TB, p *ap.Protocol, digits string, m ap.Message) {
	t.Helper()
	pdu := Unhex(t, digits)
	if got := Encode(t, p, m); !bytes.Equal(got, pdu) {
		t.Errorf("%s is encoded as %x, want %x", m.Type(), got, pdu)
	}
	if diff := cmp.Diff(m, Decode(t, p, pdu)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", m.Type(), diff)
	}
}

// ComesBack checks that a message is decoded as it was before encoding.
func ComesBack(t testing.TB, p *ap.Protocol, m ap.Message) {
	t.Helper()
	if diff := cmp.Diff(m, Decode(t, p, Encode(t, p, m))); diff != "" {
		t.Fatalf("%s (-sent +received):\n%s", m.Type(), diff)
	}
}

// Receive is Protocol.Receive, with the checks that hold for any input.
func Receive(t testing.TB, p *ap.Protocol, pdu []byte) ap.Received {
	t.Helper()
	got := p.Receive(pdu)
	switch {
	case got.Type != p.TypeOf(pdu), got.Message != nil && got.Message.Type() != got.Type:
		t.Fatalf("wrong type in %+v", got)
	case got.Message == nil && got.Err == nil:
		t.Fatal("refused without a reason")
	case got.Reply != nil && got.Type == ap.TypeErrorIndication:
		t.Fatal("an Error Indication is answered")
	case got.Reply != nil:
		ComesBack(t, p, got.Reply)
	}
	return got
}

// RefusedCheaply checks that a short PDU with a large count is refused, and that
// the count is not allocated.
func RefusedCheaply(t testing.TB, p *ap.Protocol, digits string) {
	t.Helper()
	const runs, most = 100, 8 << 10
	pdu := Unhex(t, digits)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range runs {
		if got := p.Receive(pdu); got.Message != nil {
			t.Fatalf("%s is accepted", digits)
		}
	}
	runtime.ReadMemStats(&after)
	if size := (after.TotalAlloc - before.TotalAlloc) / runs; size > most {
		t.Errorf("%s allocates %d bytes", digits, size)
	}
}
