package metrics

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

func TestHandlerAndCollectorGiveTheSameSeries(t *testing.T) {
	r := newRig(t, gNB("Süd \"1\"\\\n", 4))
	r.tell(0, endless(7, 1))
	r.wait(time.Second)
	r.must(r.nodes[0].Apply(r.now, ran.Fault{Kind: ran.Fail, Cells: []cells.ID{4}}))
	for opts, want := range map[Options]string{
		{}:                 `pwsim_cell_available{cell="4",node="Süd \"1\"\\\n"} 0`,
		{FoldCells: true}:  `pwsim_cell_available{cell="all",node="Süd \"1\"\\\n"} 0.75`,
		{WarningSeries: 2}: `pwsim_cell_warning_broadcasts{cell="2",message_id="4380",node="Süd \"1\"\\\n",serial="7"} 2`,
	} {
		c := NewCollector(r, opts)
		text := scrape(c)
		if !strings.Contains(text, want+"\n") {
			t.Errorf("no %s in\n%s", want, text)
		}
		names := []string{"pwsim_n2_links", "pwsim_duplicates_total", "pwsim_response_seconds"}
		for _, f := range familiesFor(opts) {
			names = append(names, f.name)
		}
		if err := testutil.CollectAndCompare(c, strings.NewReader(text), names...); err != nil {
			t.Error(err)
		}
	}
}

func TestSeriesThatAreOff(t *testing.T) {
	r := newRig(t, gNB("n", 2))
	r.tell(0, endless(1, 1))
	for opts, unwanted := range map[Options][]string{
		{}:                                  {"pwsim_cell_warning", "pwsim_warning"},
		{FoldCells: true, WarningSeries: 9}: {"pwsim_cell_warning", "pwsim_warning", "pwsim_cell_info"},
	} {
		for _, name := range unwanted {
			if strings.Contains(scrape(NewCollector(r, opts)), name) {
				t.Errorf("%+v gives %s", opts, name)
			}
		}
	}
}

func TestCellInfo(t *testing.T) {
	guest := cells.PLMN{0x13, 0x40, 0x01}
	r := newRig(t,
		ran.NodeConfig{Name: "g", ID: cells.NodeID{PLMN: home, Bits: 24, ID: 0xabcdef}, Slices: slice1, Cells: []cells.Cell{
			{ID: 0, TAC: cells.MaxTAC}, {ID: 17, TAC: 2, PLMNs: []cells.PLMN{guest, home}},
		}},
		ran.NodeConfig{Name: "ng", ID: cells.NodeID{PLMN: home, RAT: cells.EUTRA, Bits: 20, ID: 2}, Slices: slice1, Cells: []cells.Cell{{ID: 1, TAC: 3}}},
		ran.NodeConfig{Name: "e", ID: cells.NodeID{PLMN: guest, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: 3}, Cells: []cells.Cell{{ID: 255, TAC: 4}}},
	)
	r.must(r.nodes[1].Apply(0, ran.Fault{Kind: ran.Fail}))
	got := linesOf(scrape(NewCollector(r, Options{})), "pwsim_cell_info")
	if diff := cmp.Diff([]string{
		`{cell="0",cgi="001-01/abcdef000",node="g",plmn="001-01",tac="16777215",type="gNB"} 1`,
		`{cell="17",cgi="310-410/abcdef011",node="g",plmn="310-410",tac="2",type="gNB"} 1`,
		`{cell="1",cgi="001-01/0000201",node="ng",plmn="001-01",tac="3",type="ng-eNB"} 1`,
		`{cell="255",cgi="310-410/00003ff",node="e",plmn="310-410",tac="4",type="eNB"} 1`,
	}, got); diff != "" {
		t.Error(diff)
	}
	r.Each(func(n *ran.Node) {
		for cell := range n.Cells() {
			if !strings.Contains(fmt.Sprint(got), `cgi="`+cell.CGI.String()+`"`) {
				t.Errorf("no series spells %s as the rest of pwsim does", cell.CGI)
			}
		}
	})
}

func TestAcceptEncoding(t *testing.T) {
	c := NewCollector(newRig(t, gNB("n", 1)), Options{})
	for fields, want := range map[string]bool{
		"gzip": true, "GZip": true, "x-gzip": true, "*": true, "br, gzip ; Q=0.001 , zstd": true, "br\ngzip": true,
		"gzip;q=1.0, identity; q=0.5, *;q=0": true, "identity, gzip": true, "identity;q=0, *;q=0.1": true, ",,gzip,": true,

		"": false, "identity": false, "br, zstd": false, "notgzip": false, "gzip;q=0": false, "gzip; q=0.000": false,
		"*;q=0": false, "*, gzip;q=0": false, "gzip;q=0.5, identity": false, "gzip;q=0.5, *": false,
		"gzip;q=": false, "gzip;q=NaN": false, "gzip;q=2": false, "gzip;1": false,
	} {
		header := serve(c, http.Header{"Accept-Encoding": strings.Split(fields, "\n")}).Header()
		if got := header.Get("Content-Encoding") == "gzip"; got != want || header.Get("Vary") != "Accept-Encoding" {
			t.Errorf("%q gets the header %v", fields, header)
		}
	}
}

// One handler answers in turn with and without gzip, from the same memory.
func TestGzipHoldsTheSameText(t *testing.T) {
	r := newRig(t, gNB("n", 256))
	handler := NewCollector(r, Options{}).Handler()
	var first string
	for i, coding := range []string{"identity", "gzip", "gzip", "identity"} {
		request, response := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
		request.Header.Set("Accept-Encoding", coding)
		handler.ServeHTTP(response, request)
		var body io.Reader = response.Body
		if coding == "gzip" {
			if response.Body.Len() > len(first)/4 {
				t.Errorf("%d octets became %d", len(first), response.Body.Len())
			}
			var err error
			body, err = gzip.NewReader(body)
			r.must(err)
		}
		text, err := io.ReadAll(body)
		r.must(err)
		// The process's own metrics, which change, come after the cells'.
		ofCells, _, found := strings.Cut(string(text), "# HELP go_")
		if i == 0 {
			first = ofCells
		}
		if !found || ofCells != first {
			t.Errorf("scrape %d, with %s, gives\n%s", i, coding, text)
		}
	}
}

func TestASeriesAllocatesNothing(t *testing.T) {
	allocations := func(nodes int) float64 {
		configs := make([]ran.NodeConfig, nodes)
		for i := range configs {
			configs[i] = gNB(fmt.Sprint(i), 3)
		}
		r := newRig(t, configs...)
		for i := range configs {
			r.tell(i, endless(1, 1))
		}
		handler := NewCollector(r, Options{WarningSeries: 1000}).Handler()
		request := httptest.NewRequest(http.MethodGet, "/metrics", nil)
		request.Header.Set("Accept-Encoding", "gzip")
		return testing.AllocsPerRun(3, func() { handler.ServeHTTP(&httptest.ResponseRecorder{}, request) })
	}
	if few, many := allocations(1), allocations(1000); many > few+500 {
		t.Errorf("a scrape of one node allocates %v times, and of 1,000 nodes %v times", few, many)
	}
}
