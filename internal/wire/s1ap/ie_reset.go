package s1ap

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

const (
	maxConnections = 256
	// connectionBits is the least that an item takes, with its id and length.
	connectionBits = 40
)

// The alternatives of a Reset Type (TS 36.413 9.1.8.1).
const (
	resetAll = iota
	resetPart
	resetRoot
)

var (
	connectionCoding = ap.ConnectionCoding{CoreID: "an MME UE S1AP ID", MaxCoreID: 1<<32 - 1, NodeID: "an eNB UE S1AP ID", MaxNodeID: 1<<24 - 1}
	resetPartSyntax  = connectionsSyntax(ap.Reject)
	resetTypeSyntax  = ap.Syntax[[]ap.UEConnection]{Read: readResetType, Write: writeResetType}
)

// connectionsSyntax wraps each item as an IE of its own, with that criticality.
func connectionsSyntax(criticality ap.Criticality) ap.Syntax[[]ap.UEConnection] {
	read := func(r *ap.Reader) (item ap.UEConnection) {
		f := r.Field()
		if f.ID != idConnection {
			r.Fail(fmt.Errorf("IE %d is not a connection", f.ID))
			return item
		}
		r.Inside(f.Value, func(r *ap.Reader) { item = connectionCoding.Read(r) })
		return item
	}
	write := func(w *ap.Writer, item ap.UEConnection) {
		start := w.BeginField(idConnection, criticality)
		connectionCoding.Write(w, item)
		w.EndOpen(start)
	}
	return ap.List("connections", maxConnections, connectionBits, read, write)
}

func readResetType(r *ap.Reader) []ap.UEConnection {
	switch r.Enumerated(resetRoot) {
	case resetAll:
		ap.IndicatorSyntax.Read(r)
	case resetPart:
		return resetPartSyntax.Read(r)
	default:
		r.Fail(ap.ErrNotUnderstood)
	}
	return nil
}

func writeResetType(w *ap.Writer, list []ap.UEConnection) {
	if list == nil {
		w.Enumerated("the type", resetAll, resetRoot)
		ap.IndicatorSyntax.Write(w, true)
		return
	}
	w.Enumerated("the type", resetPart, resetRoot)
	resetPartSyntax.Write(w, list)
}
