package ngap

import (
	"fmt"
	"reflect"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/message"
)

// libraryValue is a type of the library's ie package.
type libraryValue interface {
	Read(*aper.PerBitData) error
	Write(*aper.PerBitData) error
}

// guarded turns a panic in the library into an error.
func guarded(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the NGAP library failed: %v", p)
		}
	}()
	return call()
}

// library lets the library read v from the current bit on.
func (r *reader) library(v libraryValue) bool {
	if r.err != nil {
		return false
	}
	data := aper.NewPerBitData(r.buf[r.pos/8:])
	err := guarded(func() error {
		for range r.pos % 8 {
			if _, err := data.ReadBool(); err != nil {
				return err
			}
		}
		return v.Read(data)
	})
	if err != nil {
		r.fail(err)
		return false
	}
	r.pos = r.pos&^7 + uint(data.ByteOffset())*8 + data.BitOffset()
	return true
}

// library lets the library write v from the current bit on.
func (w *writer) library(v libraryValue) {
	if w.err != nil {
		return
	}
	used := -w.free % 8
	data := aper.NewPerBitData(nil)
	w.err = guarded(func() error {
		for range used {
			if err := data.WriteBool(false); err != nil {
				return err
			}
		}
		return v.Write(data)
	})
	out := data.Bytes()
	if used > 0 {
		w.buf[len(w.buf)-1] |= out[0]
		out = out[1:]
	}
	w.buf, w.free = append(w.buf, out...), -data.BitOffset()%8
}

// name gives the ASN.1 name of any message that the library knows, and
// describes the others.
func (h header) name() string {
	var m message.Message
	err := guarded(func() (err error) {
		m, _, err = message.ParseMessageType([]byte{byte(h.kind) << 5, h.code, 0, 1, 0})
		return err
	})
	if err != nil || m == nil {
		return fmt.Sprintf("%s of procedure %d", h.kind, h.code)
	}
	return reflect.TypeOf(m).Elem().Name()
}
