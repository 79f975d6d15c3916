package ngap

import (
	"fmt"
	"reflect"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/message"

	"github.com/pwsim/pwsim/internal/wire/ap"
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

// readByLibrary lets the library read v from the current bit on.
func readByLibrary(r *ap.Reader, v libraryValue) {
	if r.Err() != nil {
		return
	}
	rest, used := r.Rest()
	data := aper.NewPerBitData(rest)
	err := guarded(func() error {
		for range used {
			if _, err := data.ReadBool(); err != nil {
				return err
			}
		}
		return v.Read(data)
	})
	if err != nil {
		r.Fail(err)
		return
	}
	r.Skip(uint(data.ByteOffset())*8 + data.BitOffset())
}

// writeByLibrary lets the library write v from the current bit on.
func writeByLibrary(w *ap.Writer, v libraryValue) {
	if w.Err() != nil {
		return
	}
	data := aper.NewPerBitData(nil)
	err := guarded(func() error {
		for range w.Used() {
			if err := data.WriteBool(false); err != nil {
				return err
			}
		}
		return v.Write(data)
	})
	if w.Fail(err); err == nil {
		w.Splice(data.Bytes(), data.BitOffset())
	}
}

// nameOther gives the ASN.1 name of any message that the library knows.
func nameOther(h ap.Header) string {
	var m message.Message
	err := guarded(func() (err error) {
		m, _, err = message.ParseMessageType([]byte{byte(h.Kind) << 5, h.Code, 0, 1, 0})
		return err
	})
	if err != nil || m == nil {
		return ""
	}
	return reflect.TypeOf(m).Elem().Name()
}
