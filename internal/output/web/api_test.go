package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/ran"
)

func TestStatusAndFaultRoutes(t *testing.T) {
	fleet, err := ran.Start(ran.Network{Nodes: []ran.NodeConfig{{
		Name: "Hafen Süd", ID: cells.NodeID{PLMN: cells.PLMN{0, 0xf1, 0x10}, Bits: 24, ID: 1},
		Slices: []cells.Slice{{SST: 1}}, Cells: []cells.Cell{{ID: 1, TAC: 7}, {ID: 2, TAC: 7}},
	}}}, ran.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = fleet.Close() })
	server := serve(t, Options{Fleet: fleet, Metrics: http.NotFoundHandler()}, httpguard.Policy{})

	const node, faults = "/Hafen%20S%C3%BCd", "/Hafen%20S%C3%BCd/faults"
	for _, c := range []struct {
		path, body string
		code       int
		want       string
	}{
		{"", "", 200, `{"nodes":[{"name":"Hafen Süd","type":"gNB","links":[],"cells":[{"cell":1,"cgi":"001-01/000001001","tac":7,"state":"ready","broadcasts":0},`},
		{faults, `{"kind":"bar","cells":[2],"silent":true}`, 200, `"state":"barred"`},
		{node + "?message_id=monthly-test&serial=0x10", "", 200, `"cause":"no-such-warning"},{"cell":2,"cgi":"001-01/000001002","tac":7,"state":"barred","broadcasts":0,"cause":"barred"}`},
		{"?serial=1", "", 400, "both message_id and serial"},
		{"?id=1", "", 400, "unknown parameter"},
		{"/ghost", "", 404, "no such node"},
		{"/ghost/faults", `{"kind":"fail"}`, 404, "no such node"},
		{faults, `{"kind":"fail","cell":[1]}`, 400, "unknown field"},
		{faults, `{"kind":"melt"}`, 400, "not a fault"},
		{faults, `{"kind":"fail","cells":[3]}`, 409, "has no cell 3"},
		{faults, `{"kind":"` + strings.Repeat("x", maxBody), 413, "too large"},
	} {
		if code, body, _ := ask(t, server, "/api/v1/nodes"+c.path, c.body); code != c.code || !strings.Contains(body, c.want) {
			t.Errorf("%s: %d %s; want %d %s", c.path, code, body, c.code, c.want)
		}
	}
}
