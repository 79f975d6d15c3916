package n2_test

import (
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/n2"
	"github.com/pwsim/pwsim/internal/n2/n2test"
)

func BenchmarkLibraryParse1000Cells(b *testing.B) {
	pdu := n2test.PDU(b, "nr1000")
	b.ReportAllocs()
	for b.Loop() {
		if err := n2test.LibraryParse(pdu); err != nil {
			b.Fatal(err)
		}
	}
}

// benchMessages runs a benchmark for each shape of message on the hot path.
func benchMessages(b *testing.B, run func(b *testing.B, m n2.Message, pdu []byte)) {
	reported := series(1000, func(i uint64) cells.Reported { return cells.Reported{CGI: nr(i)} })
	byTAI := cells.Report{Form: cells.ByTAI, Groups: series(100, func(i uint64) cells.Group {
		return cells.Group{TAI: tai(cells.TAC(i)), Cells: reported[i*10:][:10]}
	})}
	for _, c := range []struct {
		name    string
		message n2.Message
	}{
		{"RequestEverywhere", decode(b, n2test.PDU(b, "plain"))},
		{"Request1000Cells", decode(b, n2test.PDU(b, "nr1000"))},
		{"Request65535Cells", decode(b, n2test.PDU(b, "nr65535"))},
		{"Response3Cells", &n2.WriteReplaceResponse{Completed: byCell(reported[:3]...)}},
		{"Response1000Cells", &n2.WriteReplaceResponse{Completed: byCell(reported...)}},
		{"Response1000CellsByTAI", &n2.WriteReplaceResponse{Completed: byTAI}},
		{"CancelResponse1000Cells", &n2.CancelResponse{Cancelled: byCell(reported...)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			run(b, c.message, encode(b, c.message))
		})
	}
}

func BenchmarkReceive(b *testing.B) {
	benchMessages(b, func(b *testing.B, _ n2.Message, pdu []byte) {
		for b.Loop() {
			if got := n2.Receive(pdu); got.Err != nil {
				b.Fatal(got.Err)
			}
		}
	})
}

// BenchmarkAnswer1000Cells is the codec's whole share of a node's work on a request.
func BenchmarkAnswer1000Cells(b *testing.B) {
	pdu := n2test.PDU(b, "nr1000")
	response := &n2.WriteReplaceResponse{Completed: byCell(series(1000, func(i uint64) cells.Reported { return cells.Reported{CGI: nr(i)} })...)}
	b.ReportAllocs()
	for b.Loop() {
		got := n2.Receive(pdu)
		got.Release()
		if _, err := n2.Encode(response); err != nil || got.Err != nil {
			b.Fatal(err, got.Err)
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	benchMessages(b, func(b *testing.B, m n2.Message, _ []byte) {
		for b.Loop() {
			if _, err := n2.Encode(m); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkPeekKey(b *testing.B) {
	pdu := n2test.PDU(b, "nr65535")
	b.ReportAllocs()
	for b.Loop() {
		if _, ok := n2.PeekKey(pdu); !ok {
			b.Fatal("no key")
		}
	}
}
