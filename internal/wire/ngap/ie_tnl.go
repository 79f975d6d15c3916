package ngap

import (
	"fmt"

	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

const (
	maxTNLAssociations = 32
	maxAddressBits     = 160
	tnlItemBits        = 16
)

var (
	addTNLSyntax    = ap.List("associations", maxTNLAssociations, tnlItemBits, readTNLToAdd, writeTNLToAdd)
	failedTNLSyntax = ap.List("associations", maxTNLAssociations, tnlItemBits, readFailedTNL, writeFailedTNL)
)

// copyTNLAddress moves a CP Transport Layer Information (TS 38.413 9.3.2.6).
// Its padding depends on the bit at which it starts, so octets cannot be copied.
func copyTNLAddress(w *ap.Writer, r *ap.Reader) {
	withPort := r.Flag()
	w.Flag(withPort)
	if withPort {
		w.Field(r.Field())
		return
	}
	if r.Flag() {
		r.Fail(ap.ErrNotUnderstood)
	}
	w.Flag(false)
	size := r.Number(1, maxAddressBits)
	w.Number("the address's width", size, 1, maxAddressBits)
	w.Octets(r.Octets(size / 8))
	w.Bits(r.Bits(uint(size%8)), uint(size%8))
}

func readTNLAddress(r *ap.Reader) ap.TNLAddress {
	var w ap.Writer
	copyTNLAddress(&w, r)
	return w.Bytes()
}

func writeTNLAddress(w *ap.Writer, address ap.TNLAddress) {
	var r ap.Reader
	r.Start(address)
	copyTNLAddress(w, &r)
	if err := r.End(); err != nil {
		w.Fail(fmt.Errorf("address %x: %w", []byte(address), err))
	}
}

func readTNLToAdd(r *ap.Reader) ap.TNLAddress {
	p := r.Sequence(1)
	address := readTNLAddress(r)
	if p.Has(0) {
		readByLibrary(r, new(ie.TNLAssociationUsage))
	}
	readByLibrary(r, new(ie.TNLAddressWeightFactor))
	r.EndSequence(p)
	return address
}

// writeTNLToAdd gives all associations the same weight.
func writeTNLToAdd(w *ap.Writer, address ap.TNLAddress) {
	w.Sequence(false)
	writeTNLAddress(w, address)
	writeByLibrary(w, &ie.TNLAddressWeightFactor{Value: 1})
}

func readFailedTNL(r *ap.Reader) ap.TNLAddress {
	p := r.Sequence(0)
	address := readTNLAddress(r)
	readCause(r)
	r.EndSequence(p)
	return address
}

func writeFailedTNL(w *ap.Writer, address ap.TNLAddress) {
	w.Sequence()
	writeTNLAddress(w, address)
	writeCause(w, ap.CauseTransportUnavailable)
}
