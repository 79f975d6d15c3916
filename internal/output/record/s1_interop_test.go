//go:build interop

package record

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/ran"
)

type idleHost struct{}

func (idleHost) Dial(int)         {}
func (idleHost) Send(int, []byte) {}
func (idleHost) Hangup(int)       {}

// runENB takes an eNB through its setup, a warning, a Kill and both indications.
func runENB(t *testing.T, r *Recorder, bits uint8) {
	t.Helper()
	plmn, key := cells.PLMN{0x00, 0xf1, 0x10}, dedupe.Key{MessageID: 4380, Serial: 0x3000}
	id := cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: bits, ID: 1}
	config := ran.NodeConfig{Name: id.String(), ID: id, Cells: []cells.Cell{{TAC: 1, PLMNs: []cells.PLMN{plmn, {0x00, 0xf1, 0x20}}}}}
	node, nodeErr := ran.NewNode(config, []string{"m"}, 0, idleHost{}, ran.NodeOptions{Epoch: time.Now(), Events: r.Kinds(), OnEvent: r.Event})
	dcs, content, textErr := cbs.Encode("Test", cbs.Options{})
	if err := errors.Join(nodeErr, textErr); err != nil {
		t.Fatal(err)
	}
	node.Advance(0)
	node.Connected(0, 0)
	for _, m := range []ap.Message{
		&ap.SetupResponse{GUAMIs: []ap.GUAMI{{PLMN: plmn}}},
		&warning.Request{Key: key, Period: 5000, Broadcasts: 2, DCS: &dcs, Content: content},
		&warning.Cancel{Key: key},
	} {
		pdu, err := s1ap.Protocol.Encode(m)
		if err != nil {
			t.Fatal(err)
		}
		node.Receive(0, 0, pdu)
	}
	if err := node.Apply(0, ran.Fault{Kind: ran.Fail}); err != nil {
		t.Fatal(err)
	}
}

func TestInteropTsharkReadsTheCaptureOfENBs(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s1.pcapng")
	r, err := Open(Options{Pcap: path})
	if err != nil {
		t.Fatal(err)
	}
	for _, bits := range []uint8{18, 20, 21, 28} {
		runENB(t, r, bits)
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-r", path, "-T", "fields",
		"-e", "s1ap.procedureCode", "-e", "s1ap.eNB_ID", "-e", "s1ap.ExtendedRepetitionPeriod", "-e", "_ws.expert.message", "-e", "_ws.malformed").Output()
	if err != nil {
		t.Fatal(err)
	}
	var want string
	for _, kind := range []string{"2", "0", "3", "1"} {
		want += strings.ReplaceAll("17 K 17 49 K 36 5000 36 Commercial Mobile Alert System Indication! 43 43 51 K ", "K", kind)
	}
	if got := strings.Join(strings.Fields(string(out)), " ") + " "; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
