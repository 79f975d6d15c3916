package cbcf

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// The octets were checked with Wireshark.
func TestOctets(t *testing.T) {
	k := dedupe.Key{MessageID: 0x1100, Serial: 0x3001}
	for want, req := range map[string]Request{
		"00330021000005002300021100005f0002300100570002003c002f00020001007d40020180": Warning{Key: k, Period: time.Minute, Broadcasts: 1, Type: new(cbs.UserAlert | cbs.Popup)},
		"0020000f000002002300021100005f00023001":                                     Cancel{Key: k},
	} {
		transfer := testenv.Must(NamfTransfer(req))
		equal(t, hex.EncodeToString(transfer.PDU), want)
		equal(t, testenv.Must(NamfTransfer(Raw{PDU: transfer.PDU})), transfer)
	}
}

func TestBadWarnings(t *testing.T) {
	for want, w := range map[string]Warning{
		"whole number of seconds": {Period: 1500 * time.Millisecond},
		"0 to 131071":             {Period: 48 * time.Hour},
		"not both":                {Text: "x", Content: []byte{1}},
		"limit is 1395":           {Text: strings.Repeat("x", 1396)},
		"22 to 32 bits":           {Target: Target{Nodes: []cells.NodeID{{}}}},
	} {
		if _, err := NamfTransfer(w); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSafety(t *testing.T) {
	named := Target{Nodes: []cells.NodeID{node}}
	alert := Warning{Key: dedupe.Key{MessageID: 4370}, Text: "x", Broadcasts: 2, Period: time.Minute, Target: named}
	testPDU := testenv.Must(NamfTransfer(flood(cells.Area{}))).PDU
	for i, c := range []struct {
		req  Request
		want string
	}{
		{flood(byTAC(1)), ""},
		{Warning{Key: dedupe.Key{MessageID: 4355}, Type: new(cbs.Test | cbs.Popup), Target: named}, ""},
		{Cancel{Key: key, Target: named}, ""},
		{Raw{testPDU, named}, ""},
		{flood(cells.Area{}), "no target"},
		{flood(byCell(1)), "no target"},
		{alert, "identifier 4370"},
		{Raw{testenv.Must(NamfTransfer(alert)).PDU, named}, "identifier 4370"},
		{Cancel{Key: alert.Key, Target: named}, "identifier 4370"},
		{Warning{Key: dedupe.Key{MessageID: 4355}, Type: new(cbs.Tsunami), Target: named}, "ETWS type is tsunami"},
		{Cancel{Key: key, All: true, Target: named}, "Cancel-All"},
		{Raw{testPDU[:20], named}, "faulty"},
		{Raw{testenv.Must(ngap.Encode(&ap.Reset{})), named}, "neither"},
	} {
		r := newRig(Config{})
		r.amfs[1].Own = false
		_, err := r.Submit(0, c.req, Via{Failover: true})
		if c.want == "" && err != nil || c.want != "" && (!errors.Is(err, ErrRealAlert) || !strings.Contains(err.Error(), c.want) || len(r.events) > 0) {
			t.Errorf("case %d: got %v after %d events, want %q", i, err, len(r.events), c.want)
		}
		r.config.AllowRealAlerts = true
		testenv.Must(r.Submit(0, c.req, Via{}))
	}

	// A reload must not take a real alert to the other AMF either.
	r := newRig(Config{})
	r.amfs[1].Own = false
	r.do(alert)
	r.events = nil
	r.restart(1, 1)
	r.answer(errors.New("down"))
	equal(t, r.story(), "restart:b reload:a unanswered:a done!")
}
