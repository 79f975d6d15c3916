package web

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

type senderFunc func(cbcf.Request, cbcf.Via) error

func (f senderFunc) Do(_ context.Context, r cbcf.Request, via cbcf.Via) error { return f(r, via) }

// idleRun is nodes without AMFs, and a CBCF that is only a function.
func idleRun(t testing.TB, send senderFunc) Options {
	fleet, err := ran.Start(ran.Network{Nodes: sixCells()}, ran.Options{})
	check(t, err)
	t.Cleanup(func() { _ = fleet.Close() })
	return Options{Fleet: fleet, Metrics: http.NotFoundHandler(), Sender: send, AMFs: []string{"a", "b"}}
}

const (
	keyJSON  = `"message_id":4353,"serial":2`
	goodJSON = keyJSON + `,"text":"x","period_seconds":3,"broadcasts":4`
)

func TestBodiesBecomeRequests(t *testing.T) {
	key, tsunami := dedupe.Key{MessageID: 4353, Serial: 2}, cbs.Tsunami|cbs.Popup
	for _, c := range []struct {
		path, body string
		want       cbcf.Request
		via        []int
	}{
		{"warnings", goodJSON + `,"language":"de","warning_type":"tsunami+popup","concurrent":true,"area":{"emergency_areas":[7]},"via":["b","a"]`, cbcf.Warning{
			Key: key, Text: "x", TextOptions: cbs.Options{Language: "de"}, Type: &tsunami, Period: 3 * time.Second, Broadcasts: 4, Concurrent: true,
			Area: cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{7}},
		}, []int{1, 0}},
		{"cancels", keyJSON + `,"area":{"cells":["harbour/2"]}`, cbcf.Cancel{Key: key, Area: cells.Area{Form: cells.ByCell, Cells: []cells.CGI{{PLMN: testPLMN, Identity: 0x1002}}}}, nil},
		{"cancels", `"all":true,"area":{"tacs":[9]}`, cbcf.Cancel{All: true, Area: cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: testPLMN, TAC: 9}}}}, nil},
	} {
		diffs := make(chan string, 1)
		server := serve(t, idleRun(t, func(r cbcf.Request, via cbcf.Via) error {
			diffs <- cmp.Diff(c.want, r) + cmp.Diff(c.via, via.AMFs)
			return nil
		}), httpguard.Policy{})
		mustAsk(t, server, "/api/v1/"+c.path, "{"+c.body+"}")
		if diff := <-diffs; diff != "" {
			t.Errorf("%s: %s", c.body, diff)
		}
	}
}

var badWarnings = map[string]string{
	`"serial":1`:            "both message_id and serial",
	keyJSON + `,"text":"x"`: "needs period_seconds and broadcasts",
	keyJSON + `,"period_seconds":1,"broadcasts":1`:           "needs a text",
	goodJSON + `,"broadcasts":65536`:                         "65536",
	goodJSON + `,"period_seconds":131072`:                    "from 0 to 131071",
	goodJSON + `,"tacs":[1]`:                                 "unknown field",
	goodJSON + `,"text":"😀"`:                                 "U+1F600",
	goodJSON + `,"warning_type":"flood"`:                     "warning_type",
	goodJSON + `,"via":["c"]`:                                "no AMF",
	goodJSON + `,"via":["a","a"]`:                            "twice",
	goodJSON + `,"area":{"tacs":[]}`:                         "list is empty",
	goodJSON + `,"area":{"tacs":[16777216]}`:                 "above 16777215",
	goodJSON + `,"area":{"emergency_areas":[16777216]}`:      "above 16777215",
	goodJSON + `,"area":{"tacs":[1],"cells":["ridge/1"]}`:    "one of",
	goodJSON + `,"area":{"cells":["ridge/3"]}`:               "no cell",
	goodJSON + `,"area":{"cells":["ridge"]}`:                 "NODE/CELL",
	goodJSON + `,"area":{"cells":["ridge/1","harbour/1"]}`:   "both NR and E-UTRA",
	goodJSON + `,"polygons":[[[1,2],[3,4],[5]]]`:             "[latitude, longitude]",
	goodJSON + `,"circles":[{"lat":91,"radius_metres":100}]`: "91",
}

func TestRefusalsNameTheCause(t *testing.T) {
	server := serve(t, idleRun(t, func(cbcf.Request, cbcf.Via) error { return fmt.Errorf("%w: it is down", cbcf.ErrNotTaken) }), httpguard.Policy{})
	expect := func(server *Server, path, body string, wantCode int, want string) {
		t.Helper()
		if code, text, _ := ask(t, server, "/api/v1/"+path, "{"+body+"}"); code != wantCode || !strings.Contains(text, want) {
			t.Errorf("%s: %d %s; want %d %s", body, code, text, wantCode, want)
		}
	}
	for body, want := range badWarnings {
		expect(server, "warnings", body, 400, want)
	}
	expect(server, "cancels", "", 400, "both message_id and serial")
	expect(server, "warnings", goodJSON, 502, "it is down")
	expect(serve(t, idleRun(t, nil), httpguard.Policy{Token: "secret"}), "warnings", goodJSON, 401, "token")
}

func FuzzSend(f *testing.F) {
	f.Add("{" + goodJSON + `,"circles":[{"lat":1,"lon":2,"radius_metres":3}],"area":{"cells":["ridge/1"]}}`)
	for body := range badWarnings {
		f.Add("{" + body + "}")
	}
	s := newSite(idleRun(f, func(cbcf.Request, cbcf.Via) error { return nil }), accessOpen)
	f.Fuzz(func(t *testing.T, body string) {
		for _, path := range []string{"/api/v1/warnings", "/api/v1/cancels"} {
			w := httptest.NewRecorder()
			s.mux.ServeHTTP(w, httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)))
			if w.Code != http.StatusOK && w.Code != http.StatusBadRequest || !json.Valid(w.Body.Bytes()) {
				t.Errorf("%s: %d %s", path, w.Code, w.Body)
			}
		}
	})
}
