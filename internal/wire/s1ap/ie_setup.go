package s1ap

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Upper bounds of the lists in S1 Setup and the configuration updates.
const (
	MaxTAs = 256
	// MaxPLMNs bounds the PLMNs of one tracking area.
	MaxPLMNs = 6

	maxServedGUMMEIs = 8
	maxServedPLMNs   = 32
	maxGroups        = 65535
	maxCodes         = 256
)

var (
	groupSyntax = ap.Unsigned[uint16](16)

	supportedTAsSyntax  = ap.List("tracking areas", MaxTAs, ap.EPSTACBits+ap.PLMNBits, readSupportedTA, writeSupportedTA)
	servedGUMMEIsSyntax = ap.List("served GUMMEIs", maxServedGUMMEIs, ap.PLMNBits, readServedGUMMEIs, writeServedGUMMEIs)
	servedPLMNsSyntax   = ap.List("PLMNs", maxServedPLMNs, ap.PLMNBits, (*ap.Reader).PLMN, writePLMN)
	groupsSyntax        = ap.List("MME groups", maxGroups, 16, groupSyntax.Read, groupSyntax.Write)
	codesSyntax         = ap.List("MME codes", maxCodes, 8, ap.OctetSyntax.Read, ap.OctetSyntax.Write)

	broadcastPLMNsSyntax = ap.List("PLMNs", MaxPLMNs, ap.PLMNBits,
		func(r *ap.Reader) ap.PLMNSlices { return ap.PLMNSlices{PLMN: r.PLMN()} },
		func(w *ap.Writer, item ap.PLMNSlices) { writePLMN(w, item.PLMN) })
)

func writePLMN(w *ap.Writer, plmn cells.PLMN) { w.Octets(plmn[:]) }

// readSupportedTA does not align the TAC, which has only two octets (X.691 17.6).
func readSupportedTA(r *ap.Reader) ap.SupportedTA {
	p := r.Sequence(0)
	ta := ap.SupportedTA{TAC: cells.TAC(r.Bits(ap.EPSTACBits)), PLMNs: broadcastPLMNsSyntax.Read(r)}
	r.EndSequence(p, ap.Extension{ID: idRATType})
	return ta
}

func writeSupportedTA(w *ap.Writer, ta ap.SupportedTA) {
	w.Sequence()
	w.TAC(ta.TAC, ap.EPSTACBits)
	broadcastPLMNsSyntax.Write(w, ta.PLMNs)
}

func readServedGUMMEIs(r *ap.Reader) ap.ServedGUMMEIs {
	p := r.Sequence(0)
	item := ap.ServedGUMMEIs{PLMNs: servedPLMNsSyntax.Read(r), Groups: groupsSyntax.Read(r), Codes: codesSyntax.Read(r)}
	r.EndSequence(p, ap.Extension{ID: idGUMMEIType})
	return item
}

func writeServedGUMMEIs(w *ap.Writer, item ap.ServedGUMMEIs) {
	w.Sequence()
	servedPLMNsSyntax.Write(w, item.PLMNs)
	groupsSyntax.Write(w, item.Groups)
	codesSyntax.Write(w, item.Codes)
}

// gummeisOrMapped returns gummeis or, if there are none, the GUAMIs as
// TS 23.003 2.10.2.1.2 maps them.
func gummeisOrMapped(gummeis []ap.ServedGUMMEIs, guamis []ap.GUAMI) []ap.ServedGUMMEIs {
	if len(gummeis) > 0 {
		return gummeis
	}
	var mapped []ap.ServedGUMMEIs
	for _, g := range guamis {
		group, code := uint16(g.Region)<<8|g.Set>>2, uint8(g.Set)<<6|g.Pointer
		i := slices.IndexFunc(mapped, func(m ap.ServedGUMMEIs) bool { return m.Groups[0] == group && m.Codes[0] == code })
		if i < 0 {
			i, mapped = len(mapped), append(mapped, ap.ServedGUMMEIs{Groups: []uint16{group}, Codes: []uint8{code}})
		}
		mapped[i].PLMNs = append(mapped[i].PLMNs, g.PLMN)
	}
	return mapped
}

// servedPLMNs lists each PLMN of an MME once.
func servedPLMNs(gummeis []ap.ServedGUMMEIs) (list []ap.PLMNSlices) {
	for _, item := range gummeis {
		for _, plmn := range item.PLMNs {
			if !slices.ContainsFunc(list, func(p ap.PLMNSlices) bool { return p.PLMN == plmn }) {
				list = append(list, ap.PLMNSlices{PLMN: plmn})
			}
		}
	}
	return list
}
