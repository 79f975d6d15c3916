package ngap

import (
	"fmt"
	"slices"
	"time"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/cells"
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
	guamiBits   = plmnBits + regionBits + setBits + pointerBits
)

var (
	supportedTAsSyntax      = listSyntax("tracking areas", MaxTAs, taiBits, (*reader).supportedTA, (*writer).supportedTA)
	plmnSupportSyntax       = listSyntax("PLMNs", MaxPLMNs, plmnBits, (*reader).plmnSlices, (*writer).plmnSlices)
	slicesSyntax            = listSyntax("slices", MaxSlices, sstBits, (*reader).slice, (*writer).slice)
	servedGUAMIsSyntax      = listSyntax("GUAMIs", MaxGUAMIs, guamiBits, (*reader).servedGUAMI, (*writer).servedGUAMI)
	unavailableGUAMIsSyntax = listSyntax("GUAMIs", MaxGUAMIs, guamiBits, (*reader).unavailableGUAMI, (*writer).unavailableGUAMI)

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
func enumeratedSyntax[T comparable](meanings []T, fresh func() (libraryValue, *aper.Enumerated)) syntax[T] {
	return syntax[T]{
		func(r *reader) (meaning T) {
			v, index := fresh()
			if r.library(v) && *index < aper.Enumerated(len(meanings)) {
				return meanings[*index]
			}
			r.fail(errNotUnderstood)
			return meaning
		},
		func(w *writer, meaning T) {
			i := slices.Index(meanings, meaning)
			if i < 0 {
				w.fail(fmt.Errorf("%v is not one of %v", meaning, meanings))
			}
			v, index := fresh()
			*index = aper.Enumerated(i)
			w.library(v)
		},
	}
}

func (r *reader) supportedTA() SupportedTA {
	p := r.sequence(0)
	ta := SupportedTA{TAC: cells.TAC(r.alignedBits(codeBits)), PLMNs: plmnSupportSyntax.read(r)}
	r.endSequence(p)
	return ta
}

// supportedTA relies on a Broadcast PLMN List having the shape of a PLMN Support List.
func (w *writer) supportedTA(ta SupportedTA) {
	w.sequence()
	w.code("a TAC", uint32(ta.TAC))
	plmnSupportSyntax.write(w, ta.PLMNs)
}

func (r *reader) plmnSlices() PLMNSlices {
	p := r.sequence(0)
	item := PLMNSlices{PLMN: r.plmn(), Slices: slicesSyntax.read(r)}
	r.endSequence(p)
	return item
}

func (w *writer) plmnSlices(item PLMNSlices) {
	w.sequence()
	w.octets(item.PLMN[:])
	slicesSyntax.write(w, item.Slices)
}

func (r *reader) slice() cells.Slice {
	item, nssai := r.sequence(0), r.sequence(1)
	s := cells.Slice{SST: uint8(r.bits(sstBits)), HasSD: nssai.has(0)}
	if s.HasSD {
		s.SD = uint32(r.alignedBits(codeBits))
	}
	r.endSequence(nssai)
	r.endSequence(item)
	return s
}

func (w *writer) slice(s cells.Slice) {
	nssai := ie.SNSSAI{SST: &ie.SST{Value: []byte{s.SST}}}
	if s.HasSD {
		var sd writer
		sd.code("an SD", s.SD)
		w.fail(sd.err)
		nssai.SD = &ie.SD{Value: sd.buf}
	}
	w.library(&ie.SliceSupportItem{SNSSAI: &nssai})
}

func (r *reader) guami() GUAMI {
	p := r.sequence(0)
	g := GUAMI{
		PLMN:    r.plmn(),
		Region:  uint8(r.bits(regionBits)),
		Set:     uint16(r.bits(setBits)),
		Pointer: uint8(r.bits(pointerBits)),
	}
	r.endSequence(p)
	return g
}

func (w *writer) libraryGUAMI(g GUAMI) *ie.GUAMI {
	bitString := func(what string, v uint16, width uint64) aper.BitString {
		w.within(what, int(v), 0, 1<<width-1)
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

// servedGUAMI drops the backup AMF's name, which matters only to UEs.
func (r *reader) servedGUAMI() GUAMI {
	p := r.sequence(1)
	g := r.guami()
	if p.has(0) {
		r.name()
	}
	r.endSequence(p)
	return g
}

func (w *writer) servedGUAMI(g GUAMI) { w.library(&ie.ServedGUAMIItem{GUAMI: w.libraryGUAMI(g)}) }

func (r *reader) unavailableGUAMI() GUAMI {
	p := r.sequence(2)
	g := r.guami()
	if p.has(0) {
		r.library(new(ie.TimerApproachForGUAMIRemoval))
	}
	if p.has(1) {
		r.name()
	}
	r.endSequence(p)
	return g
}

func (w *writer) unavailableGUAMI(g GUAMI) {
	w.library(&ie.UnavailableGUAMIItem{GUAMI: w.libraryGUAMI(g)})
}
