package sbcap

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Filler is the mandatory IEs of a Restart or a Failure whose real values are in
// the extensions: all three for a gNB, and the TAIs for an ng-eNB. It names nothing
// that has restarted or failed.
type Filler struct {
	Cells []cells.CGI
	Node  cells.NodeID
	TAIs  []cells.TAI
}

// zeros is pwsim's filler. No network has the PLMN 000-000.
var zeros = Filler{
	Cells: []cells.CGI{{RAT: cells.EUTRA}},
	Node:  cells.NodeID{RAT: cells.EUTRA, ENB: true, Bits: 20},
	TAIs:  []cells.TAI{{}},
}

var restartedTAIsSyntax = taiCoding.List(ap.MaxRestartTAIs)

// origin is the node that an indication is about. A Failure has no TAIs.
type origin struct {
	cells []cells.CGI
	node  cells.NodeID
	tais  []cells.TAI
}

// spread is an origin as the two containers hold it.
type spread struct {
	eps     Filler
	nrCells []cells.CGI
	gnb     *cells.NodeID
	tais5GS []cells.TAI
}

func spreadOf(o origin, filler *Filler) spread {
	if filler == nil {
		filler = &zeros
	}
	switch {
	case o.node.ENB:
		return spread{eps: Filler{o.cells, o.node, o.tais}}
	case o.node.RAT == cells.NR:
		return spread{eps: *filler, nrCells: o.cells, gnb: &o.node, tais5GS: o.tais}
	}
	o.node.ENB = true
	return spread{eps: Filler{o.cells, o.node, filler.TAIs}, tais5GS: o.tais}
}

// gather is the inverse of spreadOf. It fails unless the IEs name one real node.
func (s *spread) gather(c ap.Container) (o origin, filler *Filler) {
	o = origin{s.eps.Cells, s.eps.Node, s.eps.TAIs}
	given := zeros
	switch {
	case (s.gnb == nil) != (s.nrCells == nil):
		c.Fail(errors.New("it has only one of the NR cells and the Global gNB ID"))
	case s.gnb != nil:
		o, given = origin{s.nrCells, *s.gnb, s.tais5GS}, s.eps
		if given.TAIs == nil {
			given.TAIs = zeros.TAIs
		}
	case s.eps.Node.PLMN == zeros.Node.PLMN:
		c.Fail(errors.New("its Global eNB ID is a filler, and it has no Global gNB ID"))
	case s.tais5GS != nil:
		o.node.ENB, o.tais, given.TAIs = false, s.tais5GS, s.eps.TAIs
		c.Fail(o.node.Validate())
	}
	if given.Node == zeros.Node && slices.Equal(given.Cells, zeros.Cells) && slices.Equal(given.TAIs, zeros.TAIs) {
		return o, nil
	}
	c.Depart(fmt.Sprintf("the LTE IEs beside %s are not plain zeros, and are ignored", o.node))
	return o, &given
}

func restartIEs(c ap.Container, m *Restart) {
	r := &m.Restart
	var s spread
	if !c.Reading() {
		s = spreadOf(origin{r.Cells, r.Node, r.TAIs}, m.Filler)
	}
	ap.Mandatory(c, idRestartedCells, ap.Reject, &s.eps.Cells, ap.ENBCellsSyntax)
	ap.Mandatory(c, idENB, ap.Reject, &s.eps.Node, ap.ENBSyntax)
	ap.Mandatory(c, idRestartedTAIs, ap.Reject, &s.eps.TAIs, restartedTAIsSyntax)
	ap.Optional(c, idRestartedAreas, ap.Reject, &r.EmergencyAreas, ap.RestartedAreasSyntax, len(r.EmergencyAreas) > 0)
	c = c.Extensions()
	ap.Optional(c, idRestartedNRCells, ap.Ignore, &s.nrCells, nrCellsSyntax, s.gnb != nil)
	ap.Optional(c, idRestartedTAIs5GS, ap.Ignore, &s.tais5GS, tais5GSSyntax, !r.Node.ENB)
	ap.Optional(c, idGNB, ap.Ignore, &s.gnb, ap.PointerTo(ap.GNBSyntax), s.gnb != nil)
	if !c.Reading() {
		return
	}
	o, filler := s.gather(c)
	r.Cells, r.Node, r.TAIs, m.Filler = o.cells, o.node, o.tais, filler
	if len(r.TAIs) == 0 || r.TAIs[0] == zeros.TAIs[0] {
		c.Fail(errors.New("it names no real TAI"))
	}
}

func failureIEs(c ap.Container, m *Failure) {
	f := &m.Failure
	var s spread
	if !c.Reading() {
		s = spreadOf(origin{cells: f.Cells, node: f.Node}, m.Filler)
	}
	ap.Mandatory(c, idFailedCells, ap.Reject, &s.eps.Cells, ap.ENBCellsSyntax)
	ap.Mandatory(c, idENB, ap.Reject, &s.eps.Node, ap.ENBSyntax)
	c = c.Extensions()
	ap.Optional(c, idFailedNRCells, ap.Ignore, &s.nrCells, nrCellsSyntax, s.gnb != nil)
	ap.Optional(c, idGNB, ap.Ignore, &s.gnb, ap.PointerTo(ap.GNBSyntax), s.gnb != nil)
	if c.Reading() {
		o, filler := s.gather(c)
		f.Cells, f.Node, m.Filler = o.cells, o.node, filler
	}
}
