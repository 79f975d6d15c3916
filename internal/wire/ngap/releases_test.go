package ngap_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

const release16 = "ngap-release16.txt"

func TestRelease16VectorsAreAccepted(t *testing.T) {
	for _, v := range aptest.Vectors(t, release16) {
		if got := ngap.Receive(v.PDU); got.Message == nil || got.Err != nil || got.Reply != nil {
			t.Errorf("%s: %+v", v.Name, got)
		}
	}
}

func TestNIDAndExtendedSlicesAreRead(t *testing.T) {
	snpn, slice := cells.PLMN{0x99, 0xf9, 0x99}, cells.Slice{SST: 1}
	for name, want := range map[string]ap.PLMNSlices{
		"rsp-npn":    {PLMN: snpn, Slices: []cells.Slice{slice}, NID: new(uint64(1))},
		"rsp-xslice": {PLMN: snpn, Slices: []cells.Slice{slice, slice}},
	} {
		got := decode(t, aptest.PDU(t, release16, name)).(*ap.SetupResponse).PLMNs[1]
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
	for _, name := range []string{"upd-npn", "req-npn"} {
		pdu := aptest.PDU(t, release16, name)
		if again := encode(t, decode(t, pdu)); !bytes.Equal(again, pdu) {
			t.Errorf("%s comes back as %x", name, again)
		}
	}
	many := slices.Repeat([]cells.Slice{slice}, ngap.MaxSlices+1)
	comesBack(t, &ap.AMFConfigUpdate{PLMNs: []ap.PLMNSlices{{PLMN: snpn, Slices: many, NID: new(uint64(7))}}})
}

// Each IE is marked "reject" here, so only a known one passes.
func TestIEsUpToRelease19AreKnown(t *testing.T) {
	response := []string{"0001 00 05 0100616d66", "0060 00 08 000000f110010041", "0056 40 01 05", "0050 00 08 0000f11000000008"}
	for _, c := range []struct {
		header string
		first  []string
		later  []int
	}{
		{setupRequest, []string{node, supportedTAs, pagingDRX}, []int{147, 204, 273, 475, 483}},
		{"201500", response, []int{147, 200, 274, 404, 467, 476}},
		{"002300", nil, []int{167, 204, 273, 483, 475}},
		{"000000", nil, []int{7, 8, 274}},
		{indication, []string{unknownPLMN}, []int{26}},
		{"001640", nil, []int{2, 9, 49, 451}},
		{"001700", nil, []int{451}},
	} {
		ies := slices.Clone(c.first)
		for _, id := range c.later {
			ies = append(ies, fmt.Sprintf("%04x 00 01 00", id))
		}
		if got := ngap.Receive(unhex(t, build(c.header, ies...))); got.Err != nil {
			t.Error(got.Err)
		}
		if got := ngap.Receive(unhex(t, build(c.header, append(ies, unknownReject)...))); got.Message != nil {
			t.Errorf("%s is accepted with an unknown IE", got.Type)
		}
	}
}

func TestExtensionsAreKnownOnlyInTheirPlace(t *testing.T) {
	const npn = "0102 00 07 00000000000010"
	inPLMN := func(extensions string) string {
		return build("000000", "005000"+open("04 00f110 0000 0008"+extensions))
	}
	for digits, want := range map[string]string{
		cancelIn("40 0000 40 00f110 000001 0000" + npn): "NPN Support not understood",
		inPLMN("0000" + unknownReject):                  "IE 9999 not understood",
		inPLMN("0000 010f 00 04 00000008"):              "Extended TAI Slice Support List not understood",
		inPLMN("0000 0102 40 06 80" + unknownIgnore):    "PLMN Support List not understood",
		inPLMN("0000 0102 00 02 0000"):                  "cut short",
		inPLMN("0001" + npn + npn):                      "repeated",
	} {
		if got := ngap.Receive(unhex(t, digits)); got.Message != nil || !strings.Contains(got.Err.Error(), want) {
			t.Errorf("%s gives %+v, want %q", digits, got, want)
		}
	}
}
