package aptest

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/pcapgo"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Sample is a message, and the values that Wireshark must show for some fields.
type Sample struct {
	Message ap.Message
	Shows   map[string]string
}

// Wireshark has tshark read each sample by the protocol's PPID. It must find no
// fault, name the message as the protocol does, and show the sample's values.
func Wireshark(t *testing.T, p *ap.Protocol, all []Sample) {
	t.Helper()
	for i, got := range dissect(t, p, all) {
		name := p.MessageName(all[i].Message.Type())
		// Wireshark 4.2 renamed the column's field. Some dissectors add a cause to it.
		info := strings.Join(append(got["_ws.col.Info"], got["_ws.col.info"]...), "")
		if shown, _, _ := strings.Cut(info, " "); strings.TrimSuffix(shown, ",") != name {
			t.Errorf("%s is shown as %q", name, info)
		}
		if faults := append(got["_ws.expert.message"], got["_ws.malformed"]...); len(faults) > 0 {
			t.Errorf("%s: %q", name, faults)
		}
		for field, want := range all[i].Shows {
			if value := strings.ReplaceAll(strings.Join(got[fieldName(p, field)], ","), ":", ""); value != want {
				t.Errorf("%s: %s is %q, want %q", name, field, value, want)
			}
		}
	}
}

func fieldName(p *ap.Protocol, field string) string { return strings.ToLower(p.Name) + "." + field }

// dissect returns the fields of each sample by name.
func dissect(t *testing.T, p *ap.Protocol, all []Sample) []map[string][]string {
	// Link type 252 picks the dissector by a table in tag 14 and a key in tag 32.
	const exportedPDU = 252
	tags := append([]byte("\x00\x0e\x00\x08sctp.ppi\x00\x20\x00\x04"), 0, 0, 0, byte(p.PPID), 0, 0, 0, 0)
	var capture bytes.Buffer
	file := pcapgo.NewWriter(&capture)
	if err := file.WriteFileHeader(1<<18, exportedPDU); err != nil {
		t.Fatal(err)
	}
	fields := map[string]bool{"_ws.col.Info": true, "_ws.expert.message": true, "_ws.malformed": true}
	for _, s := range all {
		packet := append(bytes.Clone(tags), Encode(t, p, s.Message)...)
		if err := file.WritePacket(gopacket.CaptureInfo{Length: len(packet), CaptureLength: len(packet)}, packet); err != nil {
			t.Fatal(err)
		}
		for field := range s.Shows {
			fields[fieldName(p, field)] = true
		}
	}
	cmd := exec.Command(testenv.Tool(t, "tshark"), "-r", "-", "-T", "json")
	for name := range fields {
		cmd.Args = append(cmd.Args, "-e", name)
	}
	var complaints strings.Builder
	cmd.Stdin, cmd.Stderr = &capture, &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &complaints)
	}
	var packets []struct {
		Source struct{ Layers map[string][]string } `json:"_source"`
	}
	if err := json.Unmarshal(out, &packets); err != nil || len(packets) != len(all) {
		t.Fatalf("tshark shows %d of %d packets: %v", len(packets), len(all), err)
	}
	var dissected []map[string][]string
	for _, p := range packets {
		dissected = append(dissected, p.Source.Layers)
	}
	return dissected
}
