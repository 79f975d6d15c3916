package ngap_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/free5gc/ngap/message"
	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// The seed is fixed, so that a failure repeats. To search further, run
// go test ./internal/wire/ngap -run Free5GC -rapid.seed=7 -rapid.checks=10000.
func TestCodecAgreesWithFree5GC(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := f.Value.Set(value); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = f.Value.Set(f.DefValue) })
		}
	}
	for _, typ := range []warning.Type{
		warning.TypeRequest, warning.TypeResponse, warning.TypeCancel, warning.TypeCancelResponse, warning.TypeRestart, warning.TypeFailure,
	} {
		t.Run(typ.String(), rapid.MakeCheck(func(t *rapid.T) {
			m := drawMessage(t, typ)
			if err := agree(ngap.Protocol, m); err != nil {
				t.Fatal(err)
			}
		}))
	}
}

// agree checks that both codecs write the same octets, and read the message back.
func agree(ours *ap.Protocol, m warning.Message) error {
	theirs := toLibrary(m)
	theirPDU, theirErr := theirs.MarshalBinary()
	ourPDU, ourErr := ours.Encode(m)
	if err := errors.Join(theirErr, ourErr); err != nil {
		return err
	}
	if got, err := ours.Decode(theirPDU); err != nil || !reflect.DeepEqual(got, m) {
		return errors.Join(fmt.Errorf("we read the library's %.200x as %+v", theirPDU, got), err)
	}
	if got, err := message.Parse(ourPDU); !libraryMisreads(m) && (err != nil || !reflect.DeepEqual(got, theirs)) {
		return errors.Join(fmt.Errorf("the library reads our %.200x as another message", ourPDU), err)
	}
	if !bytes.Equal(ourPDU, theirPDU) {
		return fmt.Errorf("we write %.200x, and the library %.200x", ourPDU, theirPDU)
	}
	return nil
}

// libraryMisreads reports whether m has an ng-eNB id other than a long macro id.
// The library writes those correctly.
func libraryMisreads(m warning.Message) bool {
	var node cells.NodeID
	switch m := m.(type) {
	case *warning.Restart:
		node = m.Node
	case *warning.Failure:
		node = m.Node
	}
	return node.RAT == cells.EUTRA && node.Bits != 21
}

// A codec with a wrong criticality still reads what it wrote. The library tells.
func TestFree5GCExposesAWrongCodec(t *testing.T) {
	wrong := *ngap.Protocol
	wrong.Messages = slices.Clone(wrong.Messages)
	wrong.Messages[wrong.Index(warning.TypeCancel)].Criticality = ap.Ignore
	if agree(&wrong, &warning.Cancel{}) == nil {
		t.Error("the wrong criticality went unnoticed")
	}
}

// These two faults are why the property leaves something out.
func TestFree5GCStillHasItsFaults(t *testing.T) {
	macro := &warning.Failure{Cells: []cells.CGI{eutra(1)}, Node: cells.NodeID{RAT: cells.EUTRA, Bits: 20, ID: 1}}
	if got, err := message.Parse(encode(t, macro)); err == nil && reflect.DeepEqual(got, toLibrary(macro)) {
		t.Error("the library now reads a macro id: remove libraryMisreads")
	}
	if _, err := toLibrary(&warning.Cancel{Area: cells.Area{Form: cells.ByCell, Cells: series(libraryMaxItems+1, nr)}}).MarshalBinary(); err == nil {
		t.Error("the library now writes long lists: raise libraryMaxItems")
	}
}

const libraryMaxItems = 16383

func drawMessage(t *rapid.T, typ warning.Type) warning.Message {
	key := dedupe.Key{MessageID: drawBits[dedupe.MessageID](t, 16), Serial: drawBits[dedupe.Serial](t, 16)}
	rat := rapid.SampledFrom([]cells.RAT{cells.NR, cells.EUTRA}).Draw(t, "RAT")
	mostCells := map[cells.RAT]int{cells.NR: libraryMaxItems, cells.EUTRA: 256}[rat]
	switch typ {
	case warning.TypeRequest:
		return &warning.Request{
			Key: key, Area: drawArea(t, rat), Period: drawBits[uint32](t, 17), Broadcasts: drawBits[uint16](t, 16),
			WarningType: maybe(t, new(drawBits[uint16](t, 16))), DCS: maybe(t, new(drawBits[uint8](t, 8))), Concurrent: maybe(t, true),
			Content: maybe(t, drawList(t, 9600, drawOctet)), Coordinates: maybe(t, drawList(t, 1024, drawOctet)),
		}
	case warning.TypeResponse:
		return &warning.Response{Key: key, Completed: maybe(t, drawReport(t, rat, 0)), Diagnostics: maybe(t, drawDiagnostics(t))}
	case warning.TypeCancel:
		return &warning.Cancel{Key: key, Area: drawArea(t, rat), All: maybe(t, true)}
	case warning.TypeCancelResponse:
		return &warning.CancelResponse{Key: key, Cancelled: maybe(t, drawReport(t, rat, 16)), Diagnostics: maybe(t, drawDiagnostics(t))}
	case warning.TypeRestart:
		return &warning.Restart{
			Cells: drawList(t, mostCells, drawCGI(rat)), Node: drawNode(t, rat),
			TAIs: drawList(t, 2048, drawTAI), EmergencyAreas: maybe(t, drawList(t, 256, drawEmergencyArea)),
		}
	}
	return &warning.Failure{Cells: drawList(t, mostCells, drawCGI(rat)), Node: drawNode(t, rat)}
}

func drawBits[T ~uint8 | ~uint16 | ~uint32 | ~uint64](t *rapid.T, width uint8) T {
	return T(rapid.Uint64Max(1<<width-1).Draw(t, "bits"))
}

// maybe returns v, or the zero value that stands for an absent IE.
func maybe[T any](t *rapid.T, v T) (absent T) {
	if rapid.Bool().Draw(t, "present") {
		return v
	}
	return absent
}

// drawList returns 1 to most items. A long list, which makes the PDU's lengths
// take two octets or fragments, repeats a few items.
func drawList[T any](t *rapid.T, most int, item func(*rapid.T) T) []T {
	few := rapid.SliceOfN(rapid.Custom(item), 1, min(most, 5)).Draw(t, "items")
	if rapid.IntRange(0, 9).Draw(t, "long") != 5 {
		return few
	}
	return series(most-rapid.IntRange(0, most-1).Draw(t, "short of the most"), func(i uint64) T { return few[int(i)%len(few)] })
}

func drawOctet(t *rapid.T) byte { return drawBits[byte](t, 8) }

func drawPLMN(t *rapid.T) cells.PLMN { return cells.PLMN{drawOctet(t), drawOctet(t), drawOctet(t)} }

func drawTAI(t *rapid.T) cells.TAI {
	return cells.TAI{PLMN: drawPLMN(t), TAC: drawBits[cells.TAC](t, 24)}
}

func drawEmergencyArea(t *rapid.T) cells.EmergencyAreaID {
	return drawBits[cells.EmergencyAreaID](t, 24)
}

func drawCGI(rat cells.RAT) func(*rapid.T) cells.CGI {
	return func(t *rapid.T) cells.CGI {
		return cells.CGI{PLMN: drawPLMN(t), RAT: rat, Identity: drawBits[uint64](t, rat.IdentityBits())}
	}
}

func drawNode(t *rapid.T, rat cells.RAT) cells.NodeID {
	widths := rapid.Uint8Range(22, 32)
	if rat == cells.EUTRA {
		widths = rapid.SampledFrom([]uint8{18, 20, 21})
	}
	width := widths.Draw(t, "width")
	return cells.NodeID{PLMN: drawPLMN(t), RAT: rat, Bits: width, ID: drawBits[uint32](t, width)}
}

func drawArea(t *rapid.T, rat cells.RAT) cells.Area {
	a := cells.Area{Form: drawBits[cells.Form](t, 2)}
	switch a.Form {
	case cells.ByCell:
		a.Cells = drawList(t, libraryMaxItems, drawCGI(rat))
	case cells.ByTAI:
		a.TAIs = drawList(t, libraryMaxItems, drawTAI)
	case cells.ByEmergencyArea:
		a.EmergencyAreas = drawList(t, libraryMaxItems, drawEmergencyArea)
	}
	return a
}

func drawReport(t *rapid.T, rat cells.RAT, countBits uint8) cells.Report {
	cell := func(t *rapid.T) cells.Reported {
		return cells.Reported{CGI: drawCGI(rat)(t), Broadcasts: drawBits[uint16](t, countBits)}
	}
	form := rapid.SampledFrom([]cells.Form{cells.ByCell, cells.ByTAI, cells.ByEmergencyArea}).Draw(t, "form")
	if form == cells.ByCell {
		return byCell(drawList(t, libraryMaxItems, cell)...)
	}
	return cells.Report{Form: form, Groups: drawList(t, 300, func(t *rapid.T) cells.Group {
		if form == cells.ByTAI {
			return cells.Group{TAI: drawTAI(t), Cells: drawList(t, 30, cell)}
		}
		return cells.Group{EmergencyArea: drawEmergencyArea(t), Cells: drawList(t, 30, cell)}
	})}
}

func drawDiagnostics(t *rapid.T) *warning.Diagnostics {
	oneOfThree := rapid.Uint8Max(2)
	return &warning.Diagnostics{
		ProcedureCode: maybe(t, new(drawOctet(t))),
		Trigger:       maybe(t, new(warning.Role(oneOfThree.Draw(t, "trigger")))),
		Criticality:   maybe(t, new(warning.Criticality(oneOfThree.Draw(t, "criticality")))),
		IEs: maybe(t, drawList(t, 256, func(t *rapid.T) warning.IEDiagnostic {
			return warning.IEDiagnostic{ID: drawBits[uint16](t, 16), Criticality: warning.Criticality(oneOfThree.Draw(t, "criticality")), Missing: maybe(t, true)}
		})),
	}
}
