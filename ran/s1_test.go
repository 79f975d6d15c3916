package ran

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The octets were encoded from the ASN.1 of TS 36.413 9.2.1.37.
func TestS1SetupCarriesEachKindOfID(t *testing.T) {
	for bits, id := range map[uint8]string{20: "00000010", 28: "4000000010", 18: "8003000040", 21: "8103000008"} {
		config := testENB()
		config.ID.Bits, config.Cells = bits, []cells.Cell{{TAC: 1}}
		r := newRig(t, config, "m")
		r.Connected(0, 0)
		wantWords(t, hex.EncodeToString(r.takeOctets(0)[0]), "0000f110"+id, "004000070000004000f110", "0089400140")
	}
}

func TestAnENBSpeaksOfS1AndMMEs(t *testing.T) {
	r := newRig(t, testENB(), "m")
	advance := func() time.Duration {
		now := r.NextWake()
		r.Advance(now)
		return now
	}
	advance() // the handshake times out
	r.Connected(advance(), 0)
	advance() // S1 Setup times out
	now := advance()
	r.Connected(now, 0)
	r.tell(now, 0, &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN}})
	now = advance()
	r.setUp(now, 0)
	only[*ap.ResetAck](t, r.tell(now, 0, &ap.Reset{Cause: ap.CauseControlOverload}))
	only[*ap.AMFConfigAck](t, r.tell(now, 0, &ap.AMFConfigUpdate{Name: "x"}))
	r.tell(now, 0, &ap.ErrorIndication{Cause: &ap.CauseSemantic})
	r.fault(now, Fault{Kind: Remove, Cells: []cells.ID{4}, Silent: true})
	only[*ap.RANConfigUpdate](t, r.take(0))
	advance()

	var words string
	for _, e := range r.events {
		if words += e.Reason + " " + e.Detail + " " + e.Message + "\n"; !e.MME {
			t.Errorf("a %s event is not marked as an MME's", e.Kind)
		}
	}
	wantWords(t, words, "the MME's address", "no answer to S1 Setup", "S1 Setup refused", "TAC 1 (0x0001)", "S1SetupRequest",
		"MME Configuration Update", "Error Indication from the MME", "Configuration Update within")
	for _, foreign := range []string{"NG", "the AMF", "slice", "RAN "} {
		if strings.Contains(words, foreign) {
			t.Errorf("an eNB says %q:\n%s", foreign, words)
		}
	}
}

// TS 36.413 9.2.1.75: with the Extended Repetition Period, the other is ignored.
func TestExtendedRepetitionPeriod(t *testing.T) {
	r := upRig(t, testENB(), "m")
	pdu := testenv.Must(s1ap.Protocol.Encode(request(flood, 2, 5000)))
	wantWords(t, hex.EncodeToString(pdu), "007200020fff", "00900003400388")
	r.Receive(0, 0, pdu)
	for at, want := range []int{1, 2} {
		if r.Advance(time.Duration(4999+at) * second); r.counts(flood)[1] != want {
			t.Errorf("%d broadcasts after %d s", r.counts(flood)[1], 4999+at)
		}
	}
}

// TS 23.041 9.1.3.4.1.
func TestANodeWithBothCores(t *testing.T) {
	const mme = 1
	config := testNode("ridge")
	config.MMEs, config.Settings.IndicationAMFs = []string{"m"}, 1
	r := newRig(t, config, "a", "m")
	r.setUp(0, amfA)

	// Each core hears of a failure, also one whose link comes up later.
	r.fault(0, Fault{Kind: Fail, Cells: []cells.ID{2}})
	toAMF, toMME := only[*warning.Failure](t, r.take(amfA)), only[*warning.Failure](t, r.setUp(0, mme))
	if toAMF.Node.Type() != "ng-eNB" || toMME.Node.Type() != "eNB" || toAMF.Cells[0] != toMME.Cells[0] {
		t.Errorf("the AMF hears %v, and the MME %v", toAMF, toMME)
	}

	only[*warning.Response](t, r.tell(second, mme, request(flood, 5, 10)))
	only[*warning.Response](t, r.tell(2*second, amfA, request(flood, 5, 10)))
	copies := r.eventsOf(EventDuplicate)
	if r.counts(flood)[1] != 1 || len(copies) != 1 || copies[0].MME || !copies[0].FirstMME {
		t.Errorf("broadcasts %v, copies %+v", r.counts(flood), copies)
	}
}

func TestAFleetReachesEachPeerFromItsAddressInItsProtocol(t *testing.T) {
	mme := testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(s1ap.Protocol, "mem://")), transport.Options{}))
	defer func() { _ = mme.Close() }()
	enb := testENB()
	enb.Name, enb.Bind = "old", "127.0.1.7"
	fleet := testenv.Must(Start(Network{
		AMFs:  []AMF{{Name: "a", Address: startAMF(t).N2()[0]}, {Name: "m", Address: mme.Addr().String(), MME: true}},
		Nodes: []NodeConfig{testNode("harbour"), enb},
	}, Options{}))
	defer func() { _ = fleet.Close() }()
	conn := testenv.Must(mme.Accept())
	defer conn.Abort()
	pdu, ppid, err := conn.ReceivePPID()
	if err != nil || ppid != 18 || conn.RemoteIPs()[0].String() != enb.Bind {
		t.Fatalf("PPID %d from %s: %v", ppid, conn.RemoteIPs(), err)
	}
	if setup := only[*ap.SetupRequest](t, []ap.Message{testenv.Must(s1ap.Protocol.Decode(pdu))}); setup.Node != enb.ID {
		t.Errorf("the MME meets %s", setup.Node)
	}
	if err := conn.Send(testenv.Must(s1ap.Protocol.Encode(acceptance))); err != nil || fleet.WaitUp(t.Context()) != nil {
		t.Fatal("no links:", err)
	}
	counts := fleet.Counters().AMFs()
	if len(counts) != 2 || counts[0].Sent["NGSetupRequest"] != 1 || counts[1].Sent["S1SetupRequest"] != 1 || !counts[1].MME {
		t.Errorf("counts: %+v", counts)
	}

	// Only the eNB has this link, and the fleet's clock releases what it holds.
	if err := fleet.Disturb("", Disturbance{AMF: "m", Delay: new(50 * ms), Repeat: new(1)}); err != nil {
		t.Fatal(err)
	}
	sent := time.Now()
	if err := conn.Send(testenv.Must(s1ap.Protocol.Encode(request(flood, 1, 0)))); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if got := s1ap.Protocol.TypeOf(testenv.Must(conn.Receive())); got != (&warning.Response{}).Type() || time.Since(sent) < 50*ms {
			t.Errorf("%s after %s", got, time.Since(sent))
		}
	}
	if n := fleet.Counters().ResponseTime().Count; n != 0 {
		t.Errorf("%d response times were measured on a disturbed link", n)
	}
}
