package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/ran"
)

// westColumn has the first cell of each node of bothCores.
const westColumn = "53.45,9.97 53.75,9.97 53.75,10.03 53.45,10.03 53.45,9.97"

// capAlert is an alert for westColumn, after some pairs of replacements.
func capAlert(changes ...string) string {
	return strings.NewReplacer(changes...).Replace(`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
		<identifier>one</identifier><sender>office</sender><sent>2020-01-01T10:00:00+01:00</sent>
		<status>Actual</status><msgType>Alert</msgType><scope>Public</scope>
		<info><category>Met</category><event>Flood</event><urgency>Immediate</urgency><severity>Extreme</severity>
		<certainty>Observed</certainty><headline>Leave now.</headline>
		<area><areaDesc>West</areaDesc><polygon>` + westColumn + `</polygon></area></info></alert>`)
}

var (
	expired   = []string{"<headline>", "<expires>2020-01-01T11:00:00+01:00</expires><headline>"}
	elsewhere = []string{westColumn, "1,1 2,1 2,2 1,1"}
)

// following makes capAlert an Update or a Cancel of an earlier one.
func following(kind, identifier, earlier string) []string {
	return []string{">one<", ">" + identifier + "<", ">Alert<", ">" + kind + "<", "</scope>", "</scope><references>office," + earlier + ",2020-01-01T10:00:00+01:00</references>"}
}

func askAlert(t *testing.T, server *Server, query, body string, wantCode int) (answer alertAnswer) {
	t.Helper()
	code, text, _ := ask(t, server, "/api/v1/alerts"+query, body)
	if code != wantCode {
		t.Fatalf("%s: %d %s; want %d", query, code, text, wantCode)
	}
	check(t, json.Unmarshal([]byte(text), &answer))
	return answer
}

// awaitOnAir waits until the nodes themselves say that exactly these cells run a warning.
func awaitOnAir(t *testing.T, fleet *ran.Fleet, key dedupe.Key, want ...string) {
	t.Helper()
	for end := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		var got []string
		fleet.Each(func(n *ran.Node) {
			for _, c := range nodeStatusOf(n, nil).Cells {
				if slices.ContainsFunc(c.Warnings, func(w WarningStatus) bool {
					return w.MessageID == key.MessageID && w.Serial == key.Serial && w.State == "running"
				}) {
					got = append(got, fmt.Sprintf("%s/%d", n.Name(), c.Cell))
				}
			}
		})
		if slices.Equal(got, want) {
			return
		} else if time.Now().After(end) {
			t.Fatalf("%s is on air in %v; want %v", key, got, want)
		}
	}
}

func (a alertAnswer) key() dedupe.Key {
	return dedupe.Key{MessageID: a.Warnings[0].MessageID, Serial: a.Warnings[0].Serial}
}

func TestAnAlertIsSentUpdatedAndCancelledInBothCores(t *testing.T) {
	run := startRun(t, bothCores())
	server, west := serve(t, run, httpguard.Policy{}), []string{"harbour/1", "ridge/1", "moor/1"}
	planned := askAlert(t, server, "?dry_run=true", capAlert(), 200)
	if planned.Sent || len(planned.Polygons) != 1 || len(planned.Reasons) == 0 || len(run.Sender.(*cbcf.Centre).Live()) > 0 {
		t.Errorf("the dry run gave %+v", planned)
	}
	first := askAlert(t, server, "", capAlert(), 200)
	if w := first.Warnings[0]; !first.Sent || w.MessageID != 4371 || w.Text != "Leave now." || !slices.Equal(w.Cells, west) || !cmp.Equal(first.Warnings, planned.Warnings) {
		t.Errorf("got %+v after the plan %+v", first, planned)
	}
	awaitOnAir(t, run.Fleet, first.key(), west...)

	// The alert is still known, and still shown, after the fleet has grown.
	check(t, run.Fleet.Add([]ran.NodeConfig{gNB("late", 9, sixCells()[0].Cells[0])}, 0))
	before := fetchView(t, server, "")
	server.ShowAdded()
	after := fetchView(t, server, "")
	if before.Run == after.Run || before.Warning.Tally[unreached] != 0 || after.Warning.Tally[running] != 3 || after.Warning.Tally[unreached] != 1 {
		t.Errorf("the view went from %+v to %+v", before.Warning, after.Warning)
	}
	askAlert(t, server, "", capAlert(), 409)

	update := askAlert(t, server, "", capAlert(append(following("Update", "two", "one"), "53.45,", "53.65,")...), 200)
	awaitOnAir(t, run.Fleet, update.key(), "moor/1")
	awaitOnAir(t, run.Fleet, first.key())
	cancel := askAlert(t, server, "", capAlert(following("Cancel", "three", "two")...), 200)
	awaitOnAir(t, run.Fleet, update.key())
	if !slices.Equal(cancel.Via, []string{"m"}) {
		t.Errorf("the cancel in an eNB went through %v", cancel.Via)
	}
}

func TestWarningsAndCancelsReachENBs(t *testing.T) {
	run := startRun(t, bothCores())
	server := serve(t, run, httpguard.Policy{})
	for i, c := range []struct{ fields, via, cells string }{
		{``, `["a","b","m"]`, "harbour/1 harbour/2 harbour/3 harbour/4 ridge/1 ridge/2 moor/1 moor/2"},
		{`,"via":["m"]`, `["m"]`, "moor/1 moor/2"},
		{`,"area":{"tacs":[2,4]}`, `["a","b","m"]`, "harbour/4 moor/1 moor/2"},
		{`,"area":{"cells":["ridge/2","moor/1"]}`, `["a","b","m"]`, "ridge/2 moor/1"},
		{`,"area":{"cells":["harbour/2"]}`, `["a","b"]`, "harbour/2"},
	} {
		key, fields := dedupe.Key{MessageID: 4380, Serial: dedupe.Serial(i)}, fmt.Sprintf(`{"message_id":4380,"serial":%d%s`, i, c.fields)
		if sent := mustAsk(t, server, "/api/v1/warnings", fields+`,"text":"x","period_seconds":60,"broadcasts":0,"concurrent":true}`); !strings.Contains(sent, `"via":`+c.via) {
			t.Errorf("%s: %s; want via %s", c.fields, sent, c.via)
		}
		awaitOnAir(t, run.Fleet, key, strings.Fields(c.cells)...)
		if i == 0 {
			fields = `{"all":true`
		}
		mustAsk(t, server, "/api/v1/cancels", fields+"}")
		awaitOnAir(t, run.Fleet, key)
	}
}

// offAir is bothCores without a core, and a CBCF that is only a function.
func offAir(t *testing.T, send senderFunc) Options {
	fleet, err := ran.Start(ran.Network{Nodes: bothCores()}, ran.Options{})
	check(t, err)
	t.Cleanup(func() { _ = fleet.Close() })
	return Options{Fleet: fleet, Metrics: http.NotFoundHandler(), Sender: send, AMFs: []string{"a"}}
}

func TestRefusedAlertsNameTheCauseAndSendNothing(t *testing.T) {
	run := offAir(t, func(r cbcf.Request, _ cbcf.Via) error {
		t.Errorf("sent %+v", r)
		return nil
	})
	server := serve(t, run, httpguard.Policy{})
	for _, c := range []struct {
		query, body string
		code        int
		cause       string
		expired     bool
	}{
		{"", capAlert(expired...), 422, "expired at 2020-01-01T11:00:00+01:00", true},
		{"", capAlert(slices.Concat(expired, elsewhere)...), 422, "expired", true},
		{"?replay=true", capAlert(slices.Concat(expired, elsewhere)...), 422, "no cell is in the area", false},
		{"", capAlert("Extreme", "Minor"), 422, "no identifier fits", false},
		{"", capAlert("Actual", "Draft"), 422, "Draft", false},
		{"?dry_run=1&replay=1", capAlert(expired...), 200, "", false},
		{"?dry_run=true&message_id=public-safety", capAlert("Extreme", "Minor"), 200, "", false},
		{"", capAlert("</status>", "</state>"), 400, "body:3: the XML is broken", false},
		{"?dryrun=true", capAlert(), 400, "unknown parameter", false},
		{"?dry_run", capAlert(), 400, "true or false", false},
		{"?message_id=flood", capAlert(), 400, "message_id", false},
		{"", capAlert() + strings.Repeat(" ", capxml.MaxSize), 413, "too large", false},
	} {
		a := askAlert(t, server, c.query, c.body, c.code)
		if !strings.Contains(a.Error, c.cause) || strings.Contains(a.Error, "--") || a.Expired != c.expired || c.code == 422 && len(a.Polygons) != 1 {
			t.Errorf("got %+v; want %q, and expired %t", a, c.cause, c.expired)
		}
	}
	if code, _, _ := ask(t, serve(t, run, httpguard.Policy{Token: "secret"}), "/api/v1/alerts", capAlert()); code != 401 {
		t.Errorf("without the token, the status is %d", code)
	}
	run.Sender = nil
	askAlert(t, serve(t, run, httpguard.Policy{}), "", capAlert(), 409)
}

func TestAnUpdateThatFailsCancelsNothingAndCanBeSentAgain(t *testing.T) {
	var mmeDown atomic.Bool
	var cancels atomic.Int32
	server := serve(t, offAir(t, func(r cbcf.Request, _ cbcf.Via) error {
		order := r.(cbcf.Order)
		if _, isCancel := order.Message.(*warning.Cancel); isCancel {
			cancels.Add(1)
		} else if mmeDown.Load() && order.ForENBs() {
			return fmt.Errorf("%w: it is down", cbcf.ErrNotTaken)
		}
		return nil
	}), httpguard.Policy{})
	askAlert(t, server, "", capAlert(), 200)
	update := capAlert(following("Update", "two", "one")...)
	mmeDown.Store(true)
	if a := askAlert(t, server, "", update, 502); a.Sent || !strings.HasPrefix(a.Error, "2 of the alert's 6 requests went out") || cancels.Load() != 0 {
		t.Errorf("%d cancels, and %+v", cancels.Load(), a)
	}
	mmeDown.Store(false)
	if askAlert(t, server, "", update, 200); cancels.Load() != 3 {
		t.Errorf("%d cancels; want one for each type of node", cancels.Load())
	}
}
