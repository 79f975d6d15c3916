package cbcf

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/ran"
)

// The cells' own state is the judge, and the CBCF reaches the AMF over HTTP/2.
func TestEveryCellHasItsWarningsAfterAllNodesRestart(t *testing.T) {
	const nodes = 10000
	server := must(amf.Start(amf.Options{N2: []string{"mem://"}, SBI: "127.0.0.1:0"}))
	same := amf.Options{N2: server.N2(), SBI: strings.TrimPrefix(server.URL(), "http://")}
	settings := ran.DefaultSettings()
	settings.RestartAtStart, settings.SetupTimeout, settings.RetryMax = false, time.Minute, time.Second
	network := ran.Network{AMFs: []ran.AMF{{Name: "a", Address: server.N2()[0]}}}
	for i := range nodes {
		network.Nodes = append(network.Nodes, ran.NodeConfig{
			Name: fmt.Sprint("n", i), ID: cells.NodeID{PLMN: plmn, Bits: 24, ID: uint32(i)},
			Slices: []cells.Slice{{SST: 1}}, Cells: []cells.Cell{{ID: 1, TAC: 1}}, Settings: settings,
		})
	}
	fleet := must(ran.Start(network, ran.Options{}))
	t.Cleanup(func() { check(t, errors.Join(fleet.Close(), server.Close())) })
	check(t, fleet.WaitUp(t.Context()))
	centre := must(Start(t.Context(), Options{AMFs: []Peer{{URL: server.URL()}}, Config: Config{Timeout: 30 * time.Second}}))
	t.Cleanup(func() { check(t, centre.Close()) })

	allHold := func(when string) {
		t.Helper()
		for deadline := time.Now().Add(100 * time.Second); ; time.Sleep(100 * time.Millisecond) {
			holding := 0
			fleet.Each(func(n *ran.Node) {
				for cell := range n.Cells() {
					if cell.Warnings == 2 {
						holding++
					}
				}
			})
			if holding == nodes {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("%s, %d of %d cells hold both warnings", when, holding, nodes)
			}
		}
	}
	restartAll := func() {
		for _, n := range network.Nodes {
			check(t, fleet.Apply(n.Name, ran.Fault{Kind: ran.Restart}))
		}
	}
	replacing, beside := flood(byTAC(1)), endless(byTAC(1))
	replacing.Period, beside.Key = time.Hour, otherKey
	check(t, centre.Do(t.Context(), replacing, Via{}))
	check(t, centre.Do(t.Context(), beside, Via{}))
	allHold("at first")
	restartAll()
	allHold("after the restarts")

	check(t, server.Close())
	server = must(amf.Start(same))
	restartAll()
	allHold("after the AMF's restart and theirs")
}
