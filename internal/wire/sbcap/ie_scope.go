package sbcap

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Upper bounds of the lists. Those of an eNB's Restart are in package ap.
const (
	// MaxTAIs5GS bounds each list of 5GS TAIs.
	MaxTAIs5GS = 2048
	// MaxNRCells bounds the NR cells of an area, a Restart or a Failure.
	MaxNRCells = 16384
	// MaxEmpty bounds the eNBs of one Report that have nothing to list.
	MaxEmpty = 256
	// MaxOMCID is in octets.
	MaxOMCID = 20

	maxEmpty5GS = 65535
)

var (
	taiCoding    = ap.TAICoding{TACBits: ap.EPSTACBits, Closed: true}
	taiCoding5GS = ap.TAICoding{TACBits: ap.CodeBits, Closed: true}

	taisSyntax = taiCoding.List(cells.MaxAreaItems)
	// tais5GSSyntax reads as many TAIs as the standard's tables allow, and writes as
	// many as its ASN.1 does. The count has two octets either way.
	tais5GSSyntax = ap.Syntax[[]cells.TAI]{Read: taiCoding5GS.List(cells.MaxAreaItems).Read, Write: taiCoding5GS.List(MaxTAIs5GS).Write}
	nrCellsSyntax = ap.CellsSyntax(cells.NR, MaxNRCells)
	area5GSSyntax = ap.Syntax[cells.Area]{Read: readArea5GS, Write: writeArea5GS}
	node5GSSyntax = ap.Syntax[cells.NodeID]{Read: readNode5GS, Write: writeNode5GS, Vital: true}
)

// The alternatives of a Warning Area List 5GS (TS 29.168 4.4.5).
const (
	areaEUTRA = iota
	areaNR
	areaOneTAI
	areaEmergencyAreas
	areaRoot
)

func readArea5GS(r *ap.Reader) cells.Area {
	switch r.Enumerated(areaRoot) {
	case areaEUTRA:
		return cells.Area{Form: cells.ByCell, Cells: r.CGIs(cells.EUTRA, cells.MaxAreaItems)}
	case areaNR:
		return cells.Area{Form: cells.ByCell, Cells: nrCellsSyntax.Read(r)}
	case areaOneTAI:
		return cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{taiCoding5GS.Read(r)}}
	case areaEmergencyAreas:
		return cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: ap.WarningAreasSyntax.Read(r)}
	}
	r.Open()
	return cells.Area{Form: cells.Unknown}
}

func writeArea5GS(w *ap.Writer, a cells.Area) {
	choose := func(choice int) { w.Enumerated("the form", choice, areaRoot) }
	switch {
	case a.Form == cells.ByCell && len(a.Cells) > 0 && a.Cells[0].RAT == cells.EUTRA:
		choose(areaEUTRA)
		w.CGIs(a.Cells, cells.EUTRA, cells.MaxAreaItems)
	case a.Form == cells.ByCell:
		choose(areaNR)
		nrCellsSyntax.Write(w, a.Cells)
	case a.Form == cells.ByTAI && len(a.TAIs) == 1:
		choose(areaOneTAI)
		taiCoding5GS.Write(w, a.TAIs[0])
	case a.Form == cells.ByTAI:
		w.Fail(fmt.Errorf("it holds one TAI, not %d; list their cells, or send a request for each", len(a.TAIs)))
	case a.Form == cells.ByEmergencyArea:
		choose(areaEmergencyAreas)
		ap.WarningAreasSyntax.Write(w, a.EmergencyAreas)
	case a.Form == cells.Unknown:
		w.UnknownAlternative(areaRoot)
	default:
		w.Fail(fmt.Errorf("%d is not a form of area", a.Form))
	}
}

// The alternatives of a Global RAN Node ID. An ng-eNB's id is coded as an eNB's,
// so a peer can send a home id, which fails NodeID.Validate.
const (
	nodeGNB = iota
	nodeNgENB
	nodeRoot
)

func readNode5GS(r *ap.Reader) (n cells.NodeID) {
	switch r.Enumerated(nodeRoot) {
	case nodeGNB:
		n = ap.GNBSyntax.Read(r)
	case nodeNgENB:
		n = ap.ENBSyntax.Read(r)
		n.ENB = false
	default:
		r.Fail(ap.ErrNotUnderstood)
	}
	return n
}

func writeNode5GS(w *ap.Writer, n cells.NodeID) {
	switch {
	case n.ENB:
		w.Fail(fmt.Errorf("%s is not a 5GS node", n))
	case n.RAT == cells.NR:
		w.Enumerated("the kind of node", nodeGNB, nodeRoot)
		ap.GNBSyntax.Write(w, n)
	default:
		w.Enumerated("the kind of node", nodeNgENB, nodeRoot)
		n.ENB = true
		ap.ENBSyntax.Write(w, n)
	}
}
