//go:build interop

package main

import (
	"bufio"
	"encoding/hex"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

// spawn runs pwsim until the test ends, and returns what the pattern's groups
// match in its log.
func spawn(t *testing.T, pattern string, args ...string) []string {
	cmd := exec.CommandContext(t.Context(), "pwsim", args...) // testscript.Main puts it on the path
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_, _ = io.Copy(io.Discard, stderr) // until it exits
		if err := cmd.Wait(); !cmd.ProcessState.Success() {
			t.Errorf("pwsim %s: %v", args[0], err)
		}
	})
	var log string
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		log += lines.Text() + "\n"
		if match := regexp.MustCompile(pattern).FindStringSubmatch(log); match != nil {
			return match[1:]
		}
	}
	t.Fatalf("pwsim %s ended with: %s", args[0], log)
	return nil
}

func spawnAMF(t *testing.T) (n2, sbi string) {
	match := spawn(t, `N2 on (\S+)\nNamf on (\S+)`, "amf", "--strict", "--n2", "sctp+udp://127.0.0.1:0", "--sbi", "127.0.0.1:0")
	return match[0], match[1]
}

func curl(t *testing.T, args ...string) string {
	out, err := exec.Command(testenv.Tool(t, "curl"), append([]string{"-sS", "--noproxy", "*", "--max-time", "20"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("curl %v: %v\n%s", args, err, out)
	}
	return string(out)
}

func awaitMetric(t *testing.T, root, pattern string) string {
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(50 * time.Millisecond) {
		metrics := curl(t, root+"/metrics")
		if regexp.MustCompile("(?m)" + pattern).MatchString(metrics) {
			return metrics
		}
		if time.Now().After(deadline) {
			t.Fatalf("no %s in\n%s", pattern, metrics)
		}
	}
}

// This is the recipe of docs/reference/test-amf.md.
func TestInteropCurlSendsAWarning(t *testing.T) {
	n2, sbi := spawnAMF(t)
	node := strings.TrimSuffix(spawn(t, `Serving (\S+)`, "ran", "--amf", n2, "--http", "127.0.0.1:0")[0], "/")
	awaitMetric(t, sbi, `^pwsim_amf_nodes\{amf="pwsim"\} 1$`)

	pdu, err := hex.DecodeString("00330021000005002300021100005f0002300100570002003c002f00020001007d40020180")
	file := filepath.Join(t.TempDir(), "pdu.bin")
	if err != nil || os.WriteFile(file, pdu, 0o600) != nil {
		t.Fatal("cannot write the PDU")
	}
	got := curl(t, "--http2-prior-knowledge", "-w", " %{http_code} %{http_version}", sbi+"/namf-comm/v1/non-ue-n2-messages/transfer",
		"-H", `Content-Type: multipart/related; type="application/json"`,
		"-F", `json={"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"000001"}],"ratSelector":"NR","n2Information":{"n2InformationClass":"PWS",`+
			`"pwsInfo":{"messageIdentifier":4352,"serialNumber":12289,"pwsContainer":{"ngapMessageType":51,"ngapData":{"contentId":"pdu"}}}}};type=application/json`,
		"-F", "pdu=@"+file+`;type=application/vnd.3gpp.ngap;headers="Content-Id: pdu"`)
	if want := `{"result":"N2_INFO_TRANSFER_INITIATED","pwsRspData":{"ngapMessageType":51,"serialNumber":12289,"messageIdentifier":4352}} 200 2`; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	awaitMetric(t, node, `^pwsim_cell_broadcasts_total\{cell="1",node="gnb-1",sib="SIB6"\} 1$`)

	promtool := exec.Command(testenv.Tool(t, "promtool"), "check", "metrics")
	promtool.Stdin = strings.NewReader(awaitMetric(t, sbi, `direction="received",message="WriteReplaceWarningResponse"\} 1$`))
	if out, err := promtool.CombinedOutput(); err != nil {
		t.Errorf("promtool: %v\n%s", err, out)
	}
}

func TestInteropSuitePassesAgainstSeparateAMF(t *testing.T) {
	n2, sbi := spawnAMF(t)
	results, err := conformance.Run(t.Context(), conformance.Options{
		AMFs: []conformance.AMF{{N2: n2, SBI: sbi}},
		PLMN: cells.PLMN{0x00, 0xf1, 0x10}, TACs: []cells.TAC{1, 2}, Slices: []cells.Slice{{SST: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	if err := suite.Print(&table, results); err != nil || results[0].Err(false) != nil {
		t.Fail()
	}
	t.Log(table.String())
}
