package alertserver

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// freezable is an AMF that, while frozen, answers no transfer and keeps them for later.
type freezable struct {
	*amf.Server
	mu     sync.Mutex
	frozen bool
	held   []namf.Transfer
	// refusesWarnings leaves it taking cancels.
	refusesWarnings atomic.Bool
}

func (f *freezable) Transfer(ctx context.Context, t namf.Transfer) (namf.TransferResult, error) {
	if _, warns := testenv.Must(ngap.Decode(t.PDU)).(*warning.Request); warns && f.refusesWarnings.Load() {
		return namf.TransferResult{}, errors.New("no room")
	}
	f.mu.Lock()
	if !f.frozen {
		f.mu.Unlock()
		return f.Server.Transfer(ctx, t)
	}
	f.held = append(f.held, t)
	f.mu.Unlock()
	<-ctx.Done()
	return namf.TransferResult{}, ctx.Err()
}

func (f *freezable) freeze(frozen bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, t := range f.held {
		testenv.Must(f.Server.Transfer(context.Background(), t))
	}
	f.frozen, f.held = frozen, nil
}

// rig is a node with two cells in the alerts' area and one outside, behind an AMF.
type rig struct {
	*testing.T
	amf    *freezable
	fleet  *ran.Fleet
	server *Server
	// aired counts the broadcasts that the node itself made, by cell id.
	aired [4]atomic.Int32
}

func newRig(t *testing.T, change func(*Options)) *rig {
	t.Parallel()
	r := &rig{T: t, amf: &freezable{Server: testenv.Must(amf.Start(amf.Options{N2: []string{"mem://"}}))}}
	here, far, settings := &cells.Position{Lat: 10, Lon: 20}, &cells.Position{Lat: 11, Lon: 20}, ran.DefaultSettings()
	settings.RestartAtStart, settings.RetryMin, settings.RetryMax = false, 10*time.Millisecond, 20*time.Millisecond
	network := ran.Network{
		AMFs: []ran.AMF{{Name: "a", Address: r.amf.N2()[0]}},
		Nodes: []ran.NodeConfig{{
			Name: "n", ID: cells.NodeID{PLMN: cells.PLMN{0, 0xf1, 0x10}, Bits: 24, ID: 1}, Slices: []cells.Slice{{SST: 1}}, Settings: settings,
			Cells: []cells.Cell{{ID: 1, TAC: 1, Position: here}, {ID: 2, TAC: 1, Position: here, PLMNs: []cells.PLMN{{0, 0xf1, 0x20}}}, {ID: 3, TAC: 1, Position: far}},
		}},
	}
	r.fleet = testenv.Must(ran.Start(network, ran.Options{Events: ran.EventBroadcast, OnEvent: func(e ran.Event) { r.aired[e.Cell].Add(1) }}))
	check(t, r.fleet.WaitUp(t.Context()))
	opts := Options{
		Network: &network, HTTP: "127.0.0.1:0", Policy: httpguard.Policy{Token: "secret"}, Log: func(string) {}, Confirm: func(string) error { return nil },
		CBCF: cbcf.Options{AMFs: []cbcf.Peer{{Name: "a", Embedded: r.amf}}, Config: cbcf.Config{Timeout: time.Minute}},
	}
	opts.Choices.Period = new(time.Hour)
	if change != nil {
		change(&opts)
	}
	r.server = testenv.Must(Start(t.Context(), opts))
	t.Cleanup(func() { check(t, errors.Join(r.server.Close(), r.fleet.Close(), r.amf.Close())) })
	return r
}

// message is a CAP alert. With a reference it is an Update, or a Cancel if it has no severity.
func message(identifier, severity, reference string) string {
	kind, info := "Alert", ""
	if reference != "" {
		kind, reference = "Cancel", "<references>agency,"+reference+",2026-01-01T00:00:00+00:00</references>"
	}
	if severity != "" {
		kind = strings.Replace(kind, "Cancel", "Update", 1)
		info = `<info><event>Flood</event><urgency>Immediate</urgency><severity>` + severity + `</severity><certainty>Observed</certainty>
<expires>` + expiry + `</expires><area><areaDesc>Town</areaDesc><circle>10,20 5</circle></area></info>`
	}
	return `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>` + identifier + `</identifier><sender>agency</sender>
<sent>2026-01-01T00:00:00+00:00</sent><status>Actual</status><msgType>` + kind + `</msgType><scope>Public</scope>` + reference + info + `</alert>`
}

var expiry = time.Now().Add(12 * time.Hour).Format(time.RFC3339)

func (r *rig) call(method, path, token, body string) (int, string) {
	req := testenv.Must(http.NewRequestWithContext(r.Context(), method, r.server.URL()+path, strings.NewReader(body)))
	req.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(req)
	check(r.T, err)
	defer func() { check(r.T, response.Body.Close()) }()
	return response.StatusCode, string(testenv.Must(io.ReadAll(response.Body)))
}

func (r *rig) post(body string, want int) {
	r.Helper()
	if status, answer := r.call(http.MethodPost, AlertsPath, "secret", body); status != want {
		r.Fatalf("status %d, want %d: %s", status, want, answer)
	}
}

func (r *rig) report(path string) (report Report) {
	_, body := r.call(http.MethodGet, AlertsPath+"/"+path, "", "")
	check(r.T, json.Unmarshal([]byte(body), &report))
	return report
}

func (r *rig) eventually(want string, got func() string) {
	r.Helper()
	for deadline := time.Now().Add(time.Minute); got() != want; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("got %s, want %s", got(), want)
		}
	}
}

// expect waits until each cell reads: its state, whether it can broadcast, its count
// with ~ for an estimate, and after a slash the node's own count.
func (r *rig) expect(identifier, want string) {
	r.Helper()
	r.eventually(want, func() string {
		var lines []string
		for i, c := range r.report(identifier).Warnings[0].Cells {
			count := string(testenv.Must(json.Marshal(c.Broadcasts)))
			if c.Estimated {
				count = "~" + count
			}
			lines = append(lines, fmt.Sprintf("%s %s %s/%d", c.State, testenv.Must(json.Marshal(c.CanBroadcast)), count, r.aired[i+1].Load()))
		}
		return strings.Join(lines, ", ")
	})
}

func (r *rig) fault(kind ran.FaultKind, cell cells.ID) {
	check(r.T, r.fleet.Apply("n", ran.Fault{Kind: kind, Cells: []cells.ID{cell}}))
}

func TestAFailedCellIsReportedAndReloaded(t *testing.T) {
	r := newRig(t, nil)
	r.post(message("a/1", "Extreme", ""), http.StatusCreated)
	r.expect("a/1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.fault(ran.Fail, 2)
	r.expect("a/1", "broadcasting true ~1/1, failed false ~1/1")
	if got := r.report("a%2F1?state=failed").Warnings[0]; len(got.Cells) != 1 || got.Cells[0].Cell != "n/2" || got.CellCount != 2 {
		t.Errorf("%+v", got)
	}
	_, metrics := r.call(http.MethodGet, "/metrics", "", "")
	for _, want := range []string{"pwsim_cbcf_failed_cells 1", "pwsim_cbcf_active_alerts 1", `pwsim_cbcf_alerts_total{result="accepted"} 1`, `pwsim_cbcf_subscribed{core="a"} 1`} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
	r.fault(ran.Restart, 2)
	r.expect("a/1", "broadcasting true ~1/1, broadcasting true ~2/2")

	// The cancel's response has only the count since the reload.
	r.post(message("2", "", "a/1"), http.StatusCreated)
	r.expect("a/1", "stopped true 1/1, stopped true ~2/2")
	if got := r.report("a/1"); got.Active || got.StoppedBy != "2" || r.aired[3].Load() != 0 {
		t.Errorf("%+v", got)
	}
}

func TestACellThatWasOutBeforeTheAlert(t *testing.T) {
	r := newRig(t, nil)
	check(t, r.fleet.Apply("n", ran.Fault{Kind: ran.Fail, Cells: []cells.ID{1}, Silent: true}))
	r.post(message("1", "Extreme", ""), http.StatusCreated)
	r.expect("1", "not-scheduled false ~0/0, broadcasting true ~1/1")
	r.fault(ran.Restart, 1)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
}

func TestTheEstimateFollowsTheNode(t *testing.T) {
	r := newRig(t, func(o *Options) { o.Choices.Period = new(time.Second) })
	r.post(message("1", "Extreme", ""), http.StatusCreated)
	agrees := func(estimated bool) func() string {
		return func() string {
			c := r.report("1").Warnings[0].Cells[0]
			return fmt.Sprint(c.Broadcasts != nil && *c.Broadcasts >= 3 && *c.Broadcasts == int(r.aired[1].Load()) && c.Estimated == estimated)
		}
	}
	r.eventually("true", agrees(true))
	r.post(message("2", "", "1"), http.StatusCreated)
	r.eventually("true", agrees(false))
}

func TestAnUpdateReplacesAWarningOfAnotherSeverity(t *testing.T) {
	r := newRig(t, nil)
	r.post(message("1", "Severe", ""), http.StatusCreated)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.post(message("2", "Extreme", "1"), http.StatusCreated)
	r.expect("1", "stopped true 1/2, stopped true 1/2")
	r.expect("2", "broadcasting true ~1/2, broadcasting true ~1/2")

	// Only the update comes back after a restart.
	r.fault(ran.Restart, 1)
	r.expect("2", "broadcasting true ~2/3, broadcasting true ~1/2")
	old := r.report("1").Warnings[0]
	check(t, r.fleet.Inspect("n", func(n *ran.Node) {
		if got := n.Query(dedupe.Key{MessageID: old.MessageID, Serial: old.Serial})[0]; got.Cause != ran.NoSuchWarning {
			t.Errorf("%+v", got)
		}
	}))
}

func TestAFrozenAMF(t *testing.T) {
	r := newRig(t, func(o *Options) { o.CBCF.Timeout = time.Second })
	r.amf.freeze(true)
	r.post(message("1", "Extreme", ""), http.StatusBadGateway)
	r.expect("1", "unconfirmed null ~null/0, unconfirmed null ~null/0")
	// The request was not lost, and the sender's retry adds no broadcast.
	r.amf.freeze(false)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.post(message("1", "Extreme", ""), http.StatusOK)

	r.amf.freeze(true)
	r.post(message("2", "", "1"), http.StatusBadGateway)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	if !r.report("1").Active {
		t.Error("a cancel that no AMF took has ended the alert")
	}
	r.amf.freeze(false)
	r.expect("1", "stopped true 1/1, stopped true 1/1")
}

func TestACancelThatOneCoreMissedIsRepeated(t *testing.T) {
	idle := testenv.Must(amf.Start(amf.Options{N2: []string{"mem://"}}))
	t.Cleanup(func() { check(t, idle.Close()) })
	r := newRig(t, func(o *Options) {
		o.CBCF.Timeout, o.CBCF.AMFs = time.Second, append(o.CBCF.AMFs, cbcf.Peer{Name: "idle", Embedded: idle})
	})
	r.post(message("1", "Extreme", ""), http.StatusCreated)
	r.expect("1", "broadcasting true ~1/1, broadcasting true ~1/1")
	r.amf.freeze(true)
	r.post(message("2", "", "1"), http.StatusCreated)
	r.expect("1", "stopping true ~1/1, stopping true ~1/1")
	r.eventually("lost", func() string {
		r.amf.mu.Lock()
		defer r.amf.mu.Unlock()
		if r.amf.frozen && len(r.amf.held) == 0 {
			return "on its way"
		}
		r.amf.frozen, r.amf.held = false, nil
		return "lost"
	})
	r.expect("1", "stopped true 1/1, stopped true 1/1")
}

func TestARepeatedAlertIsSentOnce(t *testing.T) {
	r := newRig(t, nil)
	var posting sync.WaitGroup
	var created atomic.Int32
	for i := range 8 {
		posting.Go(func() {
			if status, _ := r.call(http.MethodPost, AlertsPath, "secret", message("1", "Extreme", "")+strings.Repeat("\r\n", i)); status == http.StatusCreated {
				created.Add(1)
			} else if status != http.StatusOK {
				t.Error(status)
			}
		})
	}
	posting.Wait()
	r.post(message("1", "Severe", ""), http.StatusConflict)
	r.post(message("2", "Minor", ""), http.StatusUnprocessableEntity)
	r.post("<alert", http.StatusBadRequest)
	r.post(strings.Repeat(" ", capxml.MaxSize+1), http.StatusRequestEntityTooLarge)
	if status, _ := r.call(http.MethodPost, AlertsPath, "wrong", message("3", "Extreme", "")); status != http.StatusUnauthorized {
		t.Error(status)
	}
	if transfers := r.amf.Stats().Transfers; transfers != 1 || created.Load() != 1 {
		t.Errorf("%d transfers for %d alerts", transfers, created.Load())
	}
	for path, want := range map[string]int{"/2": http.StatusNotFound, "/1?limit=x": http.StatusBadRequest, "/1?stat=failed": http.StatusBadRequest, "": http.StatusOK} {
		if status, _ := r.call(http.MethodGet, AlertsPath+path, "", ""); status != want {
			t.Errorf("%s: %d", path, status)
		}
	}
	if page := r.report("1?limit=1").Warnings[0]; len(page.Cells) != 1 || page.NextOffset != 1 {
		t.Errorf("%+v", page)
	}
}

func TestAFullServerStillTakesACancel(t *testing.T) {
	r := newRig(t, nil)
	r.post(message("1", "Extreme", ""), http.StatusCreated)
	r.post(message("2", "Extreme", ""), http.StatusCreated)
	r.server.intake.Lock()
	r.server.mu.Lock()
	for len(r.server.records) < maxAlerts {
		r.server.records = append(r.server.records, r.server.records[1])
	}
	r.server.mu.Unlock()
	r.server.intake.Unlock()
	r.post(message("3", "Extreme", ""), http.StatusServiceUnavailable)
	r.post(message("4", "", "1"), http.StatusCreated)

	// The cancelled alert and its Cancel are over, and make room.
	r.post(message("3", "Extreme", ""), http.StatusCreated)
	if status, _ := r.call(http.MethodGet, AlertsPath+"/1", "", ""); status != http.StatusNotFound {
		t.Error(status)
	}
}

func TestAForeignAMFGetsNoRealAlert(t *testing.T) {
	var transfers, cautions atomic.Int32
	foreign := httptest.NewUnstartedServer(nil)
	foreign.Config = namf.NewHTTPServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/transfer") {
			transfers.Add(1)
		}
		w.WriteHeader(http.StatusNotImplemented)
	}))
	foreign.Start()
	t.Cleanup(foreign.Close)
	r := newRig(t, func(o *Options) {
		o.CBCF.AMFs = append(o.CBCF.AMFs, cbcf.Peer{URL: foreign.URL})
		o.Confirm = func(string) error { cautions.Add(1); return nil }
	})
	r.post(message("1", "Extreme", ""), http.StatusForbidden)
	r.post(message("2", "", "1"), http.StatusForbidden)
	if transfers.Load() != 0 || r.amf.Stats().Transfers != 0 || cautions.Load() != 1 {
		t.Errorf("%d transfers after %d cautions", transfers.Load(), cautions.Load())
	}
	r.post(strings.Replace(message("3", "Extreme", ""), "Actual", "Exercise", 1), http.StatusCreated)
	r.eventually("1", func() string { return fmt.Sprint(transfers.Load()) })
}

func TestARetryDoesNotOutlastTheAlert(t *testing.T) {
	r := newRig(t, func(o *Options) { o.CBCF.Timeout, o.Choices.Period = time.Second, new(5*time.Hour) })
	r.amf.freeze(true)
	r.post(message("1", "Extreme", ""), http.StatusBadGateway)
	// The second retry comes after the alert's 12 hours, but within its last period.
	for range 2 {
		r.server.mu.Lock()
		record := r.server.records[0]
		record.received = record.received.Add(-7 * time.Hour)
		r.server.mu.Unlock()
		r.post(message("1", "Extreme", ""), http.StatusBadGateway)
	}
	r.amf.mu.Lock()
	defer r.amf.mu.Unlock()
	var asked []uint16
	for _, transfer := range r.amf.held {
		asked = append(asked, testenv.Must(ngap.Decode(transfer.PDU)).(*warning.Request).Broadcasts)
	}
	if !slices.Equal(asked, []uint16{3, 2}) {
		t.Errorf("the requests asked for %v broadcasts", asked)
	}
}
