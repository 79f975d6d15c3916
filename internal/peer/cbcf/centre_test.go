package cbcf

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// network starts two AMFs and one node.
func network(t *testing.T) (a, b *amf.Server, fleet *ran.Fleet) {
	opts := amf.Options{N2: []string{"mem://"}, SBI: "127.0.0.1:0"}
	a, b = testenv.Must(amf.Start(opts)), testenv.Must(amf.Start(opts))
	settings := ran.DefaultSettings()
	settings.RestartAtStart = false
	fleet = testenv.Must(ran.Start(ran.Network{
		AMFs:  []ran.AMF{{Name: "a", Address: a.N2()[0]}, {Name: "b", Address: b.N2()[0]}},
		Nodes: []ran.NodeConfig{{Name: "n", ID: node, Slices: []cells.Slice{{SST: 1}}, Cells: table.Cells(), Settings: settings}},
	}, ran.Options{}))
	t.Cleanup(func() { check(t, errors.Join(fleet.Close(), a.Close(), b.Close())) })
	check(t, fleet.WaitUp(t.Context()))
	return a, b, fleet
}

// startCentre also returns a function that waits for one event of each kind.
func startCentre(t *testing.T, amfs ...Peer) (*Centre, func(...EventKind) map[EventKind]Event) {
	events := make(chan Event, 1000)
	centre := testenv.Must(Start(t.Context(), Options{AMFs: amfs, Config: Config{OnEvent: func(e Event) { events <- e }}}))
	t.Cleanup(func() { check(t, centre.Close()) })
	return centre, func(kinds ...EventKind) map[EventKind]Event {
		t.Helper()
		got := map[EventKind]Event{}
		for wanted := setOf(kinds); len(got) < len(wanted); {
			select {
			case e := <-events:
				if wanted[e.Kind] {
					got[e.Kind] = e
				}
			case <-time.After(time.Minute):
				t.Fatalf("of %v only %d came", kinds, len(got))
			}
		}
		return got
	}
}

func TestCentreSendsReloadsAndCancels(t *testing.T) {
	a, b, fleet := network(t)
	centre, await := startCentre(t, Peer{Name: "a", Embedded: a}, Peer{URL: b.URL()})
	w := flood(byTAC(1))
	w.Key.MessageID, w.Period = 4370, time.Hour
	check(t, centre.Do(t.Context(), w, Via{AMFs: []int{1}}))
	equal(t, await(Scheduled)[Scheduled].Cells, uncounted(byCell(1, 2).Cells))

	check(t, fleet.Apply("n", ran.Fault{Kind: ran.Restart, Cells: []cells.ID{2}}))
	equal(t, await(Reload, DuplicateRestart, Scheduled)[Scheduled].Cells, uncounted(byCell(2).Cells))
	equal(t, len(centre.Live()), 1)

	check(t, centre.Do(t.Context(), Cancel{Key: w.Key}, Via{}))
	got := await(Cancelled, Empty, Ended)
	equal(t, len(got[Cancelled].Cells), 2)
	equal(t, got[Empty].Nodes, []cells.NodeID{node})
	check(t, centre.Close())
	equal(t, a.Stats().Subscriptions+b.Stats().Subscriptions, 0)
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewUnstartedServer(nil)
	server.Config = namf.NewHTTPServer(handler)
	server.Start()
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server.URL
}

func TestForeignAMFGetsNoRealAlert(t *testing.T) {
	var posts atomic.Int32
	centre, await := startCentre(t, Peer{URL: serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			posts.Add(1)
		}
		w.WriteHeader(http.StatusNotImplemented)
	})})
	equal(t, finding.KindOf(await(Trouble)[Trouble].Err), finding.NotSupported)
	if err := centre.Do(t.Context(), flood(cells.Area{}), Via{}); !errors.Is(err, ErrRealAlert) || posts.Load() != 1 {
		t.Errorf("got %v after %d requests", err, posts.Load())
	}
	if err := centre.Do(t.Context(), flood(byTAC(1)), Via{}); !errors.Is(err, ErrNotTaken) || finding.KindOf(err) != finding.NotSupported {
		t.Error(err)
	}
}

func TestDeadAMFDoesNotStopTheOther(t *testing.T) {
	a, _, _ := network(t)
	dead := Peer{URL: serve(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })}
	centre, await := startCentre(t, dead, Peer{Name: "a", Embedded: a})
	for _, w := range []Warning{flood(byTAC(1)), flood(cells.Area{})} {
		check(t, centre.Do(t.Context(), w, Via{Failover: true}))
		equal(t, await(Scheduled)[Scheduled].AMF, "a")
	}
	if err := centre.Do(t.Context(), flood(cells.Area{}), Via{AMFs: []int{0}}); !errors.Is(err, ErrAMFUnknown) {
		t.Error(err)
	}
}

func TestAForeignAMFAtTheAddressOfOursGetsNoRealAlert(t *testing.T) {
	var replaced atomic.Bool
	var transfers atomic.Int32
	centre, _ := startCentre(t, Peer{URL: serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !replaced.Load() {
			w.Header().Set("Server", "pwsim-amf")
		}
		if strings.HasSuffix(r.URL.Path, "/transfer") {
			transfers.Add(1)
		}
		w.WriteHeader(http.StatusNotImplemented)
	})})
	w := flood(byTAC(1))
	w.Key.MessageID, w.Target.RAT = 4370, new(cells.NR)
	equal(t, finding.KindOf(centre.Do(t.Context(), w, Via{})), finding.NotSupported)
	replaced.Store(true)
	if err := centre.Do(t.Context(), w, Via{}); !errors.Is(err, ErrRealAlert) || transfers.Load() != 1 {
		t.Errorf("got %v after %d transfers", err, transfers.Load())
	}
}
