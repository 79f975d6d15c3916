package cbcf_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

var (
	namfPLMN = cells.PLMN{0x00, 0xf1, 0x10}
	namfGNB  = cells.NodeID{PLMN: namfPLMN, Bits: 24, ID: 1}
	namfENB  = cells.NodeID{PLMN: namfPLMN, RAT: cells.EUTRA, Bits: 20, ID: 2}
	namfTAIs = []cells.TAI{{PLMN: namfPLMN, TAC: 1}, {PLMN: namfPLMN, TAC: 2}}
	namfBoth = cbcf.Interest{Responses: true, Indications: true}
)

// plainAMF shares no code with package namf, and keeps its own books.
type plainAMF struct {
	*httptest.Server
	mu sync.Mutex
	// answers has a status and a body, by ratSelector, class or DELETE.
	answers       map[string]string
	targets       []string
	nfIDs         map[string]bool
	subscriptions map[string]string
	lastID        int
}

const namfTaken = `200 {"result":"N2_INFO_TRANSFER_INITIATED","pwsRspData":{"ngapMessageType":51,"serialNumber":0,"messageIdentifier":0%s}}`

func (a *plainAMF) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var content io.Reader = r.Body
	if _, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); params["type"] == "application/json" {
		content, _ = multipart.NewReader(r.Body, params["boundary"]).NextPart()
	}
	var j struct {
		RatSelector, N2InformationClass, NfID string
		TaiList                               []struct{ Tac string }
		GlobalRanNodeList                     []struct {
			GNbID   struct{ GNBValue string }
			NgeNbID string
		}
		N2Information struct{ PwsInfo struct{ NfID string } }
	}
	if json.NewDecoder(content).Decode(&j) == nil {
		a.nfIDs[j.NfID+j.N2Information.PwsInfo.NfID] = true
	}
	answer, id := a.answers[j.RatSelector+j.N2InformationClass], path.Base(r.URL.Path)
	switch {
	case r.Method == http.MethodDelete:
		if answer = a.answers["DELETE"]; answer == "" {
			answer = map[bool]string{true: "204 ", false: "404 "}[a.subscriptions[id] != ""]
			delete(a.subscriptions, id)
		}
	case answer != "":
	case id == "transfer":
		a.targets = append(a.targets, fmt.Sprint(j.RatSelector, j.TaiList, j.GlobalRanNodeList))
		answer = fmt.Sprintf(namfTaken, "")
	default:
		a.lastID++
		a.subscriptions[fmt.Sprint(a.lastID)] = j.N2InformationClass
		w.Header().Set("Location", fmt.Sprint(a.URL, r.URL.Path, "/", a.lastID))
		answer = fmt.Sprintf(`201 {"n2NotifySubscriptionId":"%d"}`, a.lastID)
	}
	var status int
	_, _ = fmt.Sscan(answer, &status)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, answer[4:])
}

func (a *plainAMF) change(do func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	do()
}

func (a *plainAMF) holds() (classes string) {
	a.change(func() { classes = strings.Join(slices.Sorted(maps.Values(a.subscriptions)), " ") })
	return classes
}

func namfClientOf(t *testing.T, root string, opts namf.ClientOptions) cbcf.Client {
	receiver, err := namf.Listen(namf.Callback{})
	if err != nil {
		t.Fatal(err)
	}
	client, err := cbcf.NewNamfClient(root, opts, receiver)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = client.Close(), receiver.Close() })
	return client
}

func startPlainAMF(t *testing.T, opts namf.ClientOptions, answers map[string]string) (*plainAMF, cbcf.Client) {
	a := &plainAMF{answers: answers, nfIDs: map[string]bool{}, subscriptions: map[string]string{}}
	a.Server = httptest.NewUnstartedServer(a)
	a.Config.Protocols = new(http.Protocols)
	a.Config.Protocols.SetHTTP1(true)
	a.Config.Protocols.SetUnencryptedHTTP2(true)
	a.Start()
	t.Cleanup(func() { a.CloseClientConnections(); a.Close() })
	return a, namfClientOf(t, a.URL, opts)
}

func namfSend(t *testing.T, client cbcf.Client, r cbcf.Request) (cbcf.Receipt, error) {
	o, err := r.Order()
	if err != nil {
		t.Fatal(err)
	}
	return client.Send(t.Context(), o)
}

func namfSubscribe(t *testing.T, client cbcf.Client) error {
	return client.Subscribe(t.Context(), namfBoth, func(cbcf.Notification, error) {})
}

var namfTargets = map[string]cbcf.Request{
	"E-UTRA[] []; NR[] []":                 cbcf.Warning{},
	"E-UTRA[{000001}] []; NR[{000001}] []": cbcf.Warning{Area: cells.Area{Form: cells.ByTAI, TAIs: namfTAIs[:1]}},
	"E-UTRA[] []":                          cbcf.Warning{Target: cbcf.Target{RAT: new(cells.EUTRA)}},

	"[] [{{000001} }]; [] [{{} MacroNGeNB-00002}]": cbcf.Warning{Target: cbcf.Target{Nodes: []cells.NodeID{namfENB, namfGNB}}},
	"E-UTRA[] [{{} MacroNGeNB-00002}]":             cbcf.Cancel{Target: cbcf.Target{Nodes: []cells.NodeID{namfENB}, RAT: new(cells.NR)}},
	"NR[{000001}] [{{000001} }]": cbcf.Cancel{
		Area: cells.Area{Form: cells.ByTAI, TAIs: namfTAIs[:1]}, Target: cbcf.Target{Nodes: []cells.NodeID{namfGNB}},
	},
}

func TestNamfTransfersNameOneTypeOfNode(t *testing.T) {
	for want, request := range namfTargets {
		a, client := startPlainAMF(t, namf.ClientOptions{}, nil)
		_, err := namfSend(t, client, request)
		if got := strings.Join(slices.Sorted(slices.Values(a.targets)), "; "); got != want || err != nil {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}

func TestNamfClientPassesTheStrictAMF(t *testing.T) {
	server, err := amf.Start(amf.Options{SBI: "127.0.0.1:0", Strict: true, Config: amf.Config{Notice: func(text string) {
		if strings.Contains(text, "departs") {
			t.Error(text)
		}
	}}})
	if err != nil {
		t.Fatal(err)
	}
	client := namfClientOf(t, server.URL(), namf.ClientOptions{})
	err = namfSubscribe(t, client)
	for _, request := range namfTargets {
		_, sendErr := namfSend(t, client, request)
		err = errors.Join(err, sendErr)
	}
	if !client.Subscribed() || server.Stats().Subscriptions != 2 {
		t.Error("the AMF does not hold both subscriptions")
	}
	if err := errors.Join(err, client.Close(), server.Close()); err != nil || server.Stats().Subscriptions > 0 {
		t.Error(server.Stats().Subscriptions, err)
	}
}

func TestNamfAnswersAreJoined(t *testing.T) {
	unknown := func(tacs ...string) string {
		for i, tac := range tacs {
			tacs[i] = `{"plmnId":{"mcc":"001","mnc":"01"},"tac":"00000` + tac + `"}`
		}
		return fmt.Sprintf(namfTaken, `,"unknownTaiList":[`+strings.Join(tacs, ",")+`]`)
	}
	const noTAI, busy = `403 {"error":{},"pwsErrorInfo":{"namfCause":4}}`, `503 {"error":{},"pwsErrorInfo":{"namfCause":7}}`
	for i, c := range []struct {
		nr, eutra string
		unknown   []cells.TAI
		kind      finding.Kind
		text      string
	}{
		{nr: unknown("1"), eutra: unknown("2")},
		{nr: "", eutra: noTAI},
		{nr: unknown("2"), eutra: noTAI, unknown: namfTAIs[1:]},
		{nr: noTAI, eutra: unknown("2", "1"), unknown: namfTAIs},
		{nr: "", eutra: busy, kind: finding.Silent, text: "taken for gNBs, but not for ng-eNBs"},
		{nr: busy, eutra: "200 {}", kind: finding.Silent, text: "taken for ng-eNBs, but not for gNBs"},
		{nr: busy, eutra: noTAI, kind: finding.Refused, text: "namfCause 7"},
		{nr: unknown("1", "2"), eutra: busy, kind: finding.Refused, text: "namfCause 7"},
		{nr: "200 {}", eutra: noTAI, kind: finding.NonStandard},
	} {
		_, client := startPlainAMF(t, namf.ClientOptions{}, map[string]string{"NR": c.nr, "E-UTRA": c.eutra})
		receipt, err := namfSend(t, client, cbcf.Warning{Target: cbcf.Target{TAIs: namfTAIs}})
		cause, _ := namf.PWSCauseOf(err)
		if !slices.Equal(receipt.UnknownTAIs, c.unknown) || finding.KindOf(err) != c.kind || !strings.Contains(fmt.Sprint(err), c.text) || (cause == 7) != (c.text != "") {
			t.Errorf("case %d: %v, kind %d, %v", i, receipt, finding.KindOf(err), err)
		}
	}
}

func TestNamfSubscriptionClasses(t *testing.T) {
	for _, c := range []struct {
		answers     map[string]string
		holds, text string
	}{
		{nil, "PWS-BCAL PWS-RF", "<nil>"},
		{map[string]string{"PWS-BCAL": "400 ", "PWS-RF": "400 "}, "PWS", "<nil>"},
		{map[string]string{"PWS-RF": "501 "}, "PWS", "<nil>"},
		{map[string]string{"PWS-BCAL": "403 ", "PWS": "403 "}, "PWS-RF", "class PWS-BCAL"},
		{map[string]string{"PWS-BCAL": "403 ", "PWS-RF": "403 ", "PWS": "403 "}, "", "403"},
		{map[string]string{"PWS-RF": "503 "}, "", "503"},
	} {
		a, client := startPlainAMF(t, namf.ClientOptions{}, c.answers)
		for range 2 {
			err := namfSubscribe(t, client)
			if a.holds() != c.holds || client.Subscribed() != (c.holds != "") || !strings.Contains(fmt.Sprint(err), c.text) {
				t.Errorf("%v: the AMF holds %q; %v", c.answers, a.holds(), err)
			}
		}
		if err := client.Close(); err != nil || a.holds() != "" {
			t.Errorf("%v: after Close the AMF holds %q; %v", c.answers, a.holds(), err)
		}
	}
}

func TestNamfLostSubscriptionIsSeenAndReplaced(t *testing.T) {
	for name, lose := range map[string]func(*plainAMF, cbcf.Client){
		"broken connection": func(a *plainAMF, _ cbcf.Client) { a.CloseClientConnections() },
		"restart that gives the same ids": func(a *plainAMF, _ cbcf.Client) {
			a.change(func() { clear(a.subscriptions); a.lastID = 0 })
			a.CloseClientConnections()
		},
		"n2PwsSubMissInd": func(a *plainAMF, client cbcf.Client) {
			a.change(func() {
				delete(a.subscriptions, "1")
				a.answers = map[string]string{"NR": fmt.Sprintf(namfTaken, `,"n2PwsSubMissInd":true`)}
			})
			if _, err := namfSend(t, client, cbcf.Warning{}); err != nil {
				t.Fatal(err)
			}
		},
	} {
		for _, http1 := range []bool{false, true} {
			a, client := startPlainAMF(t, namf.ClientOptions{HTTP1: http1}, nil)
			if err := namfSubscribe(t, client); err != nil || !client.Subscribed() {
				t.Fatal(name, err)
			}
			lose(a, client)
			for deadline := time.Now().Add(30 * time.Second); client.Subscribed(); time.Sleep(time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal(name, "is not seen")
				}
			}
			// The first try may still meet the connection that is closing.
			err := namfSubscribe(t, client)
			if err != nil {
				err = namfSubscribe(t, client)
			}
			if err != nil || !client.Subscribed() || a.holds() != "PWS-BCAL PWS-RF" || len(a.nfIDs) != 1 || a.nfIDs[""] {
				t.Errorf("%s: the AMF holds %q of %v; %v", name, a.holds(), a.nfIDs, err)
			}
		}
	}
}

func TestNamfSubscriptionsDoNotPileUp(t *testing.T) {
	a, client := startPlainAMF(t, namf.ClientOptions{}, map[string]string{"DELETE": "500 "})
	var err error
	for range 20 {
		err = namfSubscribe(t, client)
	}
	if len(a.subscriptions) > 8 || !strings.Contains(fmt.Sprint(err), "may still hold") || client.Close() == nil {
		t.Error(a.holds(), err)
	}
}
