package ngap_test

import (
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
)

func BenchmarkLibraryParse1000Cells(b *testing.B) {
	pdu := ngaptest.PDU(b, "nr1000")
	b.ReportAllocs()
	for b.Loop() {
		if err := ngaptest.LibraryParse(pdu); err != nil {
			b.Fatal(err)
		}
	}
}

// benchMessages runs a benchmark for each shape of message on the hot path.
func benchMessages(b *testing.B, run func(b *testing.B, m ap.Message, pdu []byte)) {
	reported := series(1000, func(i uint64) cells.Reported { return cells.Reported{CGI: nr(i)} })
	byTAI := cells.Report{Form: cells.ByTAI, Groups: series(100, func(i uint64) cells.Group {
		return cells.Group{TAI: tai(cells.TAC(i)), Cells: reported[i*10:][:10]}
	})}
	for _, c := range []struct {
		name    string
		message ap.Message
	}{
		{"RequestEverywhere", decode(b, ngaptest.PDU(b, "plain"))},
		{"Request1000Cells", decode(b, ngaptest.PDU(b, "nr1000"))},
		{"Request65535Cells", decode(b, ngaptest.PDU(b, "nr65535"))},
		{"Response3Cells", &warning.Response{Completed: byCell(reported[:3]...)}},
		{"Response1000Cells", &warning.Response{Completed: byCell(reported...)}},
		{"Response1000CellsByTAI", &warning.Response{Completed: byTAI}},
		{"CancelResponse1000Cells", &warning.CancelResponse{Cancelled: byCell(reported...)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			run(b, c.message, encode(b, c.message))
		})
	}
}

func BenchmarkReceive(b *testing.B) {
	benchMessages(b, func(b *testing.B, _ ap.Message, pdu []byte) {
		for b.Loop() {
			if got := ngap.Receive(pdu); got.Err != nil {
				b.Fatal(got.Err)
			}
		}
	})
}

// BenchmarkAnswer1000Cells is the codec's whole share of a node's work on a request.
func BenchmarkAnswer1000Cells(b *testing.B) {
	pdu := ngaptest.PDU(b, "nr1000")
	response := &warning.Response{Completed: byCell(series(1000, func(i uint64) cells.Reported { return cells.Reported{CGI: nr(i)} })...)}
	b.ReportAllocs()
	for b.Loop() {
		got := ngap.Receive(pdu)
		got.Release()
		if _, err := ngap.Encode(response); err != nil || got.Err != nil {
			b.Fatal(err, got.Err)
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	benchMessages(b, func(b *testing.B, m ap.Message, _ []byte) {
		for b.Loop() {
			if _, err := ngap.Encode(m); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkPeekKey(b *testing.B) {
	pdu := ngaptest.PDU(b, "nr65535")
	b.ReportAllocs()
	for b.Loop() {
		if _, ok := ngap.PeekKey(pdu); !ok {
			b.Fatal("no key")
		}
	}
}
