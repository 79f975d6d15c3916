package capture

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/gopacket/layers"
	"pgregory.net/rapid"
)

func TestAnyOrderAndRepetitionGivesEachMessageOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tsn := rapid.SampledFrom([]uint32{0, 1<<31 - 3, 1<<32 - 3}).Draw(t, "first TSN")
		var sent, frames [][]byte
		for ssn, pieces := range rapid.SliceOfN(rapid.IntRange(1, 6), 1, 8).Draw(t, "fragments") {
			var message []byte
			for i := range pieces {
				var flags uint8
				if i == 0 {
					flags |= flagBegin
				}
				if i == pieces-1 {
					flags |= flagEnd
				}
				piece := []byte{byte(ssn), byte(i)}
				message, frames = append(message, piece...), append(frames, packet(data(flags, tsn, uint16(ssn), piece)))
				tsn++
			}
			sent = append(sent, message)
		}
		again := rapid.SliceOfN(rapid.SampledFrom(frames), 0, 10).Draw(t, "retransmitted")
		messages, stats, err := read(rawPcap(rapid.Permutation(slices.Concat(frames, again)).Draw(t, "order")...))
		got := pdus(messages)
		slices.SortFunc(got, bytes.Compare)
		if err != nil || !slices.EqualFunc(got, sent, bytes.Equal) || stats != (Stats{Frames: len(frames) + len(again), Retransmissions: len(again)}) {
			t.Fatalf("%x, %+v, %v; want %x", got, stats, err, sent)
		}
	})
}

func TestTablesAreBounded(t *testing.T) {
	tagged := func(tag int) path {
		return path{netip.AddrPortFrom(amf4, 1), netip.AddrPortFrom(node4, 2), uint32(tag)}
	}
	t.Run("flows", func(t *testing.T) {
		table := newFlowTable(&Stats{})
		for tag := range maxFlows + 5 {
			table.open(tagged(tag))
		}
		if len(table.byPath) != maxFlows || len(table.byTag) != maxFlows || len(table.byTagAlone) != maxFlows || table.stats.Forgotten != 5 {
			t.Errorf("%d paths, %d tags, %+v", len(table.byPath), len(table.byTag), table.stats)
		}
	})
	t.Run("gaps", func(t *testing.T) {
		table := newFlowTable(&Stats{})
		for i := range uint32(maxSpans + 5) {
			table.add(tagged(1), sighting{}, 2*i, fragment{begin: true, end: true, data: cancel})
		}
		if spans := len(table.byPath[tagged(1)].seen); spans != maxSpans || table.stats.Forgotten != 5 {
			t.Errorf("%d spans, %+v", spans, table.stats)
		}
	})
	t.Run("a message without end", func(t *testing.T) {
		table := newFlowTable(&Stats{})
		piece := make([]byte, 60000)
		for tsn := range uint32(1200) {
			table.add(tagged(1), sighting{}, tsn, fragment{begin: tsn == 0, data: piece})
		}
		if _, pdu := table.add(tagged(1), sighting{}, 1200, fragment{end: true, data: piece}); pdu != nil || table.held > maxHeld || table.stats.Incomplete != 1 {
			t.Errorf("a message of %d octets, %d held, %+v", len(pdu), table.held, table.stats)
		}
	})
	t.Run("IP fragments", func(t *testing.T) {
		f := defragmenter{stats: &Stats{}}
		for id := range uint32(maxWaiting + 5) {
			f.add(start, datagram{protocol: layers.IPProtocolSCTP, payload: make([]byte, 8)}, id, 0, true)
		}
		if len(f.waiting) != maxWaiting || f.stats.Incomplete != 5 {
			t.Errorf("%d waiting, %+v", len(f.waiting), f.stats)
		}
	})
}
