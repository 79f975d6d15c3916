package ngap

import (
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/per"
)

// maxConnections is too large for a constrained size, so this one list is
// fragmented by items (X.691 11.9.4.2).
const maxConnections = 65536

var connectionCoding = ap.ConnectionCoding{CoreID: "an AMF UE NGAP ID", MaxCoreID: 1<<40 - 1, NodeID: "a RAN UE NGAP ID", MaxNodeID: 1<<32 - 1}

// The alternatives of a Reset Type (TS 38.413 9.2.6.11).
const (
	resetAll = iota
	resetPart
	resetExtension
)

var (
	resetTypeSyntax   = ap.Syntax[[]ap.UEConnection]{Read: readResetType, Write: writeResetType}
	connectionsSyntax = ap.Syntax[[]ap.UEConnection]{Read: readConnections, Write: writeConnections}
)

func readResetType(r *ap.Reader) []ap.UEConnection {
	switch r.Number(0, resetExtension) {
	case resetAll:
		ap.IndicatorSyntax.Read(r)
	case resetPart:
		return readConnections(r)
	default:
		r.Fail(ap.ErrNotUnderstood)
	}
	return nil
}

func writeResetType(w *ap.Writer, list []ap.UEConnection) {
	if list == nil {
		w.Number("the type", resetAll, 0, resetExtension)
		ap.IndicatorSyntax.Write(w, true)
		return
	}
	w.Number("the type", resetPart, 0, resetExtension)
	writeConnections(w, list)
}

func readConnections(r *ap.Reader) (list []ap.UEConnection) {
	total := 0
	for more := true; more && total <= maxConnections; {
		var n int
		n, more = r.Length()
		for total += n; len(list) < min(total, maxConnections) && r.Err() == nil; {
			list = append(list, connectionCoding.Read(r))
		}
	}
	if total < 1 || total > maxConnections {
		r.Fail(per.OutOfRange("the number of connections", total, 1, maxConnections))
	}
	return list
}

func writeConnections(w *ap.Writer, list []ap.UEConnection) {
	w.Within("the number of connections", len(list), 1, maxConnections)
	for more := true; more; {
		var n int
		n, more = w.Length(len(list))
		for _, c := range list[:n] {
			connectionCoding.Write(w, c)
		}
		list = list[n:]
	}
}
