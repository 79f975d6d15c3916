package conformance

import (
	"encoding/hex"
	"net/http"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func routes(change func(*transfer)) traits {
	return traits{transfer: func(_ *testAMF, t *transfer) { change(t) }}
}

func notifies(change func(*notice)) traits { return traits{notify: change} }

// replies changes the answers to one operation that have this status.
func replies(operation string, status int, change func(*reply)) traits {
	return traits{reply: func(r *reply) {
		if r.operation == operation && r.status == status {
			change(r)
		}
	}}
}

func results(change func(data object)) traits {
	return replies("transfer", 200, func(r *reply) { change(member(r.json, "pwsRspData")) })
}

// alters changes one type of request on its way to the nodes.
func alters[M ap.Message](change func(M)) traits {
	return traits{toNode: func(pdu []byte) [][]byte {
		if m, ok := testenv.Must(ngap.Decode(pdu)).(M); ok {
			change(m)
			pdu = testenv.Must(ngap.Encode(m))
		}
		return [][]byte{pdu}
	}}
}

// hears handles one type of message from the nodes, and reports true if that is all.
func hears[M ap.Message](do func(*testAMF, *testNode, M) bool) traits {
	return traits{fromNode: func(a *testAMF, n *testNode, m ap.Message) bool {
		wanted, ok := m.(M)
		return ok && do(a, n, wanted)
	}}
}

func drops[M ap.Message]() traits { return hears(func(*testAMF, *testNode, M) bool { return true }) }

// fronted answers every request whose path has this part.
func fronted(part string, r *reply) traits {
	return traits{front: func(_ *testAMF, w http.ResponseWriter, request *http.Request) bool {
		if !strings.Contains(request.URL.Path, part) {
			return false
		}
		r.write(w)
		return true
	}}
}

func refusesSetup(when func(*ap.SetupRequest) bool) traits {
	return hears(func(_ *testAMF, n *testNode, m *ap.SetupRequest) bool {
		if when(m) {
			refuseSetup(n)
		}
		return when(m)
	})
}

// refusesClasses answers subscriptions to these classes with a status.
func refusesClasses(status int, classes string) traits {
	var amf *testAMF
	return traits{
		front: func(a *testAMF, _ http.ResponseWriter, _ *http.Request) bool {
			a.mu.Lock()
			defer a.mu.Unlock()
			amf = a
			return false
		},
		reply: func(r *reply) {
			if last := len(amf.subscribers) - 1; r.operation == "subscribe" && strings.Contains(classes, amf.subscribers[last].Class+" ") {
				amf.subscribers, *r = amf.subscribers[:last], *problem(status, "UNSPECIFIED")
			}
		},
	}
}

const withoutResponses = "empty-area empty-area-warning response-only-if-asked"

func rightAMFs() map[string]trial {
	return map[string]trial{
		"plain":   {finding: "43 passed, 0 failed, 0 not supported\n"},
		"merging": {traits: traits{merges: true}, finding: "came in 1 notification"},
		"TLS":     {traits: traits{tls: true}},
		"one TAC": {oneTAC: true, finding: "no node in a second TAC"},
		"no ng-eNB": {
			traits: refusesSetup(func(m *ap.SetupRequest) bool { return m.Node.RAT != cells.NR }), unsupported: "ng-enb-setup", finding: "(no ng-eNB)",
		},
		"forwards no responses": {
			traits:      notifies(func(n *notice) { n.dropped = n.class == "PWS-BCAL" }),
			unsupported: "warning-response cancel-response", notRun: withoutResponses,
		},
		"forbids subscribing to responses": {
			traits: refusesClasses(403, "PWS-BCAL "), unsupported: "subscribe-responses", notRun: "warning-response cancel-response " + withoutResponses,
		},
		"Release 15": {
			unsupported: "nodes-before-tais unknown-tai refusal-cause empty-area empty-area-warning notify-redirect notify-correlation subscription-missing",
			traits: traits{
				merges: true, ignoresRedirects: true,
				transfer: func(_ *testAMF, t *transfer) {
					if t.TAIs != nil {
						t.Nodes = nil
					}
				},
				notify: func(n *notice) { delete(n.info(), "bcEmptyAreaList"); delete(n.json, "notifCorrelationId") },
				reply: func(r *reply) {
					delete(r.json, "supportedFeatures")
					delete(member(r.json, "pwsRspData"), "unknownTaiList")
					delete(member(r.json, "pwsRspData"), "n2PwsSubMissInd")
					if r.status == 403 {
						r.json = object{"error": r.json["error"], "pwdErrorInfo": object{"namfCause": 0}}
					}
				},
			},
		},
		"Release 16": {unsupported: "empty-area-warning", traits: notifies(func(n *notice) {
			if n.pdu[1] == 51 {
				delete(n.info(), "bcEmptyAreaList")
			}
		})},
		"unknown TAIs only for a cancel": {finding: "reported for a cancel", traits: results(func(data object) {
			if data["ngapMessageType"] == uint8(51) {
				delete(data, "unknownTaiList")
			}
		})},
		"accepts unserved TAIs": {
			unsupported: "transfer-refusal", notRun: "refusal-cause",
			traits: routes(func(t *transfer) {
				if len(t.TAIs) == 1 && t.TAIs[0]["tac"] == "fffffd" {
					t.TAIs, t.Nodes = nil, []object{}
				}
			}),
		},
		"behind a proxy": {traits: replies("transfer", 403, func(r *reply) { *r = *problem(403, "UNSPECIFIED") }), unsupported: "refusal-cause"},
		"other MIME spelling": {traits: notifies(func(n *notice) {
			n.contentID, n.contentType = "<n2>", `Multipart/Related;TYPE="application/json";boundary="b"`
		})},
		"redirecting": {traits: traits{front: func(_ *testAMF, w http.ResponseWriter, r *http.Request) bool {
			rest, moved := strings.CutPrefix(r.URL.Path, "/moved")
			if r.URL.Path = rest; !moved {
				(&reply{status: 307 + len(rest)%2, location: "/moved" + rest}).write(w)
			}
			return !moved
		}}},
	}
}

func wrongAMFs() map[string]trial {
	ignoresTAIs := routes(func(t *transfer) {
		if len(t.TAIs) == 1 {
			t.TAIs = nil
		}
	})
	relayed := map[string]bool{}
	return map[string]trial{
		"serves one of two TACs": {
			traits: refusesSetup(func(m *ap.SetupRequest) bool { return m.TAs[0].TAC == 8 }), fails: "ng-setup", finding: "gnb-3: NG Setup refused",
		},
		"ignores updates": {traits: drops[*ap.RANConfigUpdate](), fails: "ran-configuration-update"},
		"objects to a reset": {fails: "ng-reset", finding: "Error Indication", traits: hears(func(_ *testAMF, n *testNode, _ *ap.Reset) bool {
			n.send(&ap.ErrorIndication{Cause: &ap.CauseSemantic})
			return true
		})},
		"accepts any PLMN": {fails: "unknown-plmn", traits: hears(func(_ *testAMF, _ *testNode, m *ap.SetupRequest) bool {
			m.Node.PLMN = testPLMN
			return false
		})},
		"garbles NGAP": {fails: "ngap-encoding", traits: hears(func(_ *testAMF, n *testNode, _ *ap.Reset) bool {
			_ = n.conn.Send([]byte{0x00, 0x01, 0x40, 0x03, 0x00, 0x00, 0x09}) // an AMF Status Indication that is cut short
			return false
		})},

		"no Location":       {traits: replies("subscribe", 201, func(r *reply) { r.location = "" }), fails: "subscribe subscribe-responses", finding: "Location"},
		"wrong Location":    {traits: replies("subscribe", 201, func(r *reply) { r.location += "x" }), fails: "subscribe subscribe-responses"},
		"knows only PWS":    {traits: refusesClasses(400, "PWS-RF PWS-BCAL "), fails: "subscribe", finding: "class PWS is accepted"},
		"breaks on BCAL":    {traits: refusesClasses(500, "PWS-BCAL "), fails: "subscribe-responses"},
		"keeps notifying":   {traits: traits{keepsNotifying: true}, fails: "unsubscribe"},
		"deletes with 200":  {traits: replies("unsubscribe", 204, func(r *reply) { r.status = 200 }), fails: "unsubscribe"},
		"deletes anything":  {traits: replies("unsubscribe", 404, func(r *reply) { *r = reply{status: 204} }), fails: "unsubscribe-unknown"},
		"wrong 404":         {traits: replies("unsubscribe", 404, func(r *reply) { r.json["cause"] = "CONTEXT_NOT_FOUND" }), fails: "unsubscribe-unknown"},
		"one subscriber":    {traits: traits{oneSubscriber: true}, fails: "every-subscriber"},
		"202":               {traits: replies("transfer", 200, func(r *reply) { r.status = 202 }), fails: "transfer-answer"},
		"JSON as text":      {traits: replies("transfer", 200, func(r *reply) { r.contentType = "text/plain" }), fails: "transfer-answer"},
		"private 200":       {traits: replies("transfer", 200, func(r *reply) { r.json = object{"ok": 1} }), fails: "transfer-answer", finding: `{"ok":1}`},
		"wrong echo":        {traits: results(func(d object) { d["serialNumber"] = 1 }), fails: "transfer-answer"},
		"wrong case":        {traits: results(func(d object) { d["SerialNumber"] = d["serialNumber"]; delete(d, "serialNumber") }), fails: "transfer-answer"},
		"always code 51":    {traits: results(func(d object) { d["ngapMessageType"] = 51 }), fails: "cancel-answer"},
		"empty TAI list":    {traits: results(func(d object) { d["unknownTaiList"] = []object{} }), fails: "unknown-tai"},
		"always misses":     {traits: results(func(d object) { d["n2PwsSubMissInd"] = true }), fails: "subscription-missing"},
		"refuses with 422":  {traits: replies("transfer", 403, func(r *reply) { r.status = 422 }), fails: "transfer-refusal"},
		"unwrapped refusal": {traits: replies("transfer", 403, func(r *reply) { r.json = member(r.json, "error") }), fails: "transfer-refusal"},
		"wrong namfCause":   {traits: replies("transfer", 403, func(r *reply) { member(r.json, "pwsErrorInfo")["namfCause"] = 12 }), fails: "refusal-cause"},
		"wrong unknown TAI": {fails: "unknown-tai", traits: results(func(d object) {
			d["unknownTaiList"] = []object{{"plmnId": object{"mcc": "208", "mnc": "93"}, "tac": "000007"}}
		})},

		"drops an IE": {traits: alters(func(m *warning.Request) { m.Coordinates = nil }), fails: "warning-unchanged", finding: "first differing"},
		"repeats": {fails: "warning-unchanged", finding: "2 times", traits: traits{toNode: func(pdu []byte) [][]byte {
			if pdu[1] == 51 {
				return [][]byte{pdu, pdu}
			}
			return [][]byte{pdu}
		}}},
		"relays nothing":  {traits: traits{toNode: func([]byte) [][]byte { return nil }}, fails: "warning-unchanged"},
		"widens a cancel": {traits: alters(func(m *warning.Cancel) { m.Area = cells.Area{} }), fails: "cancel-unchanged"},
		"ignores TAIs":    {traits: ignoresTAIs, fails: "route-by-tai", finding: "also reached gnb-3"},
		"ignores its TAI": {traits: ignoresTAIs, oneTAC: true, fails: "route-by-tai", finding: "which no node serves"},
		"reads one TAI":   {traits: routes(func(t *transfer) { t.TAIs = t.TAIs[:min(len(t.TAIs), 1)] }), fails: "route-by-tai", finding: "with two TAIs"},
		"ignores the RAT": {traits: routes(func(t *transfer) { t.RAT = "" }), fails: "route-by-rat"},
		"ignores nodes":   {traits: routes(func(t *transfer) { t.Nodes = nil }), fails: "route-by-node reload-one-node"},
		"loses nodes beside TAIs": {fails: "nodes-before-tais", traits: routes(func(t *transfer) {
			if t.TAIs != nil && t.Nodes != nil {
				t.Nodes = []object{}
			}
		})},
		"swallows a known key": {fails: "reload-one-node", finding: "the reload:", traits: routes(func(t *transfer) {
			key, _ := ngap.PeekKey(t.pdu)
			if t.pdu[1] == 51 && relayed[key.String()] {
				t.Nodes = []object{}
			}
			relayed[key.String()] = true
		})},

		"always notifies": {traits: routes(func(t *transfer) { t.Info.PWS.Respond = true }), fails: "response-only-if-asked subscription-missing"},
		"drops Failure":   {traits: drops[*warning.Failure](), fails: "failure-indication"},
		"drops Restart":   {traits: drops[*warning.Restart](), fails: "restart-indication"},
		"alters Restart":  {traits: hears(func(_ *testAMF, _ *testNode, m *warning.Restart) bool { m.TAIs[0].TAC++; return false }), fails: "restart-indication"},
		"loses a node's cells": {fails: "warning-response", traits: hears(func(_ *testAMF, n *testNode, m *warning.Response) bool {
			return n.id.ID == DefaultFirstID+1 && len(m.Completed.Groups) > 0
		})},
		"loses counts": {fails: "cancel-response", traits: hears(func(_ *testAMF, _ *testNode, m *warning.CancelResponse) bool {
			for _, group := range m.Cancelled.Groups {
				group.Cells[0].Broadcasts = 0
			}
			return false
		})},
		"names the wrong empty node": {fails: "empty-area empty-area-warning", traits: notifies(func(n *notice) {
			if n.info()["bcEmptyAreaList"] != nil {
				n.info()["bcEmptyAreaList"] = []object{(&testNode{id: cells.NodeID{ID: DefaultFirstID}}).json()}
			}
		})},

		"claims redirects":  {traits: traits{ignoresRedirects: true}, fails: "notify-redirect", finding: "ES3XX"},
		"HTTP/1.1":          {traits: traits{notifiesOverHTTP1: true}, fails: "notify-http2"},
		"no type":           {traits: notifies(func(n *notice) { n.contentType = "multipart/related; boundary=b" }), fails: "notify-multipart"},
		"binary first":      {traits: notifies(func(n *notice) { n.binaryFirst = true }), fails: "notify-multipart"},
		"octet-stream":      {traits: notifies(func(n *notice) { n.ngapType = "application/octet-stream" }), fails: "notify-multipart"},
		"other Content-Id":  {traits: notifies(func(n *notice) { n.contentID = "other" }), fails: "notify-multipart"},
		"not closed":        {traits: notifies(func(n *notice) { n.closing = "--b\r\n" }), fails: "notify-multipart"},
		"class PWS":         {traits: notifies(func(n *notice) { member(n.json, "n2InfoContainer")["n2InformationClass"] = "PWS" }), fails: "notify-class"},
		"no procedure":      {traits: notifies(func(n *notice) { delete(member(n.info(), "pwsContainer"), "ngapMessageType") }), fails: "notify-procedure-code"},
		"other id":          {traits: notifies(func(n *notice) { n.json["n2NotifySubscriptionId"] = "9" }), fails: "notify-subscription"},
		"other correlation": {traits: notifies(func(n *notice) { n.json["notifCorrelationId"] = "9" }), fails: "notify-correlation"},
		"no key in indications": {fails: "notify-key", traits: notifies(func(n *notice) {
			if n.class == "PWS-RF" {
				delete(n.info(), "serialNumber")
			}
		})},
		"four faults": {fails: "notify-class notify-key notify-procedure-code notify-multipart", traits: notifies(func(n *notice) {
			member(n.json, "n2InfoContainer")["n2InformationClass"] = map[string]string{"PWS-RF": "PWS-BCAL", "PWS-BCAL": "PWS-RF"}[n.class]
			delete(n.info(), "messageIdentifier")
			member(n.info(), "pwsContainer")["ngapMessageType"] = 99
			n.binaryFirst, n.contentType = true, "multipart/mixed; boundary=b"
		})},

		"silent on Namf": {fails: "namf-reachable", finding: "no answer from", traits: traits{front: func(_ *testAMF, _ http.ResponseWriter, r *http.Request) bool {
			<-r.Context().Done()
			return true
		}}},
		"silent on N2": {traits: drops[*ap.SetupRequest](), fails: "ng-setup", finding: "no answer to NG Setup"},
		"200 for all":  {traits: fronted("", &reply{status: 200, json: object{}}), fails: "subscribe subscribe-responses transfer-answer warning-unchanged"},
		"dies of a Failure": {
			traits: hears(func(a *testAMF, _ *testNode, _ *warning.Failure) bool { a.die(); return true }), fails: "stays-up", finding: "during failure-indication",
		},
		"freezes on a cancel": {
			traits: traits{transfer: func(a *testAMF, t *transfer) { a.frozen = t.pdu[1] == 32 }}, fails: "stays-up", finding: "during cancel-unchanged",
		},
		"freezes on a Restart": {
			traits: hears(func(a *testAMF, _ *testNode, _ *warning.Restart) bool { a.frozen = true; return true }), noSBI: true,
			fails: "stays-up", finding: "during indications-accepted",
		},
		"transfers hang": {fails: "stays-up", finding: "NonUeN2MessageTransfer: no answer", traits: traits{front: func(a *testAMF, _ http.ResponseWriter, r *http.Request) bool {
			a.mu.Lock()
			hangs := len(a.pdus) > 5 && r.Method == http.MethodPost
			a.mu.Unlock()
			if hangs {
				<-r.Context().Done()
			}
			return hangs
		}}},
		"earthquake":  {traits: earthquake(), fails: "only-asked-warnings", finding: "in place of the suite's"},
		"drops area":  {traits: alters(func(m *warning.Request) { m.Area = cells.Area{} }), fails: "only-asked-warnings", finding: "for every cell"},
		"drops CWM":   {traits: alters(func(m *warning.Request) { m.Concurrent = false }), fails: "only-asked-warnings", finding: "replacing what is on air"},
		"cancels all": {traits: alters(func(m *warning.Cancel) { m.All = true }), fails: "only-asked-warnings", finding: "cancels all warnings"},
	}
}

// earthquakePDU is what a fork of Open5GS was seen to send for any transfer.
var earthquakePDU = testenv.Must(hex.DecodeString("0033007a000006002300021100005f00020040005700020005002f000203e70014000101007b005600530102030405060708090a0b0c0d0e0f" +
	"101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f5051525354"))

func earthquake() traits {
	return traits{toNode: func([]byte) [][]byte { return [][]byte{earthquakePDU} }}
}

// unableAMFs do nothing wrong that the suite can see, and still do not pass.
func unableAMFs() map[string]trial {
	objects := fronted("non-ue-n2", &reply{status: 501, json: object{}})
	objects.fromNode = hears(func(_ *testAMF, n *testNode, _ *warning.Restart) bool {
		n.send(&ap.ErrorIndication{Cause: &ap.CauseSemantic})
		return true
	}).fromNode
	const operations = "subscribe subscribe-responses transfer-answer"
	return map[string]trial{
		"no --sbi":         {noSBI: true, finding: "8 passed, 0 failed, 0 not supported, 1 not run"},
		"501":              {traits: objects, unsupported: operations + " indications-accepted", finding: "501 Not Implemented"},
		"no such routes":   {traits: fronted("non-ue-n2", &reply{status: 404}), unsupported: operations},
		"no subscriptions": {traits: fronted(base+"/subscriptions", &reply{status: 501}), unsupported: "subscribe subscribe-responses"},
		"mistyped URL":     {path: "/typo", unclear: operations, finding: "check --sbi"},
		"another server":   {traits: fronted("", &reply{status: 501}), unclear: operations},
		"wants a token":    {traits: fronted("", &reply{status: 401}), unclear: operations, finding: "check the token"},
		"leads elsewhere":  {traits: fronted("", &reply{status: 307, location: "http://127.0.0.2:1/"}), unclear: "namf-reachable"},
		"cannot call back": {
			traits: notifies(func(n *notice) { n.dropped = true }), unsupported: "warning-response cancel-response", unclear: "failure-indication restart-indication",
		},
		"reloads a real warning": {unclear: "only-asked-warnings", finding: "another sender's", traits: hears(func(_ *testAMF, n *testNode, _ *warning.Restart) bool {
			_ = n.conn.Send(earthquakePDU) // the suite reports a loss
			return true
		})},
	}
}
