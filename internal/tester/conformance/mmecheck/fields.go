package mmecheck

import (
	"bytes"
	"slices"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// headerSize is the octets of a PDU before the length of its message.
const headerSize = 3

// fieldsOf returns the IEs of a PDU that pwsim has encoded, on S1AP or SBc-AP.
func fieldsOf(pdu []byte) (fields []ap.Field) {
	var r ap.Reader
	r.Start(pdu[headerSize:])
	r.Start(r.Open())
	r.Octets(1)
	for range r.AlignedBits(16) {
		fields = append(fields, r.Field())
	}
	return fields
}

// withFields returns a function that changes the IEs of such a PDU.
func withFields(change func([]ap.Field) []ap.Field) func(pdu []byte) []byte {
	return func(pdu []byte) []byte {
		fields := change(fieldsOf(pdu))
		var w ap.Writer
		w.Octets(pdu[:headerSize])
		start := w.BeginOpen()
		w.Octets([]byte{0, 0, byte(len(fields))})
		for _, f := range fields {
			w.Field(f)
		}
		w.EndOpen(start)
		return w.Bytes()
	}
}

func indexOf(fields []ap.Field, id ap.IEID) int {
	return slices.IndexFunc(fields, func(f ap.Field) bool { return f.ID == id })
}

// compare returns the IEs that got lacks, and those that it has in another form or
// in addition.
func compare(want, got []ap.Field) (dropped, altered []ap.IEID) {
	for _, f := range want {
		if indexOf(got, f.ID) < 0 {
			dropped = append(dropped, f.ID)
		}
	}
	for _, f := range got {
		if i := indexOf(want, f.ID); i < 0 || !bytes.Equal(want[i].Value, f.Value) {
			altered = append(altered, f.ID)
		}
	}
	return dropped, altered
}
