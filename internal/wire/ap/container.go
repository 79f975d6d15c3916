package ap

import "slices"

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
	// extensions is set for the second container of an SBc-AP message.
	extensions bool
}

// Extensions returns the message's protocolExtensions, which follow all its IEs
// (TS 29.168 4.4.4).
func (c Container) Extensions() Container {
	c.extensions = true
	return c
}

// Reading reports whether the message is being read.
func (c Container) Reading() bool { return c.in != nil }

// Fail records that the message's IEs make no sense together. It cannot be
// written then, and a received one has a semantic error.
func (c Container) Fail(err error) {
	if c.in == nil {
		c.out.Fail(err)
	} else if c.in.semanticErr == nil {
		c.in.semanticErr = err
	}
}

// Depart adds to the Departures of a message that is being read.
func (c Container) Depart(departure string) {
	if c.in != nil {
		c.in.Depart(departure)
	}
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
		f := c.in.claim(id, c.extensions)
		if f == nil {
			return false
		}
		c.in.Start(f.Value)
		value := s.Read(&c.in.Reader)
		if !c.in.accept(f, s.Vital) {
			return false
		}
		*v = value
		return true
	}
	if w := c.out; send && w.Err() == nil {
		w.countField(c.extensions)
		start := w.BeginField(id, criticality)
		s.Write(w, *v)
		w.EndOpen(start)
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
		c.in.claim(id, c.extensions)
	}
}

// Forbidden stands for IEs that the message does not define, and that would
// narrow it if it did. They are refused whatever their criticality.
func (c Container) Forbidden(ids ...IEID) {
	if c.in == nil {
		return
	}
	for i := range c.in.fields {
		if f := &c.in.fields[i]; slices.Contains(ids, f.ID) {
			f.Criticality = Reject
		}
	}
}
