package namf

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

var (
	plmn = cells.PLMN{0x00, 0xf1, 0x10}
	gnb  = cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	key  = dedupe.Key{MessageID: 4352, Serial: 12289}
	// Only its first two octets mean anything here; the rest tempts a reader of text.
	pdu = "\x00\x33\r\n--\xff\x00\r\n"

	transfer = Transfer{
		Key: key, PDU: []byte(pdu), TAIs: []cells.TAI{{PLMN: plmn, TAC: 0xab}}, RAT: new(cells.EUTRA),
		Nodes: []cells.NodeID{gnb}, SendRANResponse: true, OMCID: "omc-1", NFID: nfID,
	}
	notice = Notification{SubscriptionID: "7", Class: ClassResponses, Node: &gnb, Key: key, PDU: []byte(pdu), EmptyNodes: []cells.NodeID{gnb}, CorrelationID: "c"}
)

// The documents are written from the OpenAPI of TS 29.518.
const (
	nfID         = "4947a69a-f61b-4bc1-b9da-47c9c5d14b64"
	gnbText      = `{"plmnId":{"mcc":"001","mnc":"01"},"gNbId":{"bitLength":24,"gNBValue":"000001"}}`
	pwsText      = `"messageIdentifier":4352,"serialNumber":12289,"pwsContainer":{"ngapMessageType":51,"ngapData":{"contentId":"pdu"}}`
	transferText = `{"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"0000ab"}],"ratSelector":"E-UTRA","globalRanNodeList":[` + gnbText +
		`],"n2Information":{"n2InformationClass":"PWS","pwsInfo":{` + pwsText + `,"sendRanResponse":true,"omcId":"omc-1","nfId":"` + nfID + `"}},"supportedFeatures":"40"}`
	noticeText = `{"n2NotifySubscriptionId":"7","n2InfoContainer":{"n2InformationClass":"PWS-BCAL","pwsInfo":{` + pwsText +
		`,"bcEmptyAreaList":[` + gnbText + `]}},"ranNodeId":` + gnbText + `,"notifCorrelationId":"c"}`
	subscriptionText = `{"n2InformationClass":"PWS-RF","n2NotifyCallbackUri":"http://127.0.0.1:1/pws","globalRanNodeList":[` + gnbText +
		`],"nfId":"` + nfID + `","supportedFeatures":"40"}`
	resultText = `{"result":"N2_INFO_TRANSFER_INITIATED","pwsRspData":{"ngapMessageType":51,"serialNumber":12289,"messageIdentifier":4352,` +
		`"unknownTaiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"0000ab"}],"n2PwsSubMissInd":true}}`

	relatedType = `multipart/related; boundary=pwsim-boundary; type="application/json"`
	jsonHead    = "Content-Type: application/json\r\n\r\n"
	pduHead     = "Content-Type: application/vnd.3gpp.ngap\r\nContent-Id: pdu\r\n\r\n"
)

func related(parts ...string) body {
	return body{relatedType, []byte("--pwsim-boundary\r\n" + strings.Join(parts, "\r\n--pwsim-boundary\r\n") + "\r\n--pwsim-boundary--\r\n")}
}

// inspected gives a reader of requests the form of the others.
func inspected[T any](read func(body, *inspection) (T, error)) func(body) (T, error) {
	return func(b body) (T, error) { return read(b, &inspection{}) }
}

func writePlainResult(r TransferResult) body { return writeResult(r, "") }

func bothWays[T any](t *testing.T, value T, wire body, write func(T) body, read func(body) (T, error)) {
	t.Helper()
	if got := write(value); got.contentType != wire.contentType || string(got.data) != string(wire.data) {
		t.Errorf("wrote %s\n%q\nwant %s\n%q", got.contentType, got.data, wire.contentType, wire.data)
	}
	got, err := read(wire)
	if diff := cmp.Diff(value, got); err != nil || diff != "" {
		t.Errorf("read: %v\n%s", err, diff)
	}
}

func TestBodies(t *testing.T) {
	bothWays(t, transfer, related(jsonHead+transferText, pduHead+pdu), writeTransfer, inspected(readTransfer))
	bothWays(t, notice, related(jsonHead+noticeText, pduHead+pdu), writeNotification, inspected(readNotification))
	bothWays(t, Subscription{Class: ClassIndications, Callback: "http://127.0.0.1:1/pws", Nodes: transfer.Nodes, NFID: nfID},
		body{jsonType, []byte(subscriptionText)}, writeSubscription, inspected(readSubscription))
	bothWays(t, TransferResult{Key: key, Procedure: 51, UnknownTAIs: transfer.TAIs, NoSubscription: true},
		body{jsonType, []byte(resultText)}, writePlainResult, readResult)
}

func TestNodeIdentities(t *testing.T) {
	for text, node := range map[string]cells.NodeID{
		`"gNbId":{"bitLength":22,"gNBValue":"3fffff"}`:   {Bits: 22, ID: 1<<22 - 1},
		`"gNbId":{"bitLength":25,"gNBValue":"0000012"}`:  {Bits: 25, ID: 0x12},
		`"gNbId":{"bitLength":32,"gNBValue":"00000001"}`: {Bits: 32, ID: 1},
		`"ngeNbId":"MacroNGeNB-34b89"`:                   {RAT: cells.EUTRA, Bits: 20, ID: 0x34b89},
		`"ngeNbId":"SMacroNGeNB-00001"`:                  {RAT: cells.EUTRA, Bits: 18, ID: 1},
		`"ngeNbId":"LMacroNGeNB-000001"`:                 {RAT: cells.EUTRA, Bits: 21, ID: 1},
	} {
		node.PLMN = cells.PLMN{0x13, 0x40, 0x01}
		bothWays(t, node, body{jsonType, []byte(`{"plmnId":{"mcc":"310","mnc":"410"},` + text + "}")},
			func(n cells.NodeID) body { return jsonBody(writeNode(n)) },
			func(b body) (cells.NodeID, error) {
				var j nodeJSON
				if err := json.Unmarshal(b.data, &j); err != nil {
					return cells.NodeID{}, err
				}
				return j.read()
			})
	}
}

func TestTransferAsClientsWriteIt(t *testing.T) {
	plain := related(jsonHead+transferText, pduHead+pdu)
	for name, b := range map[string]body{
		"PDU first":      related(pduHead+pdu, jsonHead+transferText),
		"header case":    related("CONTENT-TYPE: Application/JSON; charset=utf-8\r\n\r\n"+transferText, "content-id: pdu\r\n\r\n"+pdu),
		"angle brackets": related(jsonHead+transferText, "Content-ID: <pdu>\r\n\r\n"+pdu),
		"further part":   related(jsonHead+transferText, "Content-Id: other\r\n\r\nx", pduHead+pdu),
		"unquoted type":  {"Multipart/Related; type=application/json; boundary=\"pwsim-boundary\"", plain.data},
		"preamble":       {relatedType, append([]byte("ignore this\r\n"), plain.data...)},
		"short TAC":      related(jsonHead+strings.Replace(transferText, "0000ab", "00AB", 1), pduHead+pdu),
		"unknown field":  related(jsonHead+`{"other":"1",`+transferText[1:], pduHead+pdu),
	} {
		got, err := readTransfer(b, nil)
		if diff := cmp.Diff(transfer, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestPDUMayHoldTheBoundary(t *testing.T) {
	want := Transfer{PDU: []byte("\r\n--pwsim-boundary--\r\n")}
	if got, err := readTransfer(writeTransfer(want), nil); err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %q, %v", got.PDU, err)
	}
}

func TestBadTransfers(t *testing.T) {
	with := func(old, changed string) body {
		return related(jsonHead+strings.Replace(transferText, old, changed, 1), pduHead+pdu)
	}
	whole := with("", "")
	for want, b := range map[string]body{
		"415 Content-Type is":                               {"text/plain", whole.data},
		"400 INVALID_MSG_FORMAT: multipart body: the Cont":  {"multipart/related", whole.data},
		"400 INVALID_MSG_FORMAT: multipart body: a part":    {relatedType, whole.data[:len(whole.data)-24]},
		"400 INVALID_MSG_FORMAT: multipart body: no part":   related(pduHead + pdu),
		"400 INVALID_MSG_FORMAT: multipart body: two parts": related(jsonHead+transferText, pduHead+pdu, pduHead+pdu),
		"400 INVALID_MSG_FORMAT: JSON: the value n2Informa": with("4352", "65536"),
		"400 MANDATORY_IE_MISSING: the PDU is missing":      {jsonType, []byte(transferText)},
		"400 MANDATORY_IE_MISSING: n2Information is":        with("n2Information", "other"),
		"400 MANDATORY_IE_MISSING: pwsInfo needs both":      with("serialNumber", "other"),
		"400 MANDATORY_IE_INCORRECT: n2InformationClass":    with(`"PWS"`, `"NRPPa"`),
		"400 MANDATORY_IE_INCORRECT: ngapMessageType is 32": with(":51", ":32"),
		"400 OPTIONAL_IE_INCORRECT: taiList[0]: tac":        with("0000ab", "1"),
		"400 OPTIONAL_IE_INCORRECT: taiList[0]: plmnId":     with(`"01"`, `"1"`),
		"400 OPTIONAL_IE_INCORRECT: ratSelector":            with("E-UTRA", "LTE"),
		"400 OPTIONAL_IE_INCORRECT: globalRanNodeList is":   with(gnbText, ""),
		"400 OPTIONAL_IE_INCORRECT: globalRanNodeList[0]":   with(":24", ":40"),
		"413 the JSON has more than":                        with(gnbText, strings.Repeat("0,", maxValues)+"0"),
	} {
		_, err := readTransfer(b, nil)
		if p, ok := errors.AsType[*Problem](err); !ok || !strings.HasPrefix(fmt.Sprint(p.Status, " ", p), want) {
			t.Errorf("got %v, want %s...", err, want)
		}
	}
}

func stable[T any](t *testing.T, b body, read func(body) (T, error), write func(T) body) {
	first, err := read(b)
	if err != nil {
		return
	}
	second, err := read(write(first))
	if diff := cmp.Diff(first, second); err != nil || diff != "" {
		t.Fatalf("what was read does not survive writing: %v\n%s", err, diff)
	}
}

func FuzzBodies(f *testing.F) {
	for _, b := range []body{
		writeTransfer(transfer), writeNotification(notice), {jsonType, []byte(subscriptionText)}, {jsonType, []byte(resultText)},
		related("Content-ID: <pdu>\r\n\r\n"+pdu, jsonHead+strings.Replace(transferText, `"gNbId":`, `"ngeNbId":"MacroNGeNB-00001","x":`, 1)),
	} {
		f.Add(b.contentType, b.data)
	}
	f.Fuzz(func(t *testing.T, contentType string, data []byte) {
		b := body{contentType, data}
		stable(t, b, inspected(readTransfer), writeTransfer)
		stable(t, b, inspected(readNotification), writeNotification)
		stable(t, b, inspected(readSubscription), writeSubscription)
		stable(t, b, readResult, writePlainResult)
		if text := refusal("x", 400, b).Error(); strings.ContainsAny(text, "\x1b\n") {
			t.Fatalf("a finding can steer a terminal: %q", text)
		}
	})
}
