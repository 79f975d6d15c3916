package conformance

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// reply is an answer on Namf before it is written.
type reply struct {
	operation, contentType, location string
	status                           int
	json                             object
}

func problem(status int, cause string) *reply {
	return &reply{status: status, contentType: "application/problem+json", json: object{"status": status, "cause": cause}}
}

func (r *reply) write(w http.ResponseWriter) {
	if r.location != "" {
		w.Header().Set("Location", r.location)
	}
	if r.json != nil {
		w.Header().Set("Content-Type", r.contentType)
	}
	if w.WriteHeader(r.status); r.json != nil {
		_ = json.NewEncoder(w).Encode(r.json) // the suite reports a loss
	}
}

const base = "/namf-comm/v1/non-ue-n2-messages"

func (a *testAMF) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // an interrupted request is refused below
	a.mu.Lock()
	a.requests = append(a.requests, r.Method+" "+r.URL.Path)
	a.mu.Unlock()
	if a.front != nil && a.front(a, w, r) {
		return
	}
	a.mu.Lock()
	out, operation := problem(404, "RESOURCE_URI_STRUCTURE_NOT_FOUND"), ""
	switch id, isDelete := strings.CutPrefix(r.URL.Path, base+"/subscriptions/"); {
	case a.frozen || r.Context().Err() != nil:
	case r.URL.Path == base+"/transfer":
		out, operation = a.relay(r.Header.Get("Content-Type"), body), "transfer"
	case r.URL.Path == base+"/subscriptions":
		out, operation = a.subscribe(body), "subscribe"
	case isDelete:
		out, operation = problem(404, "SUBSCRIPTION_NOT_FOUND"), "unsubscribe"
		if s := a.subscribers[testenv.Must(strconv.Atoi(id))]; !s.deleted {
			out, s.deleted = &reply{status: 204}, true
		}
	case strings.HasPrefix(r.URL.Path, "/namf-comm/v1/subscriptions/"):
		out = problem(404, "SUBSCRIPTION_NOT_FOUND")
	}
	if out.operation = operation; a.reply != nil {
		a.reply(out)
	}
	frozen := a.frozen
	a.mu.Unlock()
	if frozen {
		<-r.Context().Done()
		return
	}
	out.write(w)
}

func (a *testAMF) subscribe(body []byte) *reply {
	s := &subscriber{}
	if err := json.Unmarshal(body, s); err != nil || len(s.NF) != 36 {
		a.t.Errorf("the subscription %s is not by the book: %v", body, err)
	}
	id := strconv.Itoa(len(a.subscribers))
	a.subscribers = append(a.subscribers, s)
	return &reply{
		status: 201, contentType: "application/json", location: "https://amf.invalid" + base + "/subscriptions/" + id,
		json: object{"n2NotifySubscriptionId": id, "supportedFeatures": "40"},
	}
}

type transfer struct {
	TAIs  []object `json:"taiList"`
	RAT   string   `json:"ratSelector"`
	Nodes []object `json:"globalRanNodeList"`
	Info  struct {
		Class string `json:"n2InformationClass"`
		PWS   struct {
			ID        uint16 `json:"messageIdentifier"`
			Serial    uint16 `json:"serialNumber"`
			Respond   bool   `json:"sendRanResponse"`
			NF        string `json:"nfId"`
			Container struct {
				Code uint8                      `json:"ngapMessageType"`
				Data struct{ ContentID string } `json:"ngapData"`
			} `json:"pwsContainer"`
		} `json:"pwsInfo"`
	} `json:"n2Information"`
	pdu []byte
}

// read fails the test unless the suite's transfer is by the book.
func (a *testAMF) read(contentType string, body []byte) (t transfer) {
	media, params, _ := mime.ParseMediaType(contentType)
	reader := multipart.NewReader(bytes.NewReader(body), params["boundary"])
	first := testenv.Must(reader.NextPart())
	err := json.NewDecoder(first).Decode(&t)
	second := testenv.Must(reader.NextPart())
	t.pdu = testenv.Must(io.ReadAll(second))
	key, _ := ngap.PeekKey(t.pdu)
	pws := t.Info.PWS
	for rule, kept := range map[string]bool{
		"media type":  media == "multipart/related" && params["type"] == "application/json",
		"JSON part":   err == nil && first.Header.Get("Content-Type") == "application/json",
		"NGAP part":   second.Header.Get("Content-Type") == "application/vnd.3gpp.ngap" && second.Header.Get("Content-Id") == pws.Container.Data.ContentID,
		"class":       t.Info.Class == "PWS",
		"key":         uint16(key.MessageID) == pws.ID && uint16(key.Serial) == pws.Serial && pws.Container.Code == t.pdu[1],
		"target":      t.Nodes != nil && t.pdu[1] == 51 || t.Nodes == nil && t.TAIs != nil,
		"ratSelector": (t.TAIs != nil) == (t.RAT == "NR" || t.RAT == "E-UTRA"),
		"nfId":        pws.Respond == (pws.NF != ""),
	} {
		if !kept {
			a.t.Errorf("a transfer breaks the rule for its %s: %q", rule, body)
		}
	}
	return t
}

func (t *transfer) reaches(n *testNode) bool {
	if t.Nodes != nil {
		return n.id.RAT == cells.NR && slices.ContainsFunc(t.Nodes, func(o object) bool { return member(o, "gNbId")["gNBValue"] == fmt.Sprintf("%06x", n.id.ID) })
	}
	return (t.RAT == "" || (t.RAT == "NR") == (n.id.RAT == cells.NR)) && (t.TAIs == nil || slices.ContainsFunc(t.TAIs, n.serves))
}

func (n *testNode) serves(tai object) bool { return tai["tac"] == fmt.Sprintf("%06x", uint32(n.tac)) }

func (a *testAMF) relay(contentType string, body []byte) *reply {
	t := a.read(contentType, body)
	pws, received := &t.Info.PWS, t.pdu
	data := object{"ngapMessageType": t.pdu[1], "messageIdentifier": pws.ID, "serialNumber": pws.Serial}
	if a.transfer != nil {
		a.transfer(a, &t)
	}
	unknown := slices.DeleteFunc(slices.Clone(t.TAIs), func(tai object) bool {
		return slices.ContainsFunc(a.nodes, func(n *testNode) bool { return n.serves(tai) })
	})
	if len(unknown) > 0 && len(unknown) == len(t.TAIs) {
		return &reply{status: 403, contentType: "application/json", json: object{"error": problem(403, "UNSPECIFIED").json, "pwsErrorInfo": object{"namfCause": 4}}}
	} else if len(unknown) > 0 {
		data["unknownTaiList"] = unknown
	}
	a.pdus = append(a.pdus, received)
	if pws.Respond && !slices.ContainsFunc(a.subscribers, func(s *subscriber) bool { return s.NF == pws.NF && s.Class != "PWS-RF" && !s.deleted }) {
		data["n2PwsSubMissInd"] = true
	}
	p, copies := &pending{}, [][]byte{t.pdu}
	if a.toNode != nil {
		copies = a.toNode(t.pdu)
	}
	for _, n := range a.nodes {
		if t.reaches(n) && !a.frozen {
			p.missing++
			for _, pdu := range copies {
				_ = n.conn.Send(pdu) // the suite reports a loss
			}
		}
	}
	// The procedure code stands in for the identifier, which never varies.
	if pws.Respond {
		a.pending[dedupe.Key{MessageID: dedupe.MessageID(t.pdu[1]), Serial: dedupe.Serial(pws.Serial)}] = p
	}
	return &reply{status: 200, contentType: "application/json", json: object{"result": "N2_INFO_TRANSFER_INITIATED", "pwsRspData": data}}
}

// leftBehind fails the test unless all was safe to send and nothing remains.
func (a *testAMF) leftBehind() {
	a.mu.Lock()
	defer a.mu.Unlock()
	onAir := map[dedupe.Key]bool{}
	for _, pdu := range a.pdus {
		switch m := testenv.Must(ngap.Decode(pdu)).(type) {
		case *warning.Cancel:
			delete(onAir, m.Key)
		case *warning.Request:
			foreign := slices.ContainsFunc(m.Area.Cells, func(c cells.CGI) bool {
				return (c.Identity>>cmp.Or(map[cells.RAT]int{cells.EUTRA: 8}[c.RAT], 12))-DefaultFirstID > 3
			})
			if onAir[m.Key] = true; m.Key.MessageID != 4393 || !m.Concurrent || m.WarningType != nil || len(m.Area.Cells) == 0 || foreign {
				a.t.Errorf("%s could disturb a real cell", m.Key)
			}
		}
	}
	if len(a.pdus) == 0 || len(onAir) > 0 || slices.ContainsFunc(a.subscribers, func(s *subscriber) bool { return !s.deleted }) {
		a.t.Errorf("after %d transfers, a subscription or one of %v remains", len(a.pdus), slices.Collect(maps.Keys(onAir)))
	}
}
