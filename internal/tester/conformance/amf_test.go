package conformance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The AMF of these tests is written from TS 29.518 alone. It uses nothing of
// wire/namf, rawnamf or pwsim's own AMF.

type object = map[string]any

func member(o object, names ...string) object {
	for _, name := range names {
		o, _ = o[name].(object)
	}
	return o
}

// traits is how an AMF differs from one that has every feature and no fault.
// Hooks run under the AMF's lock, except front.
type traits struct {
	merges, tls, notifiesOverHTTP1, ignoresRedirects, keepsNotifying, oneSubscriber bool
	// front reports true if it has answered.
	front func(a *testAMF, w http.ResponseWriter, r *http.Request) bool
	// fromNode reports true if it has dealt with the message.
	fromNode func(a *testAMF, n *testNode, m ap.Message) bool
	transfer func(a *testAMF, t *transfer)
	// toNode returns what is sent in place of a request.
	toNode func(pdu []byte) [][]byte
	reply  func(r *reply)
	notify func(n *notice)
}

type testNode struct {
	conn transport.Conn
	id   cells.NodeID
	tac  cells.TAC
}

func (n *testNode) send(m ap.Message) { _ = n.conn.Send(testenv.Must(ngap.Encode(m))) } // the suite reports a loss

func (n *testNode) json() object {
	return object{"plmnId": object{"mcc": "208", "mnc": "93"}, "gNbId": object{"bitLength": 24, "gNBValue": fmt.Sprintf("%06X", n.id.ID)}}
}

type subscriber struct {
	Class       string `json:"n2InformationClass"`
	Callback    string `json:"n2NotifyCallbackUri"`
	NF          string `json:"nfId"`
	Correlation string `json:"notifCorrelationId"`
	deleted     bool
}

// pending is a transfer whose responses are wanted.
type pending struct {
	missing int
	cells   []cells.Reported
	empty   []object
}

type testAMF struct {
	traits
	t      *testing.T
	n2     transport.Listener
	server *httptest.Server
	client *http.Client
	queue  chan *notice
	// frozen makes the AMF read on and answer nothing.
	frozen bool

	mu          sync.Mutex
	nodes       []*testNode
	subscribers []*subscriber
	pending     map[dedupe.Key]*pending
	// requests is all that came on Namf, and pdus the NGAP parts that were accepted.
	requests []string
	pdus     [][]byte
}

var testPLMN = cells.PLMN{0x02, 0xf8, 0x39}

func (tr traits) start(t *testing.T) (*testAMF, AMF) {
	a := &testAMF{traits: tr, t: t, pending: map[dedupe.Key]*pending{}, queue: make(chan *notice, 256)}
	a.n2 = testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(ngap.Protocol, "mem://")), transport.Options{}))
	var served, spoken http.Protocols
	served.SetUnencryptedHTTP2(true)
	served.SetHTTP2(true)
	spoken.SetHTTP1(tr.notifiesOverHTTP1)
	spoken.SetUnencryptedHTTP2(!tr.notifiesOverHTTP1)
	a.client = &http.Client{Transport: &http.Transport{Protocols: &spoken, DialContext: inMemory.Dial}}
	if tr.ignoresRedirects {
		a.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	}
	a.server = &httptest.Server{Listener: testenv.Must(inMemory.Listen("tcp", "")), Config: &http.Server{Handler: a}}
	if a.server.Config.Protocols, a.server.EnableHTTP2 = &served, tr.tls; tr.tls {
		a.server.StartTLS()
	} else {
		a.server.Start()
	}
	go func() {
		for conn, err := a.n2.Accept(); err == nil; conn, err = a.n2.Accept() {
			go a.serveNode(&testNode{conn: conn})
		}
	}()
	go a.postNotices()
	t.Cleanup(func() {
		_ = a.n2.Close() // it may have died
		a.server.CloseClientConnections()
		a.server.Close()
		a.client.CloseIdleConnections()
	})
	return a, AMF{Name: "x", N2: a.n2.Addr().String(), SBI: a.server.URL}
}

func (a *testAMF) die() {
	a.frozen = true
	_ = a.n2.Close()              // nothing is left to lose
	_ = a.server.Listener.Close() // likewise
	go a.server.CloseClientConnections()
	for _, n := range a.nodes {
		n.conn.Abort()
	}
}

func (a *testAMF) serveNode(n *testNode) {
	for pdu, err := n.conn.Receive(); err == nil; pdu, err = n.conn.Receive() {
		a.mu.Lock()
		if m := testenv.Must(ngap.Decode(pdu)); !a.frozen && (a.fromNode == nil || !a.fromNode(a, n, m)) {
			a.handle(n, m)
		}
		a.mu.Unlock()
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.nodes = slices.DeleteFunc(a.nodes, func(other *testNode) bool { return other == n })
	n.conn.Abort()
}

func setupResponse() *ap.SetupResponse {
	return &ap.SetupResponse{Name: "x", GUAMIs: []ap.GUAMI{{PLMN: testPLMN}}, PLMNs: []ap.PLMNSlices{{PLMN: testPLMN, Slices: []cells.Slice{{SST: 1}}}}}
}

func refuseSetup(n *testNode) {
	n.send(&ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN}})
}

func (a *testAMF) handle(n *testNode, m ap.Message) {
	switch m := m.(type) {
	case *ap.SetupRequest:
		if m.Node.PLMN != testPLMN {
			refuseSetup(n)
			return
		}
		// The probe is about to leave, and a merging AMF must not wait for it.
		if n.id, n.tac = m.Node, m.TAs[0].TAC; m.Name != "probe" {
			a.nodes = append(a.nodes, n)
		}
		n.send(setupResponse())
	case *ap.RANConfigUpdate:
		n.send(&ap.RANConfigAck{})
	case *ap.Reset:
		n.send(&ap.ResetAck{})
	case *warning.Restart, *warning.Failure:
		a.publish("PWS-RF", dedupe.Key{}, m, nil)
	case *warning.Response:
		a.collect(n, m.Key, m, &m.Completed)
	case *warning.CancelResponse:
		a.collect(n, m.Key, m, &m.Cancelled)
	}
}

func (a *testAMF) collect(n *testNode, key dedupe.Key, m ap.Message, list *cells.Report) {
	p := a.pending[dedupe.Key{MessageID: dedupe.MessageID(ngap.Protocol.ProcedureCode(m.Type())), Serial: key.Serial}]
	if p == nil || n.id.RAT != cells.NR {
		return
	}
	if p.cells = append(p.cells, warning.Listed(*list)...); len(list.Groups) == 0 {
		p.empty = append(p.empty, n.json())
	}
	if p.missing--; a.merges && p.missing > 0 {
		return
	}
	if len(p.cells) > 0 {
		*list = cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: p.cells}}}
	}
	a.publish("PWS-BCAL", key, m, p.empty)
	p.cells, p.empty = nil, nil
}

// notice is a notification before it is put together.
type notice struct {
	to, class, contentType, ngapType, contentID, closing string
	json                                                 object
	pdu                                                  []byte
	binaryFirst, dropped                                 bool
}

func (n *notice) info() object { return member(n.json, "n2InfoContainer", "pwsInfo") }

func (a *testAMF) publish(class string, key dedupe.Key, m ap.Message, empty []object) {
	for i, s := range a.subscribers {
		if s.Class != class && s.Class != "PWS" || s.deleted && !a.keepsNotifying {
			continue
		}
		pdu := testenv.Must(ngap.Encode(m))
		n := &notice{
			to: s.Callback, class: class, pdu: pdu, contentID: "n2", ngapType: "application/vnd.3gpp.ngap", closing: "--b--\r\n",
			contentType: `multipart/related; boundary=b; type="application/json"`,
			json: object{"n2NotifySubscriptionId": strconv.Itoa(i), "notifCorrelationId": s.Correlation, "n2InfoContainer": object{
				"n2InformationClass": class, "pwsInfo": object{
					"messageIdentifier": uint16(key.MessageID), "serialNumber": uint16(key.Serial),
					"pwsContainer": object{"ngapMessageType": pdu[1], "ngapData": object{"contentId": "n2"}},
				},
			}},
		}
		if empty != nil {
			n.info()["bcEmptyAreaList"] = empty
		}
		if a.notify != nil {
			a.notify(n)
		}
		if !n.dropped {
			a.queue <- n
		}
		if a.oneSubscriber {
			return
		}
	}
}

func (a *testAMF) postNotices() {
	for {
		select {
		case <-a.t.Context().Done():
			return
		case n := <-a.queue:
			parts := []string{
				fmt.Sprintf("--b\r\nContent-Type: application/json\r\n\r\n%s\r\n", testenv.Must(json.Marshal(n.json))),
				fmt.Sprintf("--b\r\nContent-Type: %s\r\nContent-ID: %s\r\n\r\n%s\r\n", n.ngapType, n.contentID, n.pdu),
			}
			if n.binaryFirst {
				slices.Reverse(parts)
			}
			if response, err := a.client.Post(n.to, n.contentType, strings.NewReader(parts[0]+parts[1]+n.closing)); err == nil {
				_ = response.Body.Close() // the suite reports a loss
			}
		}
	}
}
