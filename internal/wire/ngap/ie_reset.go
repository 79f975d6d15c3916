package ngap

const (
	// maxConnections is too large for a constrained size, so this one list is
	// fragmented by items (X.691 11.9.4.2).
	maxConnections = 65536
	maxAMFUEID     = 1<<40 - 1
	maxRANUEID     = 1<<32 - 1
)

// The alternatives of a Reset Type (TS 38.413 9.2.6.11).
const (
	resetAll = iota
	resetPart
	resetExtension
)

var (
	resetTypeSyntax   = syntax[[]UEConnection]{(*reader).resetType, (*writer).resetType}
	connectionsSyntax = syntax[[]UEConnection]{(*reader).connections, (*writer).connections}
)

func (r *reader) resetType() []UEConnection {
	switch r.number(0, resetExtension) {
	case resetAll:
		indicatorSyntax.read(r)
	case resetPart:
		return r.connections()
	default:
		r.fail(errNotUnderstood)
	}
	return nil
}

func (w *writer) resetType(list []UEConnection) {
	if list == nil {
		w.number("the type", resetAll, 0, resetExtension)
		indicatorSyntax.write(w, true)
		return
	}
	w.number("the type", resetPart, 0, resetExtension)
	w.connections(list)
}

func (r *reader) connections() (list []UEConnection) {
	total := 0
	for more := true; more && total <= maxConnections; {
		var n int
		n, more = r.length()
		for total += n; len(list) < min(total, maxConnections) && r.err == nil; {
			list = append(list, r.connection())
		}
	}
	if total < 1 || total > maxConnections {
		r.fail(outOfRange("the number of connections", total, 1, maxConnections))
	}
	return list
}

func (r *reader) connection() (c UEConnection) {
	p := r.sequence(2)
	if p.has(0) {
		c.AMFID = new(int64(r.wideNumber(maxAMFUEID)))
	}
	if p.has(1) {
		c.RANID = new(int64(r.wideNumber(maxRANUEID)))
	}
	r.endSequence(p)
	return c
}

func (w *writer) connections(list []UEConnection) {
	w.within("the number of connections", len(list), 1, maxConnections)
	for more := true; more; {
		var n int
		n, more = w.length(len(list))
		for _, c := range list[:n] {
			w.sequence(c.AMFID != nil, c.RANID != nil)
			if c.AMFID != nil {
				w.wideNumber("an AMF UE NGAP ID", *c.AMFID, maxAMFUEID)
			}
			if c.RANID != nil {
				w.wideNumber("a RAN UE NGAP ID", *c.RANID, maxRANUEID)
			}
		}
		list = list[n:]
	}
}
