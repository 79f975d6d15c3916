//go:build interop

package decode

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

var (
	inTshark = regexp.MustCompile(`<proto name="(ngap|s1ap|sbc-?ap)"`)
	// inReport finds the messages of the heading, and then the copies that were passed over.
	inReport = regexp.MustCompile(`(?m), (\d+) (?:NGAP|S1AP|SBc-AP) messages?|^  (\d+) (?:SCTP retransmissions?:|messages? seen again)`)
)

func TestInteropDecodeCountsWhatTsharkCounts(t *testing.T) {
	for _, name := range captures(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// Without its analysis of TSNs, tshark dissects every copy.
			cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-r", testenv.Path(t, "testdata/"+name), "-T", "pdml",
				"-o", "sctp.tsn_analysis:FALSE", "-o", `uat:user_dlts:"User 5 (DLT=152)","ngap","0","","0",""`)
			cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
			shown, err := cmd.Output()
			must(t, err)
			report, counted := explain(t, Options{}, sample(t, name)), 0
			for _, match := range inReport.FindAllStringSubmatch(report, -1) {
				n, err := strconv.Atoi(strings.Join(match[1:], ""))
				must(t, err)
				counted += n
			}
			if want := len(inTshark.FindAll(shown, -1)); counted != want || want == 0 {
				t.Errorf("%d messages and copies, where tshark shows %d:\n%s", counted, want, report)
			}
		})
	}
}
