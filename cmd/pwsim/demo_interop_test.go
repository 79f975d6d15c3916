//go:build interop

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestInteropTsharkReadsTheDemosCapture(t *testing.T) {
	file := filepath.Join(t.TempDir(), "demo.pcapng")
	// On a busy machine the demo may miss its expected counts, and the capture is as good.
	if out, err := exec.Command("pwsim", "demo", "--pcap", file).CombinedOutput(); !strings.Contains(string(out), "How often each cell") {
		t.Fatalf("%v\n%s", err, out)
	}
	tshark := func(args ...string) string {
		checks := []string{"-2", "-r", file, "-o", "ip.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C"}
		out, err := exec.Command(testenv.Tool(t, "tshark"), append(checks, args...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	// Wireshark flags every LTE page for a warning, which is what it is there to find.
	const faults = `_ws.malformed || (_ws.expert.severity >= "Warning" && !lte-rrc.cmas_Indication_r9) ||
		(ngap && (sctp.checksum.status != "Good" || ip.checksum.status != "Good")) || !(ngap || nr-rrc || lte_rrc)`
	if found := tshark("-Y", faults); found != "" {
		t.Errorf("tshark objects to:\n%s", found)
	}
	for protocol, texts := range map[string][]string{
		"ngap":    {"Flood warning. Move to high ground.", "PWSRestartIndication", "numberOfBroadcasts"},
		"nr-rrc":  {"Flood warning. Move to high ground.", "地震です Earthquake. Take cover.", "sib6"},
		"lte_rrc": {"Storm on the ridge. Stay indoors."},
	} {
		shown := strings.ToLower(tshark("-V", "-Y", protocol))
		for _, text := range texts {
			if !strings.Contains(shown, strings.ToLower(text)) {
				t.Errorf("%s does not show %q", protocol, text)
			}
		}
	}
}
