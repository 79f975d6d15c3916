package namf

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// service takes everything, unless it has a problem.
type service struct {
	problem error
	taken   int
}

func (s *service) Transfer(context.Context, Transfer) (TransferResult, error) {
	s.taken++
	return TransferResult{}, s.problem
}

func (s *service) Subscribe(context.Context, Subscription) (string, error) {
	s.taken++
	return "7", s.problem
}

func (s *service) Unsubscribe(context.Context, string) error { return s.problem }

func post(h Handler, path string, b body, version int) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodPost, path, strings.NewReader(string(b.data))), httptest.NewRecorder()
	r.Header.Set("Content-Type", b.contentType)
	r.ProtoMajor = version
	h.ServeHTTP(w, r)
	return w
}

func TestDeparturesAreNamedAndRefusedIfStrict(t *testing.T) {
	const enb = `{"plmnId":{"mcc":"001","mnc":"01"},"ngeNbId":"MacroNGeNB-00001"}`
	with := func(pairs ...string) body {
		return related(jsonHead+strings.NewReplacer(pairs...).Replace(transferText), pduHead+pdu)
	}
	subscribing := func(pairs ...string) body {
		return body{jsonType, []byte(strings.NewReplacer(pairs...).Replace(subscriptionText))}
	}
	nodeList, rat := `"globalRanNodeList":[`+gnbText+`],`, `"ratSelector":"E-UTRA",`
	seen := map[Rule]bool{}
	for i, c := range []struct {
		want Rule
		body body
	}{
		{"", with()},
		{"", with(nodeList, "")},
		{"", with(rat, "", gnbText, enb)},
		{"", with("omc-1", `\"TaiList\":null`)},
		{"", subscribing()},
		{RuleHTTPVersion, with()},
		{RuleContentType, body{"multipart/related; boundary=pwsim-boundary", with().data}},
		{RuleContentType, body{"multipart/related; boundary=pwsim-boundary; type=application/json", with().data}},
		{RuleContentType, related(jsonHead + subscriptionText)},
		{RulePartOrder, related(pduHead+pdu, jsonHead+transferText)},
		{RulePartType, related(jsonHead+transferText, "Content-Type: application/octet-stream\r\nContent-Id: pdu\r\n\r\n"+pdu)},
		{RuleContentID, related(jsonHead+transferText, strings.Replace(pduHead, "pdu", "<pdu>", 1)+pdu)},
		{RuleRATSelector, with(nodeList, "", rat, "")},
		{RuleMixedNodes, with(gnbText, gnbText+","+enb)},
		{RuleMessageType, with(`"ngapMessageType":51,`, "")},
		{RulePDU, related(jsonHead+transferText, pduHead+"\x20\x33")},
		{RuleTransferClass, with(`"PWS"`, `"PWS-BCAL"`)},
		{RuleSubscriptionClass, subscribing("PWS-RF", "PWS")},
		{RuleSchema, with("taiList", "TaiList")},
		{RuleSchema, with(`"E-UTRA"`, " null")},
		{RuleSchema, with("omc-1", "")},
		{RuleSchema, with("omc-1", strings.Repeat("x", 21))},
		{RuleSchema, with(nfID, "cbcf-1")},
		{RuleSchema, with(`"40"`, `"0x40"`)},
		{RuleSchema, with(`"000001"`, `"1"`)},
		{RuleSchema, with(gnbText, strings.Replace(enb, "00001", "1", 1))},
		{RuleSchema, with(`"omcId"`, `"bcEmptyAreaList":[`+gnbText+`],"omcId"`)},
		{RuleSchema, subscribing(`"nfId"`, `"anTypeList":["NR"],"nfId"`)},
	} {
		seen[c.want] = true
		path, version := transferPath, 2
		if strings.Contains(string(c.body.data), "n2NotifyCallbackUri") {
			path = subscriptionsPath
		}
		if c.want == RuleHTTPVersion {
			version = 1
		}
		for _, strict := range []bool{false, true} {
			var amf service
			var named Rule
			w := post(Handler{Service: &amf, Strict: strict, Departed: func(_ string, d Departure) { named += d.Rule }}, path, c.body, version)
			refuse := strict && c.want != ""
			if named != c.want || refuse != (amf.taken == 0) || refuse && (w.Code != 400 || !strings.Contains(w.Body.String(), "("+string(c.want)+", TS 29.518")) {
				t.Errorf("case %d, strict %t: named %q, want %q; answer %d %s", i, strict, named, c.want, w.Code, w.Body)
			}
		}
	}
	for rule := range Rules {
		if !seen[rule] {
			t.Errorf("%s has no case", rule)
		}
	}
}

func TestAnswerHasTheCommonFeatures(t *testing.T) {
	for theirs, want := range map[string]string{"40": "40", "1FFFF": "40", "3f": "0", "4": "0", "400": "0"} {
		b := body{jsonType, []byte(strings.Replace(subscriptionText, `"40"`, `"`+theirs+`"`, 1))}
		if got := post(Handler{Service: &service{}}, subscriptionsPath, b, 2).Body.String(); got != `{"n2NotifySubscriptionId":"7","supportedFeatures":"`+want+`"}` {
			t.Errorf("%s: got %s", theirs, got)
		}
	}
}

func TestRefusedTransferHasACause(t *testing.T) {
	for want, problem := range map[string]error{
		`403 application/json {"error":{"status":403,"title":"Forbidden","cause":"UNSPECIFIED"},"pwsErrorInfo":{"namfCause":4}}`: Problemf(403, CauseUnspecified, "").WithPWSCause(4),
		`"pwsErrorInfo":{"namfCause":7}}`:                                                Problemf(503, CauseCongestion, ""),
		`"pwsErrorInfo":{"namfCause":6}}`:                                                Problemf(400, CauseMissing, ""),
		`"pwsErrorInfo":{"namfCause":12}}`:                                               context.Canceled,
		`413 application/problem+json {"status":413,"title":"Request Entity Too Large"}`: Problemf(413, "", ""),
	} {
		w := post(Handler{Service: &service{problem: problem}}, transferPath, related(jsonHead+transferText, pduHead+pdu), 2)
		if got := fmt.Sprint(w.Code, " ", w.Header().Get("Content-Type"), " ", w.Body); !strings.HasSuffix(got, want) {
			t.Errorf("got %s, want ...%s", got, want)
		}
	}
}
