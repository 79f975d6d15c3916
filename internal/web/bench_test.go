package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/httpguard"
	"github.com/pwsim/pwsim/ran"
)

// manyNodes has three cells each, and takes turns through this many tracking areas.
func manyNodes(nodes, tacs int) []ran.NodeConfig {
	configs := make([]ran.NodeConfig, nodes)
	for i := range configs {
		tac := cells.TAC(1 + i%tacs)
		configs[i] = gNB(fmt.Sprint("gnb-", i+1), uint32(i+1), cells.Cell{ID: 1, TAC: tac}, cells.Cell{ID: 2, TAC: tac}, cells.Cell{ID: 3, TAC: tac})
	}
	return configs
}

// BenchmarkPage measures 30,000 cells with a warning in all, then in every other node.
func BenchmarkPage(b *testing.B) {
	server := serve(b, startRun(b, manyNodes(10000, 2)), httpguard.Policy{})
	s := server.site.Load()
	for serial, area := range []string{`{}`, `{"tacs":[1]}`} {
		mustAsk(b, server, "/api/v1/warnings", fmt.Sprintf(`{"message_id":4380,"serial":%d,"text":"x","period_seconds":3600,"broadcasts":9,"concurrent":true,"area":%s}`, serial, area))
		for settled := false; !settled; time.Sleep(100 * time.Millisecond) {
			w := s.opts.Feed.recall(nil).chosen
			settled = w != nil && w.amfs[0].requests+w.amfs[1].requests == 20000/(serial+1)
		}
		b.Run("refresh/"+[]string{"uniform", "alternating"}[serial], func(b *testing.B) {
			var size int
			for b.Loop() {
				w := httptest.NewRecorder()
				reply(w, http.StatusOK, s.look(nil, 0))
				size = w.Body.Len()
			}
			b.ReportMetric(float64(size), "B/answer")
		})
	}
	b.Run("event", func(b *testing.B) {
		e := ran.Event{Kind: ran.EventScheduled, AMF: "a", HasCell: true, HasKey: true, Key: dedupe.Key{MessageID: 4380}, Time: time.Now()}
		for i := 0; b.Loop(); i++ {
			e.Node, e.Cell = s.topology.Nodes[i/3%10000].Name, cells.ID(1+i%3)
			s.opts.Feed.Event(&e)
		}
	})
}
