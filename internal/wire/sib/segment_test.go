package sib

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func filler(n int) []byte {
	out := make([]byte, n)
	for i := range out {
		out[i] = byte(i*7 + i>>8 + 1)
	}
	return out
}

func TestSegmentsFillTheSIMessage(t *testing.T) {
	for _, c := range []struct {
		t                   Type
		first, later, limit int
	}{{SIB7, 362, 363, 372}, {SIB8, 361, 362, 372}, {SIB11, 267, 268, 277}, {SIB12, 263, 264, 277}} {
		pdus, err := Segments(c.t, Content{Data: filler(c.first + c.later + 1)}, 0)
		if err != nil {
			t.Fatal(err)
		}
		var pieces []int
		for _, pdu := range pdus {
			b, _ := Decode(c.t.LTE(), pdu)
			pieces = append(pieces, len(b.Data))
		}
		if !cmp.Equal(pieces, []int{c.first, c.later, 1}) || len(pdus[0]) != c.limit || len(pdus[1]) != c.limit {
			t.Errorf("%s: pieces %v in messages of %d and %d octets", c.t, pieces, len(pdus[0]), len(pdus[1]))
		}
	}
}

func TestSegmentsFitAndJoinUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind := rapid.SampledFrom([]Type{SIB7, SIB8, SIB11, SIB12}).Draw(t, "type")
		data := rapid.IntRange(1, 9600).Draw(t, "content")
		coordinates := rapid.IntRange(0, 1024).Draw(t, "coordinates")
		maxPiece := rapid.OneOf(rapid.Just(0), rapid.IntRange(1, 400)).Draw(t, "maxPiece")
		want := Content{MessageID: 4370, Serial: 7, DCS: 0x48, Data: filler(data), Coordinates: filler(coordinates)}
		pdus, err := Segments(kind, want, maxPiece)
		refuse := maxPiece > 0 && data > 64*maxPiece || kind == SIB8 && coordinates > 358*data
		if refuse != (err != nil) {
			t.Fatalf("error %v, want one: %t", err, refuse)
		}
		if refuse {
			return
		}
		if !kind.IsCMAS() {
			want.Coordinates = nil
		}
		limit := map[bool]int{false: 2976 / 8, true: 2216 / 8}[kind.LTE()]
		var got Content
		for i, pdu := range pdus {
			b, err := Decode(kind.LTE(), pdu)
			switch {
			case err != nil, b.Type != kind, b.MessageID != 4370, b.Serial != 7:
				t.Fatalf("segment %d: %+v, %v", i, b, err)
			case len(pdu) > limit, maxPiece > 0 && len(b.Data) > maxPiece:
				t.Fatalf("segment %d has %d octets, %d of them content", i, len(pdu), len(b.Data))
			case int(b.Segment) != i, b.Last != (i == len(pdus)-1), b.HasDCS != (i == 0), b.HasDCS && b.DCS != 0x48:
				t.Fatalf("segment %d of %d: %+v", i, len(pdus), b)
			case len(b.Data) == 0 && data >= len(pdus), len(b.Coordinates) == 0 && len(want.Coordinates) >= len(pdus):
				t.Fatalf("segment %d of %d lacks a piece", i, len(pdus))
			}
			got.Data = append(got.Data, b.Data...)
			got.Coordinates = append(got.Coordinates, b.Coordinates...)
		}
		if !bytes.Equal(got.Data, want.Data) || !bytes.Equal(got.Coordinates, want.Coordinates) {
			t.Fatal("the pieces do not join up to the warning")
		}
	})
}

func TestEverySplitOfAFullSegmentFits(t *testing.T) {
	for kind, c := range map[Type]struct{ both, limit int }{SIB8: {359, 372}, SIB12: {257, 277}} {
		for n := 1; n < c.both; n++ {
			pdus, err := Segments(kind, Content{Data: filler(n), Coordinates: filler(c.both - n)}, 0)
			if err != nil || len(pdus) != 1 || len(pdus[0]) > c.limit {
				t.Fatalf("%s with %d octets of content: %x, %v", kind, n, pdus, err)
			}
		}
	}
}

func TestSegmentsRefuses(t *testing.T) {
	if pdus, err := Segments(SIB8, Content{Data: filler(640)}, 10); len(pdus) != 64 {
		t.Errorf("%d segments, %v; want 64", len(pdus), err)
	}
	for _, c := range []struct {
		t       Type
		content Content
		want    string
	}{
		{SIB8, Content{Data: filler(641)}, "need 65 segments"},
		{SIB8, Content{Data: filler(2), Coordinates: filler(1024)}, "has only 2 octets"},
		{SIB7, Content{}, "no content"},
		{SIB6, Content{Data: filler(1)}, "SIB6 carries no"},
	} {
		if _, err := Segments(c.t, c.content, 10); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
}

func BenchmarkSegments(b *testing.B) {
	for name, size := range map[string]int{"1 page": 84, "15 pages": 1246} {
		b.Run(name, func(b *testing.B) {
			c := Content{Data: filler(size), Coordinates: filler(10)}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Segments(SIB8, c, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
