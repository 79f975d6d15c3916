package ngap

import (
	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/per"
)

// Upper bounds of the lists in NG Setup and the configuration updates.
const (
	MaxTAs    = 256
	MaxPLMNs  = 12
	MaxSlices = 1024
	MaxGUAMIs = 256
)

const (
	sstBits = 8
	nidBits = 44
	// maxExtendedSlices bounds the slices that follow the first MaxSlices.
	maxExtendedSlices = 65535
)

var (
	supportedTAsSyntax   = ap.List("tracking areas", MaxTAs, ap.PLMNBits+ap.CodeBits, readSupportedTA, writeSupportedTA)
	plmnSupportSyntax    = plmnItem{idExtendedSlices, []ap.Extension{{ID: idOnboarding}}}.list()
	broadcastPLMNsSyntax = plmnItem{idExtendedTAISlices, []ap.Extension{{ID: idNSAGs}, {ID: idMBSSupport}}}.list()
	slicesSyntax         = ap.List("slices", MaxSlices, sstBits, readSlice, writeSlice)
	extendedSlicesSyntax = ap.List("further slices", maxExtendedSlices, sstBits, readSlice, writeSlice)
)

// readSupportedTA has no use for the RAT Information, because a core picks the
// nodes for a warning by their kind and their TAIs (TS 23.041 9.1.3.5.2).
func readSupportedTA(r *ap.Reader) ap.SupportedTA {
	p := r.Sequence(0)
	ta := ap.SupportedTA{TAC: cells.TAC(r.AlignedBits(ap.CodeBits)), PLMNs: broadcastPLMNsSyntax.Read(r)}
	r.EndSequence(p, ap.Extension{ID: idConfiguredTAC}, ap.Extension{ID: idRATInformation})
	return ta
}

func writeSupportedTA(w *ap.Writer, ta ap.SupportedTA) {
	w.Sequence()
	w.Code("a TAC", uint32(ta.TAC))
	broadcastPLMNsSyntax.Write(w, ta.PLMNs)
}

// plmnItem is an item of a PLMN Support List or of a Broadcast PLMN List, which
// differ only in their extensions.
type plmnItem struct {
	extendedSlices ap.IEID
	unused         []ap.Extension
}

func (c plmnItem) list() ap.Syntax[[]ap.PLMNSlices] {
	return ap.List("PLMNs", MaxPLMNs, ap.PLMNBits, c.read, c.write)
}

func (c plmnItem) read(r *ap.Reader) ap.PLMNSlices {
	p := r.Sequence(0)
	item := ap.PLMNSlices{PLMN: r.PLMN(), Slices: slicesSyntax.Read(r)}
	r.EndSequence(p, append([]ap.Extension{
		{ID: idNPNSupport, Read: func(r *ap.Reader) { item.NID = new(readNID(r)) }},
		{ID: c.extendedSlices, Read: func(r *ap.Reader) { item.Slices = append(item.Slices, extendedSlicesSyntax.Read(r)...) }},
	}, c.unused...)...)
	return item
}

// readNID reads an NPN Support (TS 38.413 9.3.3.44). Another alternative would
// name a network that pwsim cannot tell from the PLMN, so it is not passed over.
func readNID(r *ap.Reader) uint64 {
	if r.Flag() {
		r.Fail(ap.ErrNotUnderstood)
	}
	return r.AlignedBits(nidBits)
}

func (c plmnItem) write(w *ap.Writer, item ap.PLMNSlices) {
	first := item.Slices[:min(len(item.Slices), MaxSlices)]
	further, extensions := item.Slices[len(first):], 0
	if item.NID != nil {
		extensions++
	}
	if len(further) > 0 {
		extensions++
	}
	w.Flag(false)
	w.Flag(extensions > 0)
	w.Octets(item.PLMN[:])
	slicesSyntax.Write(w, first)
	if extensions > 0 {
		w.AlignedBits(uint64(extensions-1), 16)
	}
	if item.NID != nil {
		if *item.NID>>nidBits != 0 {
			w.Fail(per.OutOfRange("a NID", *item.NID, 0, 1<<nidBits-1))
		}
		start := w.BeginField(idNPNSupport, ap.Reject)
		w.Flag(false)
		w.AlignedBits(*item.NID, nidBits)
		w.EndOpen(start)
	}
	if len(further) > 0 {
		start := w.BeginField(c.extendedSlices, ap.Reject)
		extendedSlicesSyntax.Write(w, further)
		w.EndOpen(start)
	}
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
