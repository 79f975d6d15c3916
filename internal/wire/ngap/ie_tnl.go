package ngap

import (
	"fmt"

	"github.com/free5gc/ngap/ie"
)

const (
	maxTNLAssociations = 32
	maxAddressBits     = 160
	tnlItemBits        = 16
)

var (
	addTNLSyntax    = listSyntax("associations", maxTNLAssociations, tnlItemBits, (*reader).tnlToAdd, (*writer).tnlToAdd)
	failedTNLSyntax = listSyntax("associations", maxTNLAssociations, tnlItemBits, (*reader).failedTNL, (*writer).failedTNL)
)

// copyTNLAddress moves a CP Transport Layer Information (TS 38.413 9.3.2.6).
// Its padding depends on the bit at which it starts, so octets cannot be copied.
func copyTNLAddress(w *writer, r *reader) {
	withPort := r.flag()
	w.flag(withPort)
	if withPort {
		w.field(r.field())
		return
	}
	if r.flag() {
		r.fail(errNotUnderstood)
	}
	w.flag(false)
	size := r.number(1, maxAddressBits)
	w.number("the address's width", size, 1, maxAddressBits)
	w.octets(r.octets(size / 8))
	w.bits(r.bits(uint(size%8)), uint(size%8))
}

func (r *reader) tnlAddress() TNLAddress {
	var w writer
	copyTNLAddress(&w, r)
	return w.buf
}

func (w *writer) tnlAddress(address TNLAddress) {
	r := reader{buf: address}
	copyTNLAddress(w, &r)
	if err := r.end(); err != nil {
		w.fail(fmt.Errorf("address %x: %w", []byte(address), err))
	}
}

func (r *reader) tnlToAdd() TNLAddress {
	p := r.sequence(1)
	address := r.tnlAddress()
	if p.has(0) {
		r.library(new(ie.TNLAssociationUsage))
	}
	r.library(new(ie.TNLAddressWeightFactor))
	r.endSequence(p)
	return address
}

// tnlToAdd gives all associations the same weight.
func (w *writer) tnlToAdd(address TNLAddress) {
	w.sequence(false)
	w.tnlAddress(address)
	w.library(&ie.TNLAddressWeightFactor{Value: 1})
}

func (r *reader) failedTNL() TNLAddress {
	p := r.sequence(0)
	address := r.tnlAddress()
	r.cause()
	r.endSequence(p)
	return address
}

func (w *writer) failedTNL(address TNLAddress) {
	w.sequence()
	w.tnlAddress(address)
	w.cause(CauseTransportUnavailable)
}
