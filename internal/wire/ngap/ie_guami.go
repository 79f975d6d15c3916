package ngap

import (
	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

const (
	regionBits  = 8
	setBits     = 10
	pointerBits = 6
	guamiBits   = ap.PLMNBits + regionBits + setBits + pointerBits
)

var (
	servedGUAMIsSyntax      = ap.List("GUAMIs", MaxGUAMIs, guamiBits, readServedGUAMI, writeServedGUAMI)
	unavailableGUAMIsSyntax = ap.List("GUAMIs", MaxGUAMIs, guamiBits, readUnavailableGUAMI, writeUnavailableGUAMI)
)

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
		ap.NameSyntax.Read(r)
	}
	r.EndSequence(p, ap.Extension{ID: idGUAMIType}, ap.Extension{ID: idExtendedBackupName})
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
		ap.NameSyntax.Read(r)
	}
	r.EndSequence(p, ap.Extension{ID: idExtendedBackupName})
	return g
}

func writeUnavailableGUAMI(w *ap.Writer, g ap.GUAMI) {
	writeByLibrary(w, &ie.UnavailableGUAMIItem{GUAMI: libraryGUAMI(w, g)})
}
