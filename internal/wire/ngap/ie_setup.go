package ngap

import (
	"fmt"
	"slices"
	"time"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Upper bounds of the lists in NG Setup and the configuration updates.
const (
	MaxTAs    = 256
	MaxPLMNs  = 12
	MaxSlices = 1024
	MaxGUAMIs = 256
)

const (
	sstBits     = 8
	regionBits  = 8
	setBits     = 10
	pointerBits = 6
	guamiBits   = ap.PLMNBits + regionBits + setBits + pointerBits
)

var (
	supportedTAsSyntax      = ap.List("tracking areas", MaxTAs, taiBits, readSupportedTA, writeSupportedTA)
	plmnSupportSyntax       = ap.List("PLMNs", MaxPLMNs, ap.PLMNBits, readPLMNSlices, writePLMNSlices)
	slicesSyntax            = ap.List("slices", MaxSlices, sstBits, readSlice, writeSlice)
	servedGUAMIsSyntax      = ap.List("GUAMIs", MaxGUAMIs, guamiBits, readServedGUAMI, writeServedGUAMI)
	unavailableGUAMIsSyntax = ap.List("GUAMIs", MaxGUAMIs, guamiBits, readUnavailableGUAMI, writeUnavailableGUAMI)

	pagingDRXSyntax = enumeratedSyntax([]int{32, 64, 128, 256}, func() (libraryValue, *aper.Enumerated) {
		v := new(ie.PagingDRX)
		return v, &v.Value
	})
	timeToWaitSyntax = enumeratedSyntax(
		[]time.Duration{time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 20 * time.Second, time.Minute},
		func() (libraryValue, *aper.Enumerated) {
			v := new(ie.TimeToWait)
			return v, &v.Value
		})
)

// enumeratedSyntax maps an extensible enumeration of the library to its meanings.
func enumeratedSyntax[T comparable](meanings []T, fresh func() (libraryValue, *aper.Enumerated)) ap.Syntax[T] {
	return ap.Syntax[T]{
		Read: func(r *ap.Reader) (meaning T) {
			v, index := fresh()
			if readByLibrary(r, v) && *index < aper.Enumerated(len(meanings)) {
				return meanings[*index]
			}
			r.Fail(ap.ErrNotUnderstood)
			return meaning
		},
		Write: func(w *ap.Writer, meaning T) {
			i := slices.Index(meanings, meaning)
			if i < 0 {
				w.Fail(fmt.Errorf("%v is not one of %v", meaning, meanings))
			}
			v, index := fresh()
			*index = aper.Enumerated(i)
			writeByLibrary(w, v)
		},
	}
}

func readSupportedTA(r *ap.Reader) ap.SupportedTA {
	p := r.Sequence(0)
	ta := ap.SupportedTA{TAC: cells.TAC(r.AlignedBits(ap.CodeBits)), PLMNs: plmnSupportSyntax.Read(r)}
	r.EndSequence(p)
	return ta
}

// writeSupportedTA relies on a Broadcast PLMN List having the shape of a PLMN Support List.
func writeSupportedTA(w *ap.Writer, ta ap.SupportedTA) {
	w.Sequence()
	w.Code("a TAC", uint32(ta.TAC))
	plmnSupportSyntax.Write(w, ta.PLMNs)
}

func readPLMNSlices(r *ap.Reader) ap.PLMNSlices {
	p := r.Sequence(0)
	item := ap.PLMNSlices{PLMN: r.PLMN(), Slices: slicesSyntax.Read(r)}
	r.EndSequence(p)
	return item
}

func writePLMNSlices(w *ap.Writer, item ap.PLMNSlices) {
	w.Sequence()
	w.Octets(item.PLMN[:])
	slicesSyntax.Write(w, item.Slices)
}

func readSlice(r *ap.Reader) cells.Slice {
	item, nssai := r.Sequence(0), r.Sequence(1)
	s := cells.Slice{SST: uint8(r.Bits(sstBits)), HasSD: nssai.Has(0)}
	if s.HasSD {
		s.SD = uint32(r.AlignedBits(ap.CodeBits))
	}
	r.EndSequence(nssai)
	r.EndSequence(item)
	return s
}

func writeSlice(w *ap.Writer, s cells.Slice) {
	nssai := ie.SNSSAI{SST: &ie.SST{Value: []byte{s.SST}}}
	if s.HasSD {
		var sd ap.Writer
		sd.Code("an SD", s.SD)
		w.Fail(sd.Err())
		nssai.SD = &ie.SD{Value: sd.Bytes()}
	}
	writeByLibrary(w, &ie.SliceSupportItem{SNSSAI: &nssai})
}

func readGUAMI(r *ap.Reader) ap.GUAMI {
	p := r.Sequence(0)
	g := ap.GUAMI{
		PLMN:    r.PLMN(),
		Region:  uint8(r.Bits(regionBits)),
		Set:     uint16(r.Bits(setBits)),
		Pointer: uint8(r.Bits(pointerBits)),
	}
	r.EndSequence(p)
	return g
}

func libraryGUAMI(w *ap.Writer, g ap.GUAMI) *ie.GUAMI {
	bitString := func(what string, v uint16, width uint64) aper.BitString {
		w.Within(what, int(v), 0, 1<<width-1)
		v <<= 16 - width
		return aper.BitString{Bytes: []byte{byte(v >> 8), byte(v)}[:(width+7)/8], BitLength: width}
	}
	return &ie.GUAMI{
		PLMNIdentity: &ie.PLMNIdentity{Value: g.PLMN[:]},
		AMFRegionID:  &ie.AMFRegionID{Value: bitString("an AMF Region ID", uint16(g.Region), regionBits)},
		AMFSetID:     &ie.AMFSetID{Value: bitString("an AMF Set ID", g.Set, setBits)},
		AMFPointer:   &ie.AMFPointer{Value: bitString("an AMF Pointer", uint16(g.Pointer), pointerBits)},
	}
}

// readServedGUAMI drops the backup AMF's name, which matters only to UEs.
func readServedGUAMI(r *ap.Reader) ap.GUAMI {
	p := r.Sequence(1)
	g := readGUAMI(r)
	if p.Has(0) {
		readName(r)
	}
	r.EndSequence(p)
	return g
}

func writeServedGUAMI(w *ap.Writer, g ap.GUAMI) {
	writeByLibrary(w, &ie.ServedGUAMIItem{GUAMI: libraryGUAMI(w, g)})
}

func readUnavailableGUAMI(r *ap.Reader) ap.GUAMI {
	p := r.Sequence(2)
	g := readGUAMI(r)
	if p.Has(0) {
		readByLibrary(r, new(ie.TimerApproachForGUAMIRemoval))
	}
	if p.Has(1) {
		readName(r)
	}
	r.EndSequence(p)
	return g
}

func writeUnavailableGUAMI(w *ap.Writer, g ap.GUAMI) {
	writeByLibrary(w, &ie.UnavailableGUAMIItem{GUAMI: libraryGUAMI(w, g)})
}
