package ran

import (
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

const (
	amfA, amfB = 0, 1
	second     = time.Second
	ms         = time.Millisecond
)

var (
	testPLMN   = cells.PLMN{0x00, 0xf1, 0x10}
	flood      = dedupe.Key{MessageID: 4370, Serial: 0x3000}
	storm      = dedupe.Key{MessageID: 4371, Serial: 0x3010}
	quake      = dedupe.Key{MessageID: 4352, Serial: 0x3000}
	acceptance = &ap.SetupResponse{
		Name: "amf", GUAMIs: []ap.GUAMI{{PLMN: testPLMN}}, PLMNs: []ap.PLMNSlices{{PLMN: testPLMN, Slices: []cells.Slice{{SST: 1}}}},
	}
)

// testNode gives the nodes of testdata/vectors/network.yaml.
func testNode(name string) NodeConfig {
	type areas = []cells.EmergencyAreaID
	c := NodeConfig{Name: name, Slices: []cells.Slice{{SST: 1}}, Settings: DefaultSettings()}
	c.Settings.RestartAtStart = false
	if name == "ridge" {
		c.ID = cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: 20, ID: 2}
		c.Cells = []cells.Cell{{ID: 1, TAC: 1, EmergencyAreas: areas{100}}, {ID: 2, TAC: 2}}
		return c
	}
	c.ID = cells.NodeID{PLMN: testPLMN, Bits: 24, ID: 1}
	c.Cells = []cells.Cell{
		{ID: 1, TAC: 1, EmergencyAreas: areas{100}}, {ID: 2, TAC: 1, EmergencyAreas: areas{100, 200}},
		{ID: 3, TAC: 2, EmergencyAreas: areas{200}}, {ID: 4, TAC: 3},
	}
	return c
}

// testENB is harbour as an eNB.
func testENB() NodeConfig {
	c := testNode("harbour")
	c.ID, c.Slices = cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: 1}, nil
	return c
}

// rig is a Node with a Host that only takes notes.
type rig struct {
	*Node
	t       testing.TB
	sent    map[int][][]byte
	dials   map[int]int
	hangups map[int]int
	events  []Event
}

func (r *rig) Dial(amf int)             { r.dials[amf]++ }
func (r *rig) Hangup(amf int)           { r.hangups[amf]++ }
func (r *rig) Send(amf int, pdu []byte) { r.sent[amf] = append(r.sent[amf], pdu) }

// newRig returns a node that has dialled its AMFs, by default a and b.
func newRig(t testing.TB, config NodeConfig, amfs ...string) *rig {
	t.Helper()
	if amfs == nil {
		amfs = []string{"a", "b"}
	}
	r := &rig{t: t, sent: map[int][][]byte{}, dials: map[int]int{}, hangups: map[int]int{}}
	var err error
	r.Node, err = NewNode(config, amfs, 0, r, NodeOptions{Events: AllEvents, OnEvent: func(e Event) { r.events = append(r.events, e) }})
	if err != nil {
		t.Fatal(err)
	}
	r.Advance(0)
	return r
}

// upRig returns a node whose links are up, with nothing sent or told yet.
func upRig(t testing.TB, config NodeConfig, amfs ...string) *rig {
	t.Helper()
	r := newRig(t, config, amfs...)
	for amf := range r.links {
		r.setUp(0, amf)
	}
	r.events = nil
	return r
}

// setUp completes a dial and NG Setup, and returns what the node sent after that.
func (r *rig) setUp(now time.Duration, amf int) []ap.Message {
	r.t.Helper()
	r.Connected(now, amf)
	r.take(amf)
	return r.tell(now, amf, acceptance)
}

func (r *rig) takeOctets(amf int) [][]byte {
	sent := r.sent[amf]
	delete(r.sent, amf)
	return sent
}

func (r *rig) take(amf int) (messages []ap.Message) {
	r.t.Helper()
	for _, pdu := range r.takeOctets(amf) {
		m, err := r.links[amf].protocol.Decode(pdu)
		if err != nil {
			r.t.Fatal(err)
		}
		messages = append(messages, m)
	}
	return messages
}

func (r *rig) tell(now time.Duration, amf int, m ap.Message) []ap.Message {
	r.t.Helper()
	r.Receive(now, amf, testenv.Must(r.links[amf].protocol.Encode(m)))
	return r.take(amf)
}

func (r *rig) fault(now time.Duration, f Fault) {
	r.t.Helper()
	if err := r.Apply(now, f); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) eventsOf(kinds Kinds) []Event {
	return slices.DeleteFunc(slices.Clone(r.events), func(e Event) bool { return e.Kind&kinds == 0 })
}

// counts adds up the broadcast events of a key, by cell.
func (r *rig) counts(key dedupe.Key) map[cells.ID]int {
	counts := map[cells.ID]int{}
	for _, e := range r.eventsOf(EventBroadcast) {
		if e.Key == key && !e.Uncounted {
			counts[e.Cell]++
		}
	}
	return counts
}

func request(key dedupe.Key, broadcasts uint16, period uint32) *warning.Request {
	return &warning.Request{Key: key, Broadcasts: broadcasts, Period: period, DCS: new(uint8(0x0f)), Content: make([]byte, 84)}
}

func encode(t testing.TB, m ap.Message) []byte {
	t.Helper()
	pdu, err := ngap.Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// only returns the single message, which must be a T.
func only[T ap.Message](t testing.TB, messages []ap.Message) T {
	t.Helper()
	if len(messages) == 1 {
		if m, ok := messages[0].(T); ok {
			return m
		}
	}
	var want T
	t.Fatalf("got %#v, want one %T", messages, want)
	return want
}
