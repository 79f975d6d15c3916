package network

import (
	"testing"
	"time"

	"github.com/pwsim/pwsim/ran"
)

func binds(network ran.Network) string {
	return join(network.Nodes, func(n ran.NodeConfig) string { return n.Bind })
}

func TestBind(t *testing.T) {
	three := func() ran.Network { return mustParse(t, "amfs: [a]\nnodes: [{name: n, id: 1, count: 3, cells: 1}]") }
	for text, want := range map[string]string{
		"10.0.0.5":      "10.0.0.5, 10.0.0.5, 10.0.0.5",
		"10.0.0.0/24":   "10.0.0.1, 10.0.0.2, 10.0.0.3",
		"10.0.0.254/16": "10.0.0.254, 10.0.0.255, 10.0.1.0",
		"fd00::/126":    "fd00::1, fd00::2, fd00::3",
	} {
		network := three()
		if err := Bind(text, network.Nodes); err != nil || binds(network) != want {
			t.Errorf("%s gives %s, %v", text, binds(network), err)
		}
	}
	wantError(t, Bind("10.0.0.0/30", three().Nodes), "10.0.0.0/30 has addresses for only 2 of these 3 nodes")
	wantError(t, Bind("10.0.0.7/32", three().Nodes), "10.0.0.7/32 has addresses for only 1 of")
	for _, bad := range []string{"", "host", "10.0.0.1:80", "10.0.0.0/33", "010.0.0.1"} {
		wantError(t, Bind(bad, three().Nodes), `"`+bad+`" is not an IP address or a prefix`)
	}
}

func TestEntriesShareAPrefixAndShardsKeepTheirAddresses(t *testing.T) {
	network := mustParse(t, `amfs: [a]
nodes:
  - {name: n, id: 1, count: 2, cells: 1, bind: 10.0.0.0/24}
  - {name: o, id: 8, cells: 1}
  - {name: p, id: 9, cells: 1, bind: 10.0.0.0/24}`)
	second, err := Shard{Index: 1, Count: 2}.Apply(network)
	if got := binds(network) + " | " + binds(second); err != nil || got != "10.0.0.1, 10.0.0.2, , 10.0.0.3 | , 10.0.0.3" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestSetSettings(t *testing.T) {
	network := mustParse(t, everything)
	got, err := SetSettings([]string{"late-copy-window=30s", "restart_at_start=true", "indications=two", "segment_size=0x20"}, network)
	if err != nil {
		t.Fatal(err)
	}
	for i, node := range got.Nodes {
		want := *network.Nodes[i].Settings
		want.LateCopyWindow, want.RestartAtStart, want.IndicationAMFs, want.SegmentSize = 30*time.Second, true, 2, 32
		if *node.Settings != want {
			t.Errorf("%s has %+v", node.Name, *node.Settings)
		}
	}
	for want, assignments := range map[string][]string{
		`unknown key "max_warning"; did you mean "max_warnings"?`: {"max_warning=3"},
		`"max_warnings" has no value`:                             {"max_warnings"},
		`"retry_min" is set twice`:                                {"retry_min=1s", "retry-min=2s"},
		"max_warnings: the number of warnings in a cell must be":  {"max_warnings=0"},
		"setup_timeout: ":                                         {"setup_timeout=5"},
	} {
		_, err := SetSettings(assignments, network)
		wantError(t, err, want)
	}
}
