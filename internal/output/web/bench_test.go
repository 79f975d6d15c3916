package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/ran"
)

const benchNodes, benchCells = 1000, 30

// manyCells puts every other cell in tracking area 1, so that no two neighbours are alike.
func manyCells() []ran.NodeConfig {
	list := make([]cells.Cell, benchCells)
	for i := range list {
		list[i] = cells.Cell{ID: cells.ID(1 + i), TAC: cells.TAC(1 + i%2)}
	}
	nodes := make([]ran.NodeConfig, benchNodes)
	for i := range nodes {
		nodes[i] = gNB(fmt.Sprint("gnb-", i+1), uint32(i+1), list...)
	}
	return nodes
}

// BenchmarkPage measures a warning in all cells, then in every other one.
func BenchmarkPage(b *testing.B) {
	server := serve(b, startRun(b, manyCells()), httpguard.Policy{})
	s := server.site.Load()
	for serial, area := range []string{`{}`, `{"tacs":[1]}`} {
		mustAsk(b, server, "/api/v1/warnings", fmt.Sprintf(`{"message_id":4380,"serial":%d,"text":"x","period_seconds":3600,"broadcasts":9,"concurrent":true,"area":%s}`, serial, area))
		for settled := false; !settled; time.Sleep(100 * time.Millisecond) {
			w := s.opts.Feed.snapshot(nil).chosen
			settled = w != nil && int(w.key.Serial) == serial && w.amfs[0].requests+w.amfs[1].requests == 2*benchNodes
		}
		b.Run("refresh/"+[]string{"uniform", "alternating"}[serial], func(b *testing.B) {
			var size int
			for b.Loop() {
				w := httptest.NewRecorder()
				reply(w, http.StatusOK, s.buildView(nil, 0))
				size = w.Body.Len()
			}
			b.ReportMetric(float64(size), "B/answer")
		})
	}
	b.Run("event", func(b *testing.B) {
		e := ran.Event{Kind: ran.EventScheduled, AMF: "a", HasCell: true, HasKey: true, Key: dedupe.Key{MessageID: 4380}, Time: time.Now()}
		for i := 0; b.Loop(); i++ {
			e.Node, e.Cell = s.topology.Nodes[i/benchCells%benchNodes].Name, cells.ID(1+i%benchCells)
			s.opts.Feed.Event(&e)
		}
	})
}
