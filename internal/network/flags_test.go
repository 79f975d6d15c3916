package network

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/ran"
)

var loopback = []string{"127.0.0.1"}

func fromFlags(t *testing.T, f Flags) ran.Network {
	t.Helper()
	network, err := f.Network()
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func TestFlagsMatchTheFile(t *testing.T) {
	for source, flags := range map[string]Flags{
		"amfs: [{name: a, address: 127.0.0.1}]\nnodes: [{name: gnb-1, id: 1, cells: 1}]":                 {AMFs: loopback},
		"amfs: [{name: a, address: 127.0.0.1}]\nnodes: [{name: gnb-7, id: 7, id_bits: 22, cells: 5000}]": {AMFs: loopback, Cells: 5000, FirstID: 7},
		`{plmn: 208-93, slices: [{sst: 2, sd: 0x010203}], amfs: [{name: x, address: 127.0.0.1}, {name: b, address: 127.0.0.2}],
		  nodes: [{name: ng-enb, type: ng-enb, id: 1, count: 5, tacs: 3-4, cells: 2}]}`: {
			AMFs: []string{"x=127.0.0.1", "127.0.0.2"}, Type: "ng-enb", PLMN: "20893", TAC: "3-4", SST: "2", SD: "0x010203", Nodes: 5, Cells: 2,
		},
	} {
		if diff := cmp.Diff(mustParse(t, source), fromFlags(t, flags)); diff != "" {
			t.Errorf("%+v: %s", flags, diff)
		}
	}
}

func TestBadFlags(t *testing.T) {
	for want, flags := range map[string]Flags{
		"--amf: no AMF is given":           {},
		`--amf: two AMFs are named "b"`:    {AMFs: []string{"b=127.0.0.1", "127.0.0.2"}},
		"--tac: 000010 is ambiguous":       {AMFs: loopback, TAC: "000010"},
		"--sst: 256 is out of range":       {AMFs: loopback, SST: "256"},
		"--nodes: -1 is out of range":      {AMFs: loopback, Nodes: -1},
		"--nodes: 2000000000 is out of":    {AMFs: loopback, Nodes: 2_000_000_000},
		"--cells: a 22-bit gNB id":         {AMFs: loopback, Cells: 20_000},
		"1000000 nodes with 5000000 cells": {AMFs: loopback, Nodes: 1_000_000, Cells: 5},
		"the nodes: 24 bits leave room":    {AMFs: loopback, Nodes: 2, FirstID: 1<<24 - 1},
	} {
		_, err := flags.Network()
		wantError(t, err, want)
	}
}

func TestParseShard(t *testing.T) {
	t.Setenv(indexVariable, "2")
	for s, want := range map[string]Shard{"": {}, "0/1": {0, 1}, "3/4": {3, 4}, "4": {2, 4}} {
		if got, err := ParseShard(s); err != nil || got != want {
			t.Errorf("%q: got %v, %v", s, got, err)
		}
	}
	for s, want := range map[string]string{"4/4": "--shard I/N, with I counted from 0: 4 is out", "0/0": "--shard: 0 is out", "2": indexVariable + ": 2 is out"} {
		_, err := ParseShard(s)
		wantError(t, err, want)
	}
	t.Setenv(indexVariable, "")
	_, err := ParseShard("4")
	wantError(t, err, "--shard 4 takes its index from")
}

func TestShardsAreDisjointAndComplete(t *testing.T) {
	const nodes = 23
	whole := fromFlags(t, Flags{AMFs: loopback, Nodes: nodes})
	for count := 1; count <= nodes; count++ {
		var joined ran.Network
		for index := range count {
			part, err := Shard{index, count}.Apply(whole)
			if size := len(part.Nodes); err != nil || size < nodes/count || size > nodes/count+1 || !slices.Equal(part.AMFs, whole.AMFs) {
				t.Fatalf("%d/%d: %d nodes, %v", index, count, size, err)
			}
			joined.Nodes = append(joined.Nodes, part.Nodes...)
		}
		if outline(joined) != outline(whole) {
			t.Errorf("%d shards hold %s", count, outline(joined))
		}
	}
	_, err := Shard{0, nodes + 1}.Apply(whole)
	wantError(t, err, "--shard: 24 shards are more than the 23 nodes")
}
