package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

var (
	home   = cells.PLMN{0x00, 0xf1, 0x10}
	slice1 = []cells.Slice{{SST: 1}}
)

// rig is a Source whose nodes run in virtual time.
type rig struct {
	t        testing.TB
	nodes    []*ran.Node
	counters ran.Counters
	now      time.Duration
	sent     []byte // the latest message
}

func (r *rig) Dial(int)                {}
func (r *rig) Hangup(int)              {}
func (r *rig) Send(_ int, pdu []byte)  { r.sent = pdu }
func (r *rig) Counters() *ran.Counters { return &r.counters }

func (r *rig) Each(read func(*ran.Node)) {
	for _, n := range r.nodes {
		read(n)
	}
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// gNB has cells 1 to n, each in the tracking area of its own number.
func gNB(name string, n int) ran.NodeConfig {
	config := ran.NodeConfig{Name: name, ID: cells.NodeID{PLMN: home, Bits: 24, ID: 1}, Slices: slice1}
	for id := 1; id <= n; id++ {
		config.Cells = append(config.Cells, cells.Cell{ID: cells.ID(id), TAC: cells.TAC(id)})
	}
	return config
}

// newRig starts nodes, and sets up the links of those that speak NGAP.
func newRig(t testing.TB, configs ...ran.NodeConfig) *rig {
	r := &rig{t: t}
	for i, config := range configs {
		n, err := ran.NewNode(config, []string{ran.AMF{MME: config.ID.ENB}.Role()}, 0, r, ran.NodeOptions{Counters: &r.counters})
		r.must(err)
		if r.nodes = append(r.nodes, n); !config.ID.ENB {
			n.Advance(0)
			n.Connected(0, 0)
			r.tell(i, &ap.SetupResponse{Name: "a", GUAMIs: []ap.GUAMI{{PLMN: home}}, PLMNs: []ap.PLMNSlices{{PLMN: home, Slices: slice1}}})
		}
	}
	return r
}

func (r *rig) tell(node int, m ap.Message) {
	r.t.Helper()
	pdu, err := ngap.Encode(m)
	r.must(err)
	r.nodes[node].Receive(r.now, 0, pdu)
}

func (r *rig) wait(d time.Duration) {
	r.now += d
	r.Each(func(n *ran.Node) { n.Advance(r.now) })
}

func testKey(serial dedupe.Serial) dedupe.Key { return dedupe.Key{MessageID: 4380, Serial: serial} }

// endless is a concurrent warning that repeats until it is cancelled.
func endless(serial dedupe.Serial, period uint32) *warning.Request {
	return &warning.Request{Key: testKey(serial), Period: period, Concurrent: true, DCS: new(uint8(0x0f)), Content: make([]byte, 84)}
}

func serve(c *Collector, header http.Header) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
	request.Header = header
	c.Handler().ServeHTTP(response, request)
	return response
}

func scrape(c *Collector) string { return serve(c, nil).Body.String() }

// linesOf returns the lines of one metric, without its name.
func linesOf(text, metric string) (lines []string) {
	for line := range strings.Lines(text) {
		if rest, found := strings.CutPrefix(line, metric+"{"); found {
			lines = append(lines, "{"+strings.TrimSpace(rest))
		}
	}
	return lines
}
