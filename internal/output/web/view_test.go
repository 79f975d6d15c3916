package web

import (
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/ran"
)

// describe writes each cell of a view as its outcome and whatever else is not zero.
func describe(v *view) string {
	var words []string
	for _, run := range v.Cells {
		word := outcomes[run[2]]
		if outcome(run[2]).taken() {
			word += fmt.Sprintf(":%d:%s%s", run[3], v.Links[run[4]].AMF, strings.Repeat("+copy", int(run[5])))
		}
		if state := ran.CellState(run[1]); state != ran.CellReady {
			word += "(" + state.String() + ")"
		}
		for range run[0] {
			words = append(words, word)
		}
	}
	return strings.Join(words, " ")
}

func awaitCells(t *testing.T, server *Server, want string) {
	t.Helper()
	var got string
	for end := time.Now().Add(20 * time.Second); got != want; time.Sleep(5 * time.Millisecond) {
		if got = describe(server.site.Load().buildView(nil, 0)); got != want && time.Now().After(end) {
			t.Fatalf("the cells are\n%s, not\n%s", got, want)
		}
	}
}

func TestViewTellsWhereAWarningIsAndWhyNotElsewhere(t *testing.T) {
	server := serve(t, startRun(t, sixCells()), httpguard.Policy{})
	const faults, flood = "/api/v1/nodes/harbour/faults", `"message_id":4370,"serial":16,"text":"Flood\r\nGo \u202eup","period_seconds":600,"broadcasts":5,
		"area":{"tacs":[1]},"circles":[{"lat":53.5,"lon":10,"radius_metres":2000}],"polygons":[[[53,9],[54,9],[54,10]]]`
	mustAsk(t, server, faults, `{"kind":"fail","cells":[3]}`)
	mustAsk(t, server, "/api/v1/warnings", `{`+flood+`,"via":["b"]}`)
	awaitCells(t, server, "running:1:b running:1:b refused(failed) outside-area unreached unreached")
	mustAsk(t, server, "/api/v1/warnings", `{`+flood+`,"via":["a"]}`)
	awaitCells(t, server, "running:1:b+copy running:1:b+copy refused(failed) outside-area unreached unreached")

	v := fetchView(t, server, "?cell=4")
	want := []deliveryView{{AMF: "b", Requests: 1, First: 2}, {AMF: "a", Requests: 1, Copies: 2}}
	if diff := cmp.Diff(want, v.Warning.AMFs, cmpopts.IgnoreFields(deliveryView{}, "After")); diff != "" {
		t.Error(diff)
	}
	if w := v.Warning; !strings.HasPrefix(w.Text, "Flood\nGo ") || strings.Contains(w.Text, "\u202e") || w.Kind != "presidential alert" {
		t.Errorf("%s: %q", w.Kind, w.Text)
	}
	drawn := shapes{Circles: []circle{{53.5, 10, 2000}}, Polygons: [][][2]float64{{{53, 9}, {54, 9}, {54, 10}}}}
	if near := cmpopts.EquateApprox(0, 1e-4); !cmp.Equal(drawn.Circles, v.Warning.Circles, near) || !cmp.Equal(drawn.Polygons, v.Warning.Polygons, near) {
		t.Errorf("shapes: %v %v", v.Warning.Circles, v.Warning.Polygons)
	}
	if v.Broadcasts[8] != 2 || v.Cell.Type != "ng-eNB" || !cmp.Equal(v.Links, []amfView{{"a", 2, 2, nil}, {"b", 2, 2, nil}}) {
		t.Errorf("broadcasts %v, cell %+v, links %+v", v.Broadcasts, v.Cell, v.Links)
	}

	mustAsk(t, server, faults, `{"kind":"fail","cells":[2]}`)
	mustAsk(t, server, "/api/v1/cancels", `{"message_id":4370,"serial":16}`)
	awaitCells(t, server, "cancelled:1:b+copy lost:1:b+copy(failed) refused(failed) outside-area unreached unreached")

	mustAsk(t, server, "/api/v1/warnings", `{"message_id":4380,"serial":1,"text":"x","period_seconds":0,"broadcasts":1,"area":{"cells":["ridge/2"]},"via":["a"]}`)
	awaitCells(t, server, "outside-area outside-area(failed) outside-area(failed) outside-area outside-area finished:1:a")
	if v := fetchView(t, server, "?message_id=4370&serial=16"); v.Warning.MessageID != 4370 || len(v.Warnings) != 2 || v.Warnings[0].MessageID != 4380 {
		t.Errorf("chose %+v among %+v", v.Warning, v.Warnings)
	}
}

func TestServingAgainSwapsTheFleet(t *testing.T) {
	server := serve(t, startRun(t, sixCells()), httpguard.Policy{})
	mustAsk(t, server, "/api/v1/warnings", `{"message_id":4380,"serial":1,"text":"x","period_seconds":0,"broadcasts":1,"via":["a"]}`)
	awaitCells(t, server, strings.TrimSpace(strings.Repeat("finished:1:a ", 6)))
	before := fetchView(t, server, "")

	next, at := startRun(t, sixCells()[1:]), time.UnixMilli(1e12)
	next.Sender = nil
	next.Latency = func() []LatencyPoint {
		return []LatencyPoint{{at.Add(-time.Hour), "old", 1, 1}, {at, "response", 1500 * time.Microsecond, time.Second}}
	}
	server.Serve(next)
	after := fetchView(t, server, "")
	if after.Run == before.Run || len(after.Warnings) != 0 || describe(&after) != "unreached unreached" {
		t.Errorf("after the swap: %+v", after)
	}
	if diff := cmp.Diff([]latencyView{{"response", []int64{1e12}, []float64{1.5}, []float64{1000}}}, after.Latency); diff != "" {
		t.Error(diff)
	}
	if text := mustAsk(t, server, "/ui/setup", ""); strings.Contains(text, "harbour") || strings.Contains(text, `"via"`) {
		t.Errorf("the setup is stale: %s", text)
	}
	if code, text, _ := ask(t, server, "/api/v1/cancels", `{"all":true}`); code != http.StatusConflict {
		t.Errorf("a cancel without a CBCF: %d %s", code, text)
	}
}

func TestStalledViewersHoldUpNeitherNodesNorTheAPI(t *testing.T) {
	opts := startRun(t, sixCells())
	entered, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	server := serve(t, opts, httpguard.Policy{})
	for range maxViewers {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "/ui/view", nil)
		check(t, err)
		go server.site.Load().mux.ServeHTTP(stalled{entered, release}, request)
		<-entered
	}
	if code, text, _ := ask(t, server, "/ui/view", ""); code != http.StatusServiceUnavailable {
		t.Errorf("one viewer too many: %d %s", code, text)
	}
	mustAsk(t, server, "/api/v1/warnings", `{"message_id":4380,"serial":1,"text":"x","period_seconds":0,"broadcasts":1,"via":["b"]}`)
	awaitCells(t, server, strings.TrimSpace(strings.Repeat("finished:1:b ", 6)))
	mustAsk(t, server, "/api/v1/nodes", "")
}

// stalled is a client that reads nothing.
type stalled struct{ entered, release chan struct{} }

func (stalled) Header() http.Header { return http.Header{} }
func (stalled) WriteHeader(int)     {}
func (s stalled) Write([]byte) (int, error) {
	s.entered <- struct{}{}
	<-s.release
	return 0, net.ErrClosed
}

func TestRefreshesAreBoundedEachSecond(t *testing.T) {
	var a rateLimit
	taken, start := 0, time.Unix(1e9, 0)
	for i := range 2000 {
		if a.take(start.Add(time.Duration(i) * time.Millisecond)) {
			taken++
		}
	}
	if taken != 2*maxRefreshes {
		t.Errorf("%d refreshes in two seconds", taken)
	}
}

func TestPageIsWhole(t *testing.T) {
	server := serve(t, startRun(t, sixCells()), httpguard.Policy{})
	_, page, header := ask(t, server, "/", "")
	if !strings.Contains(header.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("the header is %v", header)
	}
	links := regexp.MustCompile(`(?:href|src)="([^"]+)"`).FindAllStringSubmatch(page, -1)
	if len(links) == 0 {
		t.Fatalf("the page is %q", page)
	}
	for _, link := range links {
		mustAsk(t, server, "/"+link[1], "")
	}
	marks, err := fs.ReadFile(pageFiles, "page/marks.js")
	check(t, err)
	for _, name := range outcomes {
		if !regexp.MustCompile(`\n  "?` + name + `"?: \[marks\.`).Match(marks) {
			t.Errorf("marks.js has no mark for the outcome %s", name)
		}
	}
}
