package ran_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// A test of an AMF starts a fleet, has the AMF send a warning, and sees which
// cells broadcast it.
func Example() {
	address, sendWarning, stop := startYourAMF()
	defer stop()

	plmn, _ := cells.ParsePLMN("001-01")
	broadcasts := make(chan ran.Event, 16)
	fleet, err := ran.Start(ran.Network{
		AMFs: []ran.AMF{{Name: "mine", Address: address}},
		Nodes: []ran.NodeConfig{{
			Name:   "harbour",
			ID:     cells.NodeID{PLMN: plmn, RAT: cells.NR, Bits: 24, ID: 1},
			Slices: []cells.Slice{{SST: 1}},
			Cells:  []cells.Cell{{ID: 1, TAC: 1}, {ID: 2, TAC: 1}},
		}},
	}, ran.Options{Events: ran.EventBroadcast, OnEvent: func(e ran.Event) { broadcasts <- e }})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = fleet.Close() }()

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if err := fleet.WaitUp(ctx); err != nil {
		log.Fatal(err)
	}
	sendWarning()
	for range 2 {
		e := <-broadcasts
		fmt.Printf("cell %d broadcast %s in SIB%d\n", e.Cell, e.Key, e.SIB)
	}
	// Output:
	// cell 1 broadcast 4380/0x3000 in SIB8
	// cell 2 broadcast 4380/0x3000 in SIB8
}

// startYourAMF stands for the AMF under test.
func startYourAMF() (address string, sendWarning, stop func()) {
	server, err := amf.Start(amf.Options{N2: []string{"sctp+udp://127.0.0.1:0"}})
	if err != nil {
		log.Fatal(err)
	}
	warning := cbcf.Warning{Text: "This is a test.", Broadcasts: 1}
	warning.Key.MessageID, warning.Key.Serial = 4380, 0x3000
	return server.N2()[0], func() {
		order, err := warning.Order()
		if err != nil {
			log.Fatal(err)
		}
		transfer, err := cbcf.NamfTransfer(order)
		if err == nil {
			_, err = server.Transfer(context.Background(), transfer)
		}
		if err != nil {
			log.Fatal(err)
		}
	}, func() { _ = server.Close() }
}
