package sbcap

import (
	"errors"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// nodeBits is the least that a node's id takes.
const nodeBits = ap.PLMNBits + 18

var (
	scheduledSyntax    = listsCoding{TAI: taiCoding, RAT: cells.EUTRA}.syntax()
	cancelledSyntax    = listsCoding{TAI: taiCoding, RAT: cells.EUTRA, Counted: true}.syntax()
	scheduled5GSSyntax = listsCoding{TAI: taiCoding5GS, RAT: cells.NR}.syntax()
	cancelled5GSSyntax = listsCoding{TAI: taiCoding5GS, RAT: cells.NR, Counted: true}.syntax()
	emptySyntax        = ap.List("eNBs", MaxEmpty, nodeBits, ap.ENBSyntax.Read, ap.ENBSyntax.Write)
	empty5GSSyntax     = ap.List("nodes", maxEmpty5GS, nodeBits, readNode5GS, writeNode5GS)
)

// indicationIEs has the Empty list among the extensions, where Release 17 put it.
func indicationIEs(c ap.Container, m *Indication) {
	warningIEs.Key(c, &m.Key)
	ap.Optional(c, idScheduled, ap.Reject, &m.EPS, scheduledSyntax, m.EPS.present())
	c = c.Extensions()
	ap.Optional(c, idScheduled5GS, ap.Ignore, &m.FiveGS, scheduled5GSSyntax, m.FiveGS.present())
	ap.Optional(c, idEmpty, ap.Ignore, &m.Empty, emptySyntax, len(m.Empty) > 0)
	ap.Optional(c, idEmpty5GS, ap.Ignore, &m.Empty5GS, empty5GSSyntax, len(m.Empty5GS) > 0)
}

func stopIndicationIEs(c ap.Container, m *StopIndication) {
	warningIEs.Key(c, &m.Key)
	ap.Optional(c, idCancelled, ap.Reject, &m.EPS, cancelledSyntax, m.EPS.present())
	ap.Optional(c, idEmpty, ap.Ignore, &m.Empty, emptySyntax, len(m.Empty) > 0)
	c = c.Extensions()
	ap.Optional(c, idCancelled5GS, ap.Ignore, &m.FiveGS, cancelled5GSSyntax, m.FiveGS.present())
	ap.Optional(c, idEmpty5GS, ap.Ignore, &m.Empty5GS, empty5GSSyntax, len(m.Empty5GS) > 0)
}

// listsCoding reads and writes Lists. Its RAT is that of the lists by cell and by TAI.
type listsCoding ap.ReportCoding

func (c listsCoding) syntax() ap.Syntax[Lists] { return ap.Syntax[Lists]{Read: c.read, Write: c.write} }

func (c listsCoding) byArea() ap.ReportCoding {
	return ap.ReportCoding{RAT: cells.EUTRA, Counted: c.Counted}
}

func (c listsCoding) read(r *ap.Reader) (l Lists) {
	p := r.Sequence(uint(len(ap.ReportForms)))
	if p.Has(0) {
		l.ByCell = c.readCells(r)
	}
	if p.Has(1) {
		l.ByTAI = ap.ReportCoding(c).Read(r, cells.ByTAI).Groups
	}
	if p.Has(2) {
		l.ByEmergencyArea = c.byArea().Read(r, cells.ByEmergencyArea).Groups
	}
	r.EndSequence(p)
	return l
}

func (c listsCoding) write(w *ap.Writer, l Lists) {
	w.Sequence(len(l.ByCell) > 0, len(l.ByTAI) > 0, len(l.ByEmergencyArea) > 0)
	if len(l.ByCell) > 0 {
		c.writeCells(w, l.ByCell)
	}
	if len(l.ByTAI) > 0 {
		if c.RAT == cells.NR {
			w.Within("the number of TAIs", len(l.ByTAI), 1, MaxTAIs5GS)
		}
		ap.ReportCoding(c).Write(w, cells.Report{Form: cells.ByTAI, Groups: l.ByTAI})
	}
	if len(l.ByEmergencyArea) > 0 {
		c.byArea().Write(w, cells.Report{Form: cells.ByEmergencyArea, Groups: l.ByEmergencyArea})
	}
}

// maxCells5GS is too large for a constrained size, so a list of NR cells is
// fragmented by items (X.691 11.9.4.2).
const maxCells5GS = 16776960

func (c listsCoding) readCells(r *ap.Reader) (list []cells.Reported) {
	if c.RAT != cells.NR {
		return r.Reported(nil, c.RAT, c.Counted)
	}
	for more := true; more; {
		var n int
		n, more = r.Length()
		list = r.AppendReported(list, n, c.RAT, c.Counted)
	}
	if len(list) == 0 {
		r.Fail(errors.New("the list of cells is empty"))
	}
	return list
}

func (c listsCoding) writeCells(w *ap.Writer, list []cells.Reported) {
	if c.RAT != cells.NR {
		w.Reported(list, c.RAT, c.Counted)
		return
	}
	w.Within("the number of cells", len(list), 1, maxCells5GS)
	for more := true; more; {
		var n int
		n, more = w.Length(len(list))
		w.ReportedItems(list[:n], c.RAT, c.Counted)
		list = list[n:]
	}
}
