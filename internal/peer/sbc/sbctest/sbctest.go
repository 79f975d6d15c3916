// Package sbctest gives the tests of the MME and the PWS-IWF damaged requests, and
// an account of what they name that owes nothing to package sbcap.
package sbctest

import (
	"iter"
	"slices"
	"testing"

	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

// Seeds returns the SBc-AP vectors, and all that the real peers sent on any protocol.
func Seeds(t testing.TB) (pdus [][]byte) {
	for _, v := range slices.Concat(aptest.Vectors(t, "sbcap.txt.gz"), aptest.Vectors(t, "real-peers.txt")) {
		pdus = append(pdus, v.PDU)
	}
	return pdus
}

// Damaged yields each seed. A short request also comes cut at every length, and with
// each of its bits flipped.
func Damaged(t testing.TB) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, pdu := range Seeds(t) {
			all := [][]byte{pdu}
			for i := 0; len(pdu) < 300 && pdu[0] == 0 && pdu[1] <= 1 && i < len(pdu); i++ {
				all = append(all, pdu[:i])
				for bit := range 8 {
					flipped := slices.Clone(pdu)
					flipped[i] ^= 1 << bit
					all = append(all, flipped)
				}
			}
			if slices.ContainsFunc(all, func(pdu []byte) bool { return !yield(pdu) }) {
				return
			}
		}
	}
}

// IEs is the ids in both containers of a PDU.
type IEs []int

// Has reports whether any of the ids is there.
func (ies IEs) Has(ids ...int) bool {
	return slices.ContainsFunc(ids, func(id int) bool { return slices.Contains(ies, id) })
}

// Walk lists a PDU's IEs without reading their values. whole is false if its lengths
// and counts do not add up. It gives up, with whole set, at a fragmented length.
func Walk(pdu []byte) (ies IEs, whole bool) {
	w := walker{rest: pdu}
	w.take(3)
	body := w.open()
	if w.fragmented || w.short || len(w.rest) > 0 {
		return nil, w.fragmented
	}
	w.rest = body
	container := func(count int) {
		for ; count > 0 && !w.short; count-- {
			ies = append(ies, w.take(2))
			w.take(1)
			w.open()
		}
	}
	flags := w.take(1)
	if container(w.take(2)); flags&0x40 != 0 {
		container(w.take(2) + 1)
	}
	extended := flags&0x80 != 0
	return ies, !w.short && (len(w.rest) == 0 || extended)
}

type walker struct {
	rest              []byte
	short, fragmented bool
}

func (w *walker) take(octets int) (value int) {
	if w.short = w.short || len(w.rest) < octets; w.short {
		return 0
	}
	for _, octet := range w.rest[:octets] {
		value = value<<8 | int(octet)
	}
	w.rest = w.rest[octets:]
	return value
}

func (w *walker) open() (value []byte) {
	length := w.take(1)
	if w.fragmented = length >= 0xc0; length >= 0x80 {
		length = length&0x3f<<8 | w.take(1)
	}
	if w.short = w.short || len(w.rest) < length; !w.short {
		value, w.rest = w.rest[:length], w.rest[length:]
	}
	return value
}
