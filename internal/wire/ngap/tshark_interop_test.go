//go:build interop

package ngap_test

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/pcapgo"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// dissect has tshark read each sample, and returns its fields by name.
func dissect(t *testing.T, all []sample) []map[string][]string {
	// Link type 252 names the dissector in tag 12, before the PDU.
	const exportedPDU, tags = 252, "\x00\x0c\x00\x04ngap\x00\x00\x00\x00"
	var capture bytes.Buffer
	file := pcapgo.NewWriter(&capture)
	if err := file.WriteFileHeader(1<<18, exportedPDU); err != nil {
		t.Fatal(err)
	}
	fields := map[string]bool{"_ws.col.Info": true, "_ws.expert.message": true, "_ws.malformed": true}
	for _, s := range all {
		packet := append([]byte(tags), encode(t, s.message)...)
		if err := file.WritePacket(gopacket.CaptureInfo{Length: len(packet), CaptureLength: len(packet)}, packet); err != nil {
			t.Fatal(err)
		}
		for name := range s.shows {
			fields["ngap."+name] = true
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
		// Wireshark 4.2 renamed the column's field.
		p.Source.Layers["info"] = append(p.Source.Layers["_ws.col.Info"], p.Source.Layers["_ws.col.info"]...)
		dissected = append(dissected, p.Source.Layers)
	}
	return dissected
}

func TestInteropWiresharkReadsEveryMessage(t *testing.T) {
	all := samples()
	for i, got := range dissect(t, all) {
		typ := all[i].message.Type()
		if info := strings.Join(got["info"], ""); info != typ.String() {
			t.Errorf("%s is shown as %q", typ, info)
		}
		if faults := append(got["_ws.expert.message"], got["_ws.malformed"]...); len(faults) > 0 {
			t.Errorf("%s: %q", typ, faults)
		}
		for name, want := range all[i].shows {
			if value := strings.ReplaceAll(strings.Join(got["ngap."+name], ","), ":", ""); value != want {
				t.Errorf("%s: %s is %q, want %q", typ, name, value, want)
			}
		}
	}
}
