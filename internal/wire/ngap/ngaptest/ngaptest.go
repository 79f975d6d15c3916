// Package ngaptest gives tests the independent NGAP vectors, and benchmarks their baseline.
package ngaptest

import (
	"testing"

	"github.com/free5gc/ngap/message"

	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

// LibraryParse decodes a PDU with free5gc/ngap alone.
func LibraryParse(pdu []byte) error {
	_, err := message.Parse(pdu)
	return err
}

// Vector is a PDU that pycrate encoded from the 3GPP ASN.1.
type Vector = aptest.Vector

// Vectors returns all of testdata/vectors/ngap.txt.gz, in order.
func Vectors(t testing.TB) []Vector {
	t.Helper()
	return aptest.Vectors(t, "ngap.txt.gz")
}

// PDU returns one vector. "nr1000" is a Write-Replace Warning Request for the
// NR cells 0 to 999 of PLMN 001-01.
func PDU(t testing.TB, name string) []byte {
	t.Helper()
	return aptest.PDU(t, "ngap.txt.gz", name)
}
