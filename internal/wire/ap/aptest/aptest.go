// Package aptest gives the tests of NGAP, S1AP and SBc-AP their independent
// vectors, and the checks that hold for all three.
package aptest

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// Vector is a PDU that pwsim did not encode.
type Vector struct {
	Name string
	PDU  []byte
	// Notes are the words between the name and the octets.
	Notes []string
}

// Vectors returns all of a file in testdata/vectors, in order.
func Vectors(t testing.TB, file string) []Vector {
	t.Helper()
	text := testenv.Read(t, "testdata/vectors/"+file)
	if strings.HasSuffix(file, ".gz") {
		unzipped, err := gzip.NewReader(bytes.NewReader(text))
		if err == nil {
			text, err = io.ReadAll(unzipped)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	var vectors []Vector
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		last := len(words) - 1
		vectors = append(vectors, Vector{words[0], Unhex(t, words[last]), words[1:last]})
	}
	return vectors
}

// PDU returns one vector of a file.
func PDU(t testing.TB, file, name string) []byte {
	t.Helper()
	for _, v := range Vectors(t, file) {
		if v.Name == name {
			return v.PDU
		}
	}
	t.Fatalf("%s has no vector named %s", file, name)
	return nil
}

// Unhex allows spaces between octets.
func Unhex(t testing.TB, digits string) []byte {
	t.Helper()
	pdu, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

// Open puts a length in front of fewer than 128 octets, all in hex.
func Open(digits string) string {
	digits = strings.ReplaceAll(digits, " ", "")
	return fmt.Sprintf("%02x%s", len(digits)/2, digits)
}

// Build gives a short PDU in hex, from its first three octets and its whole IEs.
func Build(header string, ies ...string) string {
	return header + Open(fmt.Sprintf("00%04x%s", len(ies), strings.Join(ies, "")))
}
