package release

import (
	"encoding/hex"
	"net/http"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	anyPort  = "127.0.0.1:0"
	namfRoot = "/namf-comm/v1/non-ue-n2-messages"
	linkIsUp = `"state": ?"up"`
)

// The AMF refuses the PLMN of "stranger", so that a link has trouble to show.
const twoNodes = `
amfs: [{name: a, address: "ADDRESS"}]
nodes:
  - {name: harbour, id: 1, cells: [{id: 1, tac: 1, emergency_areas: [100]}, {id: 2, tac: 1}]}
  - {name: stranger, id: 2, plmn: 999-99, cells: 1}
`

func TestNodesAndAMF(t *testing.T) {
	t.Parallel()
	amf := serve(t, "amf", "--n2", "sctp+udp://"+anyPort, "--sbi", anyPort, "--plmn", "001-01", "--response-timeout", "1m")
	n2 := amf.await(regexp.MustCompile(`(sctp\+udp://127\.0\.0\.1:\d+)\D`), func() string { return readFile(t, amf.stderr) })[1]
	network := filepath.Join(t.TempDir(), "network.yaml")
	writeFile(t, network, strings.Replace(twoNodes, "ADDRESS", n2, 1))
	nodes := serve(t, "ran", "-c", network, "--http", anyPort)
	nodes.awaitAt("/api/v1/nodes/harbour", linkIsUp)
	nodes.awaitAt("/api/v1/nodes/stranger", `"trouble"`)

	// The second cancel finds nothing, and the last two name targets that the AMF lacks.
	for _, args := range []string{
		"send --text Test --tac 1 --period 1h --broadcasts 2 --concurrent --omc-id omc",
		"cancel --tac 1", "cancel --tac 1", "cancel --tac 9", "cancel --node 9",
	} {
		pwsim(t, append(strings.Fields(args), "--sbi", amf.url, "--wait", "0")...)
	}
	routes := namfFacts(amf)
	var output []string
	traces := amf.await(regexp.MustCompile(`(.*\n){10}`), func() string { return readFile(t, amf.stdout) })[0]
	for _, trace := range lines(traces) {
		output = append(output, fieldFacts(t, "amf trace", trace)...)
	}
	status := []string{"status", "--json", "--http", strings.TrimPrefix(nodes.url, "http://")}
	for _, args := range []string{"", "harbour", "--id 4380 --serial 0x3000"} {
		document := pwsim(t, slices.Concat(status, strings.Fields(args))...)
		output = append(output, fieldFacts(t, strings.TrimSpace("status --json "+args), document)...)
	}
	routes = slices.Concat(routes, statusFacts(nodes, "harbour"),
		nodes.call("GET /api/v1/nodes/harbour?message_id=4380&serial=0x3000", "", ""),
		nodes.call("POST /api/v1/warnings", "no embedded AMF", `{"message_id":4380,"serial":1,"text":"x","period_seconds":1,"broadcasts":1}`),
		faultFacts(nodes, "harbour"))

	holdFacts(t, "routes-ran-amf.txt", routes)
	holdFacts(t, "metrics-ran-amf.txt", append(nodes.metricFacts(), amf.metricFacts()...))
	holdFacts(t, "json-status-trace.txt", output)
}

func namfFacts(amf *server) []string {
	t := amf.t
	pdu, err := hex.DecodeString("00330021000005002300021100005f0002300100570002003c002f00020001007d40020180") // an ETWS primary notification
	must(t, err)
	transfer := strings.Join([]string{
		"--part", "Content-Type: application/json", "",
		`{"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"000001"},{"plmnId":{"mcc":"001","mnc":"01"},"tac":"000009"}],
		"n2Information":{"n2InformationClass":"PWS","pwsInfo":{"messageIdentifier":4352,"serialNumber":12289,
		"sendRanResponse":true,"pwsContainer":{"ngapData":{"contentId":"pdu"}}}}}`,
		"--part", "Content-Type: application/vnd.3gpp.ngap", "Content-Id: pdu", "", string(pdu), "--part--", "",
	}, "\r\n")
	sent := amf.ask(http.MethodPost, namfRoot+"/transfer", "multipart/related; boundary=part", transfer)
	// The callback is the AMF itself, so that no notification can reach a stranger.
	created := amf.ask(http.MethodPost, namfRoot+"/subscriptions", "application/json",
		`{"n2InformationClass":"PWS-RF","n2NotifyCallbackUri":"`+amf.url+`/callback"}`)
	subscription := namfRoot + "/subscriptions/" + path.Base(created.header.Get("Location"))
	return slices.Concat(
		sent.facts(t, "amf POST "+namfRoot+"/transfer"),
		created.facts(t, "amf POST "+namfRoot+"/subscriptions"),
		amf.ask(http.MethodDelete, subscription, "", "").facts(t, "amf DELETE "+namfRoot+"/subscriptions/{id}"),
		amf.call("DELETE "+namfRoot+"/subscriptions/none", "", ""),
		amf.call("POST "+namfRoot+"/transfer", "empty", "{}"),
		amf.call("POST "+namfRoot+"/subscriptions", "empty", "{}"),
		amf.call("GET /metrics", "", ""))
}

func statusFacts(s *server, node string) []string {
	return slices.Concat(
		s.call("GET /", "", ""), s.call("GET /metrics", "", ""), s.call("GET /api/v1/nodes", "", ""),
		s.call("GET /api/v1/nodes/"+node, "", ""), s.call("GET /api/v1/nodes/none", "", ""),
		s.call("GET /api/v1/nodes/"+node+"?message_id=monthly-test&serial=0x7777", "", ""))
}

func faultFacts(s *server, node string) []string {
	route := "POST /api/v1/nodes/" + node + "/faults"
	return slices.Concat(
		s.call(route, "move", `{"kind":"move","cells":[1],"emergency_areas":[7]}`),
		s.call(route, "fail", `{"kind":"fail","cells":[1],"silent":true}`),
		s.call(route, "no such cell", `{"kind":"fail","cells":[99]}`),
		s.call(route, "no such kind", `{"kind":"melt"}`))
}

func TestDemoServer(t *testing.T) {
	t.Parallel()
	demo := serve(t, "demo", "--serve", "--http", anyPort)
	demo.awaitAt("/api/v1/nodes/harbour", `(?s)`+linkIsUp+`.*`+linkIsUp)
	// The demo's own story goes on meanwhile, so what it may change is held in TestNodesAndAMF.
	const key = `"message_id":4380,"serial":16,`
	routes := slices.Concat(
		demo.call("POST /api/v1/warnings", "text", `{`+key+`"text":"Test","language":"en","period_seconds":60,"broadcasts":0,
			"concurrent":true,"via":["a"],"area":{"tacs":[1]},"circles":[{"lat":53.54,"lon":9.98,"radius_metres":2000}],
			"polygons":[[[53,9],[53,10],[54,10]]]}`),
		demo.call("POST /api/v1/warnings", "ETWS", `{"message_id":4355,"serial":17,"warning_type":"test","period_seconds":0,
			"broadcasts":1,"area":{"emergency_areas":[100]}}`),
		demo.call("POST /api/v1/warnings", "empty", `{}`),
		demo.call("POST /api/v1/cancels", "one", `{`+key+`"via":["a"],"area":{"cells":["harbour/1"]}}`),
		demo.call("POST /api/v1/cancels", "all", `{"all":true}`),
		demo.call("POST /api/v1/cancels", "empty", `{}`),
		withoutWarnings(append(statusFacts(demo, "harbour"), faultFacts(demo, "harbour")...)))
	holdFacts(t, "routes-demo.txt", routes)
	holdFacts(t, "metrics-demo.txt", demo.metricFacts())
}

func TestLoadServer(t *testing.T) {
	t.Parallel()
	load := serve(t, strings.Fields("load --nodes 2 --cells 2 --rate 10 --duration 2m --timeout 1m --http "+anyPort)...)
	load.awaitAt("/metrics", `(?m)^pwsim_load_latency_seconds_count`)
	holdFacts(t, "metrics-load.txt", load.metricFacts())
	holdFacts(t, "routes-load.txt", withoutWarnings(append(statusFacts(load, "gnb-1"), faultFacts(load, "gnb-1")...)))
}

// withoutWarnings drops the fields that come and go with the traffic of the moment.
func withoutWarnings(facts []string) []string {
	return slices.DeleteFunc(facts, regexp.MustCompile(`\.(warnings|peer|trouble)\b`).MatchString)
}
