//go:build interop

package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// The disk is no multiple of what pwsim writes at once, so a write is cut short.
const smallDisk, oneWrite = 200 << 10, 68 << 10

// fillDisk runs a shell command in a folder where disk/ is a small tmpfs that no
// other process sees. It wants exit code 1, a message that names the file and the
// cause, and returns a copy of that file.
func fillDisk(t *testing.T, command, file string) string {
	const script = `mkdir disk && mount -t tmpfs -o size="$2" none disk || exit 99
		sh -c "$1"; code=$?
		cp -r disk copy && exit $code`
	const scenario = `
network: {amfs: [a], nodes: [{name: n, id: 1, count: 20, cells: 20}]}
steps: [{send: {id: 4380, serial: 1, text: Test, period: 1s, broadcasts: 20}}]
until: 20s
`
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "unshare"), "--mount", "sh", "-c", script, "sh", command, strconv.Itoa(smallDisk))
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "busy.yaml"), []byte(scenario), 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	cmd.Stderr = &log
	err := cmd.Run()
	want := regexp.MustCompile(`write disk/` + file + `.*no space left on device`)
	if cmd.ProcessState.ExitCode() != exitFailed || !want.Match(log.Bytes()) {
		t.Fatalf("%v, want exit code 1 and %s\n%s", err, want, &log)
	}
	return filepath.Join(cmd.Dir, "copy", file)
}

// readKept fails if the file was cut back by more than the write that failed.
func readKept(t *testing.T, file string) []byte {
	data, err := os.ReadFile(file)
	if err != nil || len(data) < smallDisk-oneWrite {
		t.Fatalf("%d of the disk's %d octets are kept: %v", len(data), smallDisk, err)
	}
	return data
}

func TestInteropFullDiskLeavesWholeRecords(t *testing.T) {
	for name, command := range map[string]string{
		"virtual time": "pwsim run -q busy.yaml",
		"real time":    "pwsim run -q busy.yaml --real-time",
		"load":         "pwsim load -q --nodes 100 --cells 10 --duration 1m",
	} {
		t.Run(name+" events", func(t *testing.T) {
			for line := range bytes.Lines(readKept(t, fillDisk(t, command+" --events disk/e.jsonl", "e.jsonl"))) {
				if !json.Valid(line) || !bytes.HasSuffix(line, []byte("\n")) {
					t.Fatalf("broken line %q", line)
				}
			}
		})
		t.Run(name+" capture", func(t *testing.T) {
			file := fillDisk(t, command+" --pcap disk/c.pcapng", "c.pcapng")
			readKept(t, file)
			// tshark exits with 2 if a file ends within a block.
			out, err := exec.Command(testenv.Tool(t, "tshark"), "-r", file, "-T", "fields", "-e", "frame.protocols").CombinedOutput()
			if err != nil || !strings.Contains(string(out), "ngap") || strings.Contains(string(out), "malformed") {
				t.Errorf("tshark: %v\n%s", err, out[max(0, len(out)-500):])
			}
		})
	}
}

func TestInteropFullDiskFailsARunThatPassed(t *testing.T) {
	for file, command := range map[string]string{
		"run.html":  "pwsim run -q late-copy --report",
		"run.xml":   "pwsim run -q late-copy --junit",
		"run.csv":   "pwsim run -q late-copy --csv",
		"load.json": "pwsim load -q --workload setup --report",
	} {
		t.Run(file, func(t *testing.T) {
			fillDisk(t, "cat /dev/zero >disk/filler 2>/dev/null; "+command+" disk/"+file, file)
		})
	}
}

func TestInteropFullDiskKeepsAnEarlierResult(t *testing.T) {
	file := fillDisk(t, "echo earlier >disk/r.html; cat /dev/zero >disk/filler 2>/dev/null; pwsim run -q late-copy --report disk/r.html", "r.html")
	if data, err := os.ReadFile(file); string(data) != "earlier\n" {
		t.Errorf("the file holds %.40q: %v", data, err)
	}
}
