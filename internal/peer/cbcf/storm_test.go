package cbcf

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/ran"
)

// restartable reaches whichever embedded AMF runs now.
type restartable struct{ current atomic.Pointer[Client] }

func (r *restartable) client() Client   { return *r.current.Load() }
func (r *restartable) String() string   { return r.client().String() }
func (r *restartable) Subscribed() bool { return r.client().Subscribed() }
func (r *restartable) Close() error     { return r.client().Close() }

func (r *restartable) IsPwsim(ctx context.Context) (bool, error) { return r.client().IsPwsim(ctx) }

func (r *restartable) Send(ctx context.Context, o Order) (Receipt, error) {
	return r.client().Send(ctx, o)
}

func (r *restartable) Subscribe(ctx context.Context, to Interest, receive func(Notification, error)) error {
	return r.client().Subscribe(ctx, to, receive)
}

func TestEveryCellHasItsWarningsAfterAllNodesRestart(t *testing.T) { embeddedStorm(t, 300) }

func embeddedStorm(t *testing.T, nodes int) {
	var client restartable
	restartStorm(t, nodes, func(server *amf.Server) Peer {
		client.current.Store(new(NewEmbeddedClient(server)))
		return Peer{Client: &client}
	})
}

// restartStorm judges by the cells' own state. It calls reach at each start of the AMF.
func restartStorm(t *testing.T, nodes int, reach func(*amf.Server) Peer) {
	server := testenv.Must(amf.Start(amf.Options{N2: []string{"mem://"}, SBI: "127.0.0.1:0"}))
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
	fleet := testenv.Must(ran.Start(network, ran.Options{}))
	t.Cleanup(func() { check(t, errors.Join(fleet.Close(), server.Close())) })
	check(t, fleet.WaitUp(t.Context()))
	centre := testenv.Must(Start(t.Context(), Options{AMFs: []Peer{reach(server)}, Config: Config{Timeout: 30 * time.Second}}))
	t.Cleanup(func() { check(t, centre.Close()) })

	allHold := func(when string) {
		t.Helper()
		for deadline := time.Now().Add(100 * time.Second); ; time.Sleep(500 * time.Millisecond) {
			holding := 0
			fleet.Each(func(n *ran.Node) {
				for cell := range n.Cells() {
					if cell.Warnings == 2 {
						holding++
					}
				}
			})
			if holding == nodes {
				t.Logf("%s, all %d cells hold both warnings", when, nodes)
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
	server = testenv.Must(amf.Start(same))
	reach(server)
	restartAll()
	allHold("after the AMF's restart and theirs")
}
