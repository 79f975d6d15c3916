package ran

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * ms) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

// watched is a fleet of one node with the events it has had.
type watched struct {
	*Fleet
	mu     sync.Mutex
	events []Event
}

func watch(t *testing.T, addresses ...string) *watched {
	network, w := Network{Nodes: []NodeConfig{testNode("harbour")}}, &watched{}
	network.Nodes[0].Settings.RetryMin, network.Nodes[0].Settings.RetryMax = 10*ms, 50*ms
	for i, address := range addresses {
		network.AMFs = append(network.AMFs, AMF{Name: string(rune('a' + i)), Address: address})
	}
	w.Fleet = testenv.Must(Start(network, Options{Events: EventBroadcast | EventLink, OnEvent: func(e Event) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.events = append(w.events, e)
	}}))
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func (w *watched) where(keep func(Event) bool) []Event {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(w.events), func(e Event) bool { return !keep(e) })
}

func (w *watched) broadcasts() []Event {
	return w.where(func(e Event) bool { return e.Kind == EventBroadcast && e.Cell == 1 })
}

func startAMF(t *testing.T) *amf.Server {
	server := testenv.Must(amf.Start(amf.Options{N2: []string{"sctp+udp://127.0.0.1:0"}}))
	t.Cleanup(func() { _ = server.Close() })
	return server
}

func TestKillingAndRestartingAnAMFLosesNoBroadcastAndNoCount(t *testing.T) {
	server := startAMF(t)
	w, answers := watch(t, server.N2()[0]), make(chan []byte, 8)
	testenv.Must(server.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(n namf.Notification) { answers <- n.PDU }))
	ask := func(m ap.Message) ap.Message {
		if err := w.WaitUp(t.Context()); err != nil {
			t.Fatal(err)
		}
		testenv.Must(server.Transfer(t.Context(), namf.Transfer{Key: flood, PDU: encode(t, m), SendRANResponse: true}))
		return testenv.Must(ngap.Decode(<-answers))
	}
	ask(request(flood, 1000, 1))
	server.Kill()
	eventually(t, "the link is down", func() bool {
		return len(w.where(func(e Event) bool { return e.Kind == EventLink && e.Link == LinkDown })) > 0
	})
	before := len(w.broadcasts())
	eventually(t, "it broadcasts without an AMF", func() bool { return len(w.broadcasts()) > before })
	if err := server.Restart(); err != nil {
		t.Fatal(err)
	}
	response := only[*warning.CancelResponse](t, []ap.Message{ask(&warning.Cancel{Key: flood})})
	made := w.broadcasts()
	if got := int(response.Cancelled.Groups[0].Cells[0].Broadcasts); got != len(made) {
		t.Errorf("the cancel counts %d, the events %d", got, len(made))
	}
	for i, e := range made {
		if e.Time.Sub(made[0].Time) != time.Duration(i)*second {
			t.Errorf("broadcast %d is %s after the first", i+1, e.Time.Sub(made[0].Time))
		}
	}
}

func TestAnAMFThatStopsReadingHoldsUpNothingElse(t *testing.T) {
	listener := testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(ngap.Protocol, "mem://")), transport.Options{}))
	defer func() { _ = listener.Close() }()
	server := startAMF(t)
	w := watch(t, listener.Addr().String(), server.N2()[0])
	stalled := testenv.Must(listener.Accept())
	defer stalled.Abort()
	testenv.Must(stalled.Receive())
	if err := stalled.Send(encode(t, acceptance)); err != nil || w.WaitUp(t.Context()) != nil {
		t.Fatal("no links:", err)
	}
	testenv.Must(server.Transfer(t.Context(), namf.Transfer{Key: flood, PDU: encode(t, request(flood, 2, 1))}))
	// Indications pile up for the stalled AMF until the node gives it up.
	eventually(t, "the stalled link is dropped", func() bool {
		for range 200 {
			if err := w.Apply("harbour", Fault{Kind: Restart, Cells: []cells.ID{4}}); err != nil {
				t.Fatal(err)
			}
		}
		return len(w.where(func(e Event) bool { return e.AMF == "a" && strings.Contains(e.Reason, "stopped reading") })) > 0
	})
	eventually(t, "both broadcasts are made", func() bool { return len(w.broadcasts()) == 2 })
}

func TestWaitUpSaysWhatIsWrong(t *testing.T) {
	server := testenv.Must(amf.Start(amf.Options{N2: []string{"mem://"}, Config: amf.Config{Refuse: &ap.CauseUnknownPLMN}}))
	defer func() { _ = server.Close() }()
	w := watch(t, server.N2()[0])
	eventually(t, "it is refused", func() bool { return len(w.where(func(e Event) bool { return e.Reason != "" })) > 0 })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	wantWords(t, fmt.Sprint(w.WaitUp(ctx)), "harbour to AMF a", "unknown PLMN")
}

func TestAddedNodesJoinARunningFleet(t *testing.T) {
	w := watch(t, startAMF(t).N2()[0])
	town := testNode("town")
	town.ID.ID++
	names := func() (all []string) {
		w.Each(func(n *Node) { all = append(all, n.Name()) })
		return all
	}
	if err := w.Add([]NodeConfig{town, testNode("harbour")}, 0); err == nil || len(names()) != 1 {
		t.Fatalf("a name that is taken gave %v and the nodes %v", err, names())
	}
	before := time.Now()
	if err := errors.Join(w.Add([]NodeConfig{town}, 0), w.WaitUp(t.Context())); err != nil || !slices.Equal(names(), []string{"harbour", "town"}) {
		t.Fatal(err, names())
	}
	if up := w.where(func(e Event) bool { return e.Node == "town" && e.Link == LinkUp }); len(up) != 1 || up[0].Time.Before(before) {
		t.Errorf("added at %v, the node's link came up with %+v", before, up)
	}
	late := testNode("late")
	if _ = w.Close(); w.Apply("town", Fault{Kind: Fail}) == nil || w.Add([]NodeConfig{late}, 0) == nil {
		t.Error("a closed fleet still takes faults or nodes")
	}
}

func TestStartRefusesABadNetwork(t *testing.T) {
	node, a := testNode("harbour"), AMF{Name: "a", Address: "mem://a"}
	named := node
	named.AMFs = []string{"z"}
	for want, network := range map[string]Network{
		"no nodes":      {AMFs: []AMF{a}},
		"two AMFs":      {AMFs: []AMF{a, a}, Nodes: []NodeConfig{node}},
		"two nodes":     {AMFs: []AMF{a}, Nodes: []NodeConfig{node, node}},
		`names AMF "z"`: {AMFs: []AMF{a}, Nodes: []NodeConfig{named}},
		"AMF a:":        {AMFs: []AMF{{Name: "a", Address: "tcp://x"}}, Nodes: []NodeConfig{node}},
		"slices":        {AMFs: []AMF{a}, Nodes: []NodeConfig{{Name: "bare"}}},
	} {
		_, err := Start(network, Options{})
		wantWords(t, fmt.Sprint(err), want)
	}
}

func TestUnansweredSetupIsAborted(t *testing.T) {
	listener := testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(ngap.Protocol, "mem://")), transport.Options{}))
	defer listener.Close() //nolint:errcheck // In memory.
	settings := DefaultSettings()
	settings.SetupTimeout, settings.RetryMin, settings.RetryMax = 200*time.Millisecond, time.Millisecond, time.Millisecond
	node := NodeConfig{Name: "n", ID: cells.NodeID{Bits: 24, ID: 1}, Slices: []cells.Slice{{SST: 1}}, Cells: []cells.Cell{{ID: 1, TAC: 1}}, Settings: settings}
	fleet := testenv.Must(Start(Network{AMFs: []AMF{{Name: "a", Address: listener.Addr().String()}}, Nodes: []NodeConfig{node}}, Options{}))
	defer fleet.Close() //nolint:errcheck // In memory.
	conn := testenv.Must(listener.Accept())
	defer conn.Abort()
	var err error
	for err == nil {
		_, err = conn.Receive()
	}
	if !errors.Is(err, transport.ErrAborted) {
		t.Errorf("the association ended with %v", err)
	}
}
