// Package ngaptest gives tests the independent NGAP vectors, and benchmarks their baseline.
package ngaptest

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"io"
	"strings"
	"testing"

	"github.com/free5gc/ngap/message"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// LibraryParse decodes a PDU with free5gc/ngap alone.
func LibraryParse(pdu []byte) error {
	_, err := message.Parse(pdu)
	return err
}

// Vector is a PDU that pycrate encoded from the 3GPP ASN.1.
type Vector struct {
	Name string
	PDU  []byte
}

// Vectors returns all of testdata/vectors/ngap.txt.gz, in order.
func Vectors(t testing.TB) []Vector {
	t.Helper()
	unzipped, err := gzip.NewReader(bytes.NewReader(testenv.Read(t, "testdata/vectors/ngap.txt.gz")))
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(unzipped)
	if err != nil {
		t.Fatal(err)
	}
	var vectors []Vector
	for line := range strings.Lines(string(text)) {
		name, digits, _ := strings.Cut(strings.TrimSpace(line), " ")
		pdu, err := hex.DecodeString(digits)
		if err != nil {
			t.Fatalf("vector %s: %v", name, err)
		}
		vectors = append(vectors, Vector{name, pdu})
	}
	return vectors
}

// PDU returns one vector. "nr1000" is a Write-Replace Warning Request for the
// NR cells 0 to 999 of PLMN 001-01.
func PDU(t testing.TB, name string) []byte {
	t.Helper()
	for _, v := range Vectors(t) {
		if v.Name == name {
			return v.PDU
		}
	}
	t.Fatalf("no vector is named %s", name)
	return nil
}
