package ngap_test

import (
	"reflect"
	"testing"

	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
)

func FuzzReceive(f *testing.F) {
	for _, v := range ngaptest.Vectors(f) {
		if len(v.PDU) < 200 {
			f.Add(v.PDU)
		}
	}
	for _, fixture := range append(referenceFixtures(), capturedFixtures()...) {
		f.Add(unhex(f, fixture.digits))
	}
	for _, s := range samples() {
		f.Add(encode(f, s.message))
	}
	for _, list := range verdicts {
		for _, v := range list() {
			f.Add(unhex(f, v.digits))
		}
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		got := ngap.Receive(pdu)
		key, keyed := ngap.PeekKey(pdu)
		switch {
		case got.Type != ngap.TypeOf(pdu), got.Message != nil && (got.Message.Type() != got.Type || got.Type == ap.TypeOther):
			t.Fatalf("wrong type in %+v", got)
		case got.Message == nil && got.Err == nil:
			t.Fatal("refused without a reason")
		case got.Reply != nil && got.Type == ap.TypeErrorIndication:
			t.Fatal("an Error Indication is answered")
		}
		if want, ok := keyOf(got.Message); ok && len(pdu) < 16384 && (!keyed || key != want) {
			t.Fatalf("PeekKey = %v, %v; want %v", key, keyed, want)
		}
		if got.Reply != nil {
			comesBack(t, got.Reply)
		}
		if got.Diagnostics != nil {
			comesBack(t, &ap.ResetAck{Diagnostics: got.Diagnostics})
		}
		m, err := ngap.Decode(pdu)
		// The one IE that may be missing from a received message, but not from a sent one.
		if setup, ok := m.(*ap.SetupRequest); ok && setup.PagingDRX == 0 {
			setup.PagingDRX = 128
		}
		if err == nil {
			comesBack(t, m)
		}
	})
}

func comesBack(t *testing.T, m ap.Message) {
	t.Helper()
	if again := decode(t, encode(t, m)); !reflect.DeepEqual(m, again) {
		t.Fatalf("%+v comes back as %+v", m, again)
	}
}
