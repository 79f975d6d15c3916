package ap

const (
	// maxIEs bounds a container of IEs or of extensions.
	maxIEs = 65535
	// fieldBits is the least that an IE takes: id, criticality and length.
	fieldBits = 32
)

// Container is the ProtocolIE-Container of a message that is being either read
// or written, so that one list of its IEs serves both directions.
type Container struct {
	protocol *Protocol
	in       *incoming
	out      *Writer
}

// Mandatory reads or writes an IE that the message must have.
func Mandatory[T any](c Container, id IEID, criticality Criticality, v *T, s Syntax[T]) {
	if !Optional(c, id, criticality, v, s, true) {
		c.in.missing(id, criticality)
	}
}

// Optional reads an IE if it is there, or writes it if send is set. It reports
// whether it did.
func Optional[T any](c Container, id IEID, criticality Criticality, v *T, s Syntax[T], send bool) bool {
	if c.in != nil {
		f := c.in.claim(id)
		if f == nil {
			return false
		}
		c.in.Start(f.Value)
		value := s.Read(&c.in.Reader)
		if !c.in.accept(f) {
			return false
		}
		*v = value
		return true
	}
	if w := c.out; send && w.Err() == nil {
		start := w.beginField(id, criticality)
		s.Write(w, *v)
		w.EndOpen(start)
		w.ies++
		if w.Err() != nil {
			w.failedIE = c.protocol.IEName(id) + ": "
		}
	}
	return send
}

// Unused stands for optional IEs that pwsim knows but has no use for. They
// still count in the checks for order and repetition.
func (c Container) Unused(ids ...IEID) {
	if c.in == nil {
		return
	}
	for _, id := range ids {
		c.in.claim(id)
	}
}
