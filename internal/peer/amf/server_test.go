package amf

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t testing.TB, opts Options) *Server {
	if opts.N2 == nil {
		opts.N2 = []string{"mem://"}
	}
	opts.SBI = "127.0.0.1:0"
	s := testenv.Must(Start(opts))
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

// dial sets up a node that does nothing unless the test does it.
func dial(t testing.TB, s *Server, node cells.NodeID) transport.Conn {
	conn := testenv.Must(transport.NewDialer(transport.Options{}).Dial(t.Context(), testenv.Must(transport.ParseAddress(ngap.Protocol, s.N2()[0]))))
	t.Cleanup(conn.Abort)
	check(t, conn.Send(setupOf(node, 1)))
	equal(t, ngap.TypeOf(testenv.Must(conn.Receive())), ap.TypeSetupResponse)
	return conn
}

func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("timed out: " + what)
		}
	}
}

func subscribeOverHTTP(t testing.TB, s namf.Service, receive func(namf.Notification)) {
	receiver := testenv.Must(namf.Listen(namf.Callback{}))
	t.Cleanup(func() { check(t, receiver.Close()) })
	testenv.Must(s.Subscribe(t.Context(), namf.Subscription{Class: namf.ClassPWS, Callback: receiver.Route(func(n namf.Notification, _ error) { receive(n) })}))
}

func TestRelayOverHTTP(t *testing.T) {
	for _, http1 := range []bool{false, true} {
		s := start(t, Options{N2: []string{"sctp+udp://127.0.0.1:0"}, Policy: httpguard.Policy{Token: "t"}})
		node, heard := dial(t, s, gnb(1)), make(chan namf.Notification, 1)
		if _, err := testenv.Must(namf.NewClient(s.URL(), namf.ClientOptions{})).Transfer(t.Context(), cancel); finding.KindOf(err) != finding.Refused {
			t.Errorf("without the token: %v", err)
		}
		client := testenv.Must(namf.NewClient(s.URL(), namf.ClientOptions{HTTP1: http1, Token: "t"}))
		equal(t, testenv.Must(client.IsPwsim(t.Context())), true)
		subscribeOverHTTP(t, client, func(n namf.Notification) { heard <- n })
		equal(t, testenv.Must(client.Transfer(t.Context(), flood)), namf.TransferResult{Key: key, Procedure: 51})
		equal(t, testenv.Must(node.Receive()), warningPDU)
		check(t, node.Send(completedPDU))
		equal(t, (<-heard).PDU, completedPDU)
		check(t, testutil.CollectAndCompare(s, strings.NewReader(`# HELP pwsim_amf_transfers_total NonUeN2MessageTransfer requests accepted.
# TYPE pwsim_amf_transfers_total counter
pwsim_amf_transfers_total{amf="pwsim"} 1
`), "pwsim_amf_transfers_total"))
	}
}

func TestTimerEndsATrace(t *testing.T) {
	traces := make(chan Trace, 1)
	s := start(t, Options{Config: Config{ResponseTimeout: 10 * time.Millisecond}, OnTrace: func(t Trace) { traces <- t }})
	dial(t, s, gnb(1))
	for range 2 {
		testenv.Must(s.Transfer(t.Context(), flood))
		equal(t, (<-traces).Silent, []cells.NodeID{gnb(1)})
	}
}

func TestKillAndRestart(t *testing.T) {
	for _, address := range []string{"mem://", "sctp+udp://127.0.0.1:0"} {
		s := start(t, Options{N2: []string{address}})
		url, heard := s.URL(), make(chan namf.Notification, 1)
		testenv.Must(s.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(n namf.Notification) { heard <- n }))
		node := dial(t, s, gnb(1))
		s.Kill()
		_, linkErr := node.Receive()
		if _, err := s.Transfer(t.Context(), flood); linkErr == nil || finding.KindOf(err) != finding.Unreachable || s.Stats().Nodes != 0 {
			t.Fatalf("after Kill: %v, %v", linkErr, err)
		}
		check(t, s.Restart())
		check(t, dial(t, s, gnb(1)).Send(restartPDU))
		equal(t, (<-heard).PDU, restartPDU)
		testenv.Must(testenv.Must(namf.NewClient(url, namf.ClientOptions{})).Transfer(t.Context(), flood))
	}
}

func TestCloseDeliversWhatIsQueued(t *testing.T) {
	traces := 0
	s := start(t, Options{OnTrace: func(Trace) { traces++ }})
	node, got := dial(t, s, gnb(1)), make(chan int)
	go func() {
		n := 0
		for _, err := node.Receive(); err == nil; _, err = node.Receive() {
			n++
		}
		got <- n
	}()
	for range 100 {
		testenv.Must(s.Transfer(t.Context(), flood))
	}
	check(t, s.Close())
	equal(t, []int{<-got, traces}, []int{100, 100})
}

func TestStalledNodeDelaysNoOther(t *testing.T) {
	s := start(t, Options{})
	dial(t, s, gnb(1))
	reader := dial(t, s, gnb(2))
	pdu := bytes.Repeat([]byte{0xff}, maxPDU)
	for i := 0; s.Stats().Unsent == 0; i++ {
		testenv.Must(s.Transfer(t.Context(), namf.Transfer{PDU: pdu}))
		if !bytes.Equal(testenv.Must(reader.Receive()), pdu) || i > 200 {
			t.Fatalf("message %d is wrong, or no loss is counted", i)
		}
	}
	equal(t, s.Stats().Nodes, 2)
}

func TestSlowAndDeadSubscribersDelayNothing(t *testing.T) {
	s := start(t, Options{})
	stall := make(chan struct{})
	slow := testenv.Must(s.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(namf.Notification) { <-stall }))
	// A subscriber that is gone, on a port that is still ours.
	dead := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer dead.Close()
	testenv.Must(s.Subscribe(t.Context(), namf.Subscription{Class: namf.ClassIndications, Callback: dead.URL, HTTP1: true}))
	var heard atomic.Uint64
	testenv.Must(s.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(namf.Notification) { heard.Add(1) }))

	// Filling the slow one's queue through N2 would take seconds.
	filler, queued := namf.Notification{PDU: make([]byte, 1<<20)}, uint64(0)
	for ; s.Stats().NotifyDropped == 0; queued++ {
		s.subscribers[slow].queue(filler)
	}
	node := dial(t, s, gnb(1))
	check(t, node.Send(restartPDU))
	testenv.Must(s.Transfer(t.Context(), flood))
	equal(t, testenv.Must(node.Receive()), warningPDU)
	check(t, node.Send(completedPDU))
	eventually(t, "the quick subscriber hears", func() bool { return heard.Load() == 2 })
	close(stall)
	eventually(t, "the backlog drains", func() bool { return s.Stats().Backlog == 0 })
	stats := s.Stats()
	equal(t, stats.NotifyFailed, 1)
	equal(t, stats.Notified+stats.NotifyDropped, queued+4)
}

func TestNotificationsKeepEachNodesOrder(t *testing.T) {
	const nodes, each = 40, 25
	s := start(t, Options{})
	var mu sync.Mutex
	next := map[cells.NodeID]dedupe.Serial{}
	subscribeOverHTTP(t, s, func(n namf.Notification) {
		mu.Lock()
		defer mu.Unlock()
		equal(t, n.Key.Serial, next[*n.Node])
		next[*n.Node]++
	})
	answerAll(t, s, nodes)
	for serial := range dedupe.Serial(each) {
		k := dedupe.Key{Serial: serial}
		testenv.Must(s.Transfer(t.Context(), namf.Transfer{Key: k, PDU: testenv.Must(ngap.Encode(&warning.Cancel{Key: k})), SendRANResponse: true}))
	}
	eventually(t, "all are notified", func() bool { return s.Stats().Notified == nodes*each })
}

// answerAll starts nodes that answer every request as a cancel.
func answerAll(t testing.TB, s *Server, nodes uint32) {
	for id := range nodes {
		conn := dial(t, s, gnb(id))
		go func() {
			for pdu, err := conn.Receive(); err == nil; pdu, err = conn.Receive() {
				k, _ := ngap.PeekKey(pdu)
				_ = conn.Send(testenv.Must(ngap.Encode(&warning.CancelResponse{Key: k}))) // Receive fails next
			}
		}()
	}
}

func TestIntercept(t *testing.T) {
	held := make(chan func(), 1)
	s := start(t, Options{Intercept: func(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		switch fmt.Sprintf("%s %d %t", ngap.TypeOf(pdu), node.ID, toNode) {
		case "WriteReplaceWarningRequest 1 true":
			deliver(gnb(2), pdu)
		case "PWSCancelRequest 1 true":
			deliver(node, pdu)
			deliver(node, failurePDU)
		case "PWSRestartIndication 1 false":
			held <- func() { deliver(node, pdu) }
		default:
			deliver(node, pdu)
		}
	}})
	heard := make(chan namf.Notification, 2)
	testenv.Must(s.SubscribeFunc(namf.Subscription{Class: namf.ClassPWS}, func(n namf.Notification) { heard <- n }))
	first, second := dial(t, s, gnb(1)), dial(t, s, gnb(2))
	for _, transfer := range []namf.Transfer{flood, cancel} {
		transfer.Nodes = []cells.NodeID{gnb(1)}
		testenv.Must(s.Transfer(t.Context(), transfer))
	}
	equal(t, [][]byte{testenv.Must(second.Receive()), testenv.Must(first.Receive()), testenv.Must(first.Receive())}, [][]byte{warningPDU, cancelPDU, failurePDU})
	check(t, first.Send(restartPDU))
	check(t, first.Send(failurePDU))
	equal(t, (<-heard).PDU, failurePDU)
	(<-held)()
	equal(t, (<-heard).PDU, restartPDU)
}

// BenchmarkNotify measures responses from 1,000 nodes to a subscriber over HTTP/2.
func BenchmarkNotify(b *testing.B) {
	const nodes = 1000
	s := start(b, Options{})
	var heard sync.WaitGroup
	subscribeOverHTTP(b, s, func(namf.Notification) { heard.Done() })
	answerAll(b, s, nodes)
	for b.Loop() {
		heard.Add(nodes)
		testenv.Must(s.Transfer(b.Context(), cancel))
		heard.Wait()
	}
	b.ReportMetric(float64(b.N*nodes)/b.Elapsed().Seconds(), "notifications/s")
}
