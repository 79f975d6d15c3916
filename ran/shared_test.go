package ran

import (
	"encoding/hex"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The request and the response come from a capture of a shared RAN, whose gNB has
// an id in 001-01 and cells in 001-02.
func TestCellsOfASharedRAN(t *testing.T) {
	const (
		request  = "003300808800000700230002111c005f00023000007a400a4000000000f12000000100570002000a002f00020003001440010f007b405600530144799acd06bdddecbcabd168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d1000a"
		response = "2033003000000300230002111c005f00023000000d401d8000000000f12000000100010000f120000001001000f1200000010020"
	)
	guest, config := cells.PLMN{0x00, 0xf1, 0x20}, testNode("harbour")
	config.Cells = []cells.Cell{{ID: 1, TAC: 1, PLMNs: []cells.PLMN{guest}}, {ID: 2, TAC: 1, PLMNs: []cells.PLMN{guest}}, {ID: 3, TAC: 1}, {ID: 4, TAC: 2, PLMNs: []cells.PLMN{guest}}}
	r := newRig(t, config, "a")
	r.Connected(0, amfA)
	home, shared := ap.PLMNSlices{PLMN: testPLMN, Slices: config.Slices}, ap.PLMNSlices{PLMN: guest, Slices: config.Slices}
	setup := only[*ap.SetupRequest](t, r.take(amfA))
	if diff := cmp.Diff([]ap.SupportedTA{{TAC: 1, PLMNs: []ap.PLMNSlices{home, shared}}, {TAC: 2, PLMNs: []ap.PLMNSlices{shared}}}, setup.TAs); diff != "" || setup.Node != config.ID {
		t.Errorf("setup of %s: %s", setup.Node, diff)
	}
	r.tell(0, amfA, acceptance)

	r.Receive(0, amfA, unhex(t, request))
	if got := hex.EncodeToString(r.takeOctets(amfA)[0]); got != response {
		t.Errorf("got  %s\nwant %s", got, response)
	}

	r.fault(second, Fault{Kind: Restart, Cells: []cells.ID{2}})
	want := &warning.Restart{Node: config.ID, Cells: []cells.CGI{{PLMN: guest, Identity: 0x1002}}, TAIs: []cells.TAI{{PLMN: guest, TAC: 1}}}
	if diff := cmp.Diff(want, only[*warning.Restart](t, r.take(amfA))); diff != "" {
		t.Error(diff)
	}

	// The node keeps both TACs, but loses a PLMN in one.
	r.fault(second, Fault{Kind: Remove, Cells: []cells.ID{3}, Silent: true})
	if tas := only[*ap.RANConfigUpdate](t, r.take(amfA)).TAs; len(tas) != 2 || len(tas[0].PLMNs) != 1 {
		t.Errorf("the update has %v", tas)
	}
}
