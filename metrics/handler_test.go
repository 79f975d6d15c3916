package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// idleFleet has one node with a failed cell, and a name that needs escaping.
func idleFleet(t *testing.T) *ran.Fleet {
	t.Helper()
	const name = `Süd "1"\`
	fleet, err := ran.Start(ran.Network{
		AMFs: []ran.AMF{{Name: "a", Address: "mem://nobody"}},
		Nodes: []ran.NodeConfig{{
			Name: name, ID: cells.NodeID{Bits: 24}, Slices: []cells.Slice{{SST: 1}}, Cells: []cells.Cell{{ID: 0}, {ID: 1}, {ID: 2}, {ID: 9}},
		}},
	}, ran.Options{})
	if err == nil {
		err = fleet.Apply(name, ran.Fault{Kind: ran.Fail, Cells: []cells.ID{9}})
	}
	if err != nil || fleet.Close() != nil {
		t.Fatal(err)
	}
	return fleet
}

func scrape(c *Collector) string {
	response := httptest.NewRecorder()
	c.Handler().ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return response.Body.String()
}

func TestHandlerAndCollectorGiveTheSameSeries(t *testing.T) {
	for fold, want := range map[bool]string{
		false: `pwsim_cell_available{cell="9",node="Süd \"1\"\\"} 0` + "\n",
		true:  `pwsim_cell_available{cell="all",node="Süd \"1\"\\"} 0.75` + "\n",
	} {
		c := NewCollector(idleFleet(t), Options{FoldCells: fold})
		text := scrape(c)
		if !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
		names := []string{"pwsim_n2_links", "pwsim_duplicates_total", "pwsim_response_seconds"}
		for _, f := range cellFamilies {
			names = append(names, f.name)
		}
		if err := testutil.CollectAndCompare(c, strings.NewReader(text), names...); err != nil {
			t.Error(err)
		}
	}
}
