package input

import (
	"cmp"
	"slices"
)

// MaxMistakes is how many mistakes of one file are listed.
const MaxMistakes = 100

// maxRepeats ends the reading of a file whose aliases bring up the same mistakes again and again.
const maxRepeats = 1000

// Mistakes gathers the mistakes of a file, so that one run names them all.
type Mistakes struct {
	list    []*Error
	repeats int
}

// Add records err, unless it is nil or is recorded already.
func (m *Mistakes) Add(err error) {
	if err == nil {
		return
	}
	for _, e := range asError(err).All() {
		same := func(other *Error) bool {
			return other.File == e.File && other.Line == e.Line && other.Column == e.Column && other.Cause == e.Cause
		}
		switch {
		case m.Full():
		case slices.ContainsFunc(m.list, same):
			m.repeats++
		default:
			m.list = append(m.list, e)
		}
	}
}

// Full reports whether there is no point in reading on.
func (m *Mistakes) Full() bool { return len(m.list) >= MaxMistakes || m.repeats >= maxRepeats }

// Err returns nil, or the first mistake with the others behind it.
func (m *Mistakes) Err() error {
	if len(m.list) == 0 {
		return nil
	}
	first := *m.list[0]
	first.more = slices.Clip(m.list[1:])
	return &first
}

// All returns e and the mistakes that were found with it, in the order of their lines.
func (e *Error) All() []*Error {
	alone := *e
	alone.more = nil
	all := append([]*Error{&alone}, e.more...)
	slices.SortStableFunc(all, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return all
}

// document is the state that all values of a file share.
type document struct {
	file     string
	mistakes Mistakes
	// failed is set once the current part, as Isolate bounds it, has a mistake.
	failed bool
	// muted is set after a reader's own check has failed, since what the reader
	// expects of the rest may then be wrong.
	muted bool
}

// Err returns nil, or the first mistake of the document, an *Error that also holds
// the others. Within Isolate it is nil until that part has a mistake.
func (v Value) Err() error {
	if !v.doc.failed {
		return nil
	}
	return v.doc.mistakes.Err()
}

// Full reports whether the document has so many mistakes that there is no point in reading on.
func (v Value) Full() bool { return v.doc.mistakes.Full() }

// Isolate runs read, which reads a part of the document that does not depend on
// the mistakes found so far. It reports whether that part is free of mistakes.
func (v Value) Isolate(read func()) bool {
	d := v.doc
	if d.muted || d.mistakes.Full() {
		return false
	}
	before := d.failed
	d.failed = false
	read()
	clean := !d.failed
	d.failed, d.muted = before || !clean, false
	return clean
}

// Fail records a mistake at this value, as Check does. The remedy may be empty.
func (v Value) Fail(cause, remedy string) { v.Check(Mistake(cause, remedy)) }

// Check records err as a mistake at this value, and reports whether it was nil.
// After another mistake it records nothing, as err may only follow from that one.
func (v Value) Check(err error) bool {
	if err != nil && !v.doc.failed {
		v.record(err)
		v.doc.muted = true
	}
	return err == nil
}

// record notes a mistake that lies in the value itself, whatever else is wrong.
func (v Value) record(err error) {
	if v.doc.muted || v.doc.failed && v.doc.mistakes.Full() {
		return
	}
	e := asError(err)
	if e.File == "" {
		e = withPosition(v.doc.file, v.node.line, v.node.column, About(v.key, e))
	}
	v.doc.mistakes.Add(e)
	v.doc.failed = true
}
