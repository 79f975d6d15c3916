package web

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/ran"
)

var testPLMN = cells.PLMN{0, 0xf1, 0x10}

func gNB(name string, id uint32, list ...cells.Cell) ran.NodeConfig {
	return ran.NodeConfig{Name: name, ID: cells.NodeID{PLMN: testPLMN, Bits: 24, ID: id}, Slices: []cells.Slice{{SST: 1}}, Cells: list}
}

// sixCells is harbour/1-4, a gNB, and ridge/1-2, an ng-eNB in a tracking area of its own.
func sixCells() []ran.NodeConfig {
	ridge := gNB("ridge", 2, cells.Cell{ID: 1, TAC: 3}, cells.Cell{ID: 2, TAC: 3})
	ridge.ID.RAT, ridge.ID.Bits = cells.EUTRA, 20
	return []ran.NodeConfig{
		gNB("harbour", 1, cells.Cell{ID: 1, TAC: 1}, cells.Cell{ID: 2, TAC: 1}, cells.Cell{ID: 3, TAC: 1}, cells.Cell{ID: 4, TAC: 2}), ridge,
	}
}

// bothCores is sixCells and the eNB moor/1-2. Each node is a row on the map, 11 km
// north of the one before, and its cells are 6.6 km apart.
func bothCores() []ran.NodeConfig {
	moor := gNB("moor", 3, cells.Cell{ID: 1, TAC: 4}, cells.Cell{ID: 2, TAC: 4})
	moor.ID.RAT, moor.ID.Bits, moor.ID.ENB, moor.Slices = cells.EUTRA, 20, true, nil
	nodes := append(sixCells(), moor)
	for i, node := range nodes {
		for j := range node.Cells {
			node.Cells[j].Position = &cells.Position{Lat: 53.5 + 0.1*float64(i), Lon: 10 + 0.1*float64(j)}
		}
	}
	return nodes
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startRun runs nodes against the AMFs a and b over SCTP in UDP, with a CBCF. eNBs
// get the MME m.
func startRun(t testing.TB, nodes []ran.NodeConfig) Options {
	t.Helper()
	opts, network := Options{Feed: &Feed{}, Metrics: http.NotFoundHandler(), AMFs: []string{"a", "b"}}, ran.Network{Nodes: nodes}
	var peers []cbcf.Peer
	for _, name := range opts.AMFs {
		server, err := amf.Start(amf.Options{Config: amf.Config{Name: name}, N2: []string{"sctp+udp://127.0.0.1:0"}})
		check(t, err)
		t.Cleanup(func() { _ = server.Close() })
		network.AMFs, peers = append(network.AMFs, ran.AMF{Name: name, Address: server.N2()[0]}), append(peers, cbcf.Peer{Name: name, Embedded: server})
	}
	if slices.ContainsFunc(nodes, func(n ran.NodeConfig) bool { return n.ID.ENB }) {
		s1, client := startMME(t)
		opts.AMFs, network.AMFs = append(opts.AMFs, "m"), append(network.AMFs, ran.AMF{Name: "m", Address: s1, MME: true})
		peers = append(peers, cbcf.Peer{Name: "m", Client: client})
	}
	centre, err := cbcf.Start(t.Context(), cbcf.Options{AMFs: peers})
	check(t, err)
	t.Cleanup(func() { _ = centre.Close() })
	feed := opts.Feed
	fleet, err := ran.Start(network, ran.Options{
		Events: FeedKinds, OnEvent: func(e ran.Event) { feed.Event(&e) }, Ramp: time.Duration(len(nodes)) * 10 * time.Millisecond,
	})
	check(t, err)
	t.Cleanup(func() { _ = fleet.Close() })
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	check(t, fleet.WaitUp(ctx))
	opts.Fleet, opts.Sender = fleet, centre
	return opts
}

func startMME(t testing.TB) (s1 string, _ cbcf.Client) {
	server, err := mme.Start(mme.Options{Config: mme.Config{Name: "m"}, S1: []string{"sctp+udp://127.0.0.1:0"}, SBc: []string{"mem://"}})
	check(t, err)
	t.Cleanup(func() { _ = server.Close() })
	peer, err := cbcf.ParseSBcPeer(server.SBc()[0])
	check(t, err)
	client, err := cbcf.NewSBcClient(peer, cbcf.SBcOptions{})
	check(t, err)
	return server.S1()[0], client
}

func serve(t testing.TB, opts Options, policy httpguard.Policy) *Server {
	t.Helper()
	server, err := Listen("127.0.0.1:0", policy)
	check(t, err)
	t.Cleanup(func() { _ = server.Close() })
	server.Serve(opts)
	return server
}

// ask is a GET or, with a body, a POST.
func ask(t testing.TB, server *Server, path, body string) (code int, text string, header http.Header) {
	t.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(t.Context(), method, server.URL()+path, strings.NewReader(body))
	check(t, err)
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(data), response.Header
}

func mustAsk(t testing.TB, server *Server, path, body string) string {
	t.Helper()
	code, text, _ := ask(t, server, path, body)
	if code != http.StatusOK {
		t.Fatalf("%s: %d %s", path, code, text)
	}
	return text
}

func fetchView(t testing.TB, server *Server, query string) (v view) {
	t.Helper()
	check(t, json.Unmarshal([]byte(mustAsk(t, server, "/ui/view"+query, "")), &v))
	return v
}
