//go:build interop

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// Runs a node against AMFs a and b at $HOST: setup, a warning through both with a
// list of 65535 cells, and a cancel. It ends with what the node received.
const exchange = `
set -eu
await() { for _ in $(seq 300); do "$@" && return; sleep 0.2; done; echo "gave up on: $*"; return 1; }
shows() { "$PWSIM" status "${@:3}" 2>/dev/null | grep -cE "$2" | grep -qx "$1"; }
"$PWSIM" ran --amf "$SCHEME://$HOST:38412" --amf "$SCHEME://$HOST:38413" --cells 3 --events "$SCHEME.jsonl" --event-kinds n2 & ran=$!
trap 'kill -INT $ran; wait $ran' EXIT
await shows 2 ' up$'
via="--sbi http://$HOST:8001 --sbi http://$HOST:8002 --callback $SELF:0 --timeout 60s --wait 3s"
"$PWSIM" send $via --text Test --nci 0x1001-0x10fff --period 1h --broadcasts 2 || true
await shows 3 'ready +1$' --id monthly-test --serial 0x3000
await bash -c "grep -c WriteReplaceWarningResponse $SCHEME.jsonl | grep -qx 2"
"$PWSIM" cancel $via
`

// The guest runs two AMFs on kernel SCTP, for its own node and then for the host's.
const guest = `
set -eu
"$PWSIM" amf -q --n2 sctp://192.0.2.2:38412 --sbi 192.0.2.2:8001 --allow-anyone >/dev/null &
"$PWSIM" amf -q --n2 sctp://192.0.2.2:38413 --sbi 192.0.2.2:8002 --allow-anyone >/dev/null &
SCHEME=sctp SELF=192.0.2.2 bash exchange.sh >sctp.log 2>&1 || echo failed >>sctp.log
grep -c . /proc/net/sctp/eps >listeners
touch ready
for _ in $(seq 600); do [ -e done ] && break; sleep 0.5; done
`

func TestInteropRanWithLinuxSCTP(t *testing.T) {
	dir, namespace := t.TempDir(), fmt.Sprint("pwsim-ran-", os.Getpid())
	env := append(os.Environ(), "PWSIM="+testenv.Build(t), "HOST=192.0.2.2")
	file := func(name string) string {
		data, _ := os.ReadFile(filepath.Join(dir, name)) // a missing file fails the checks below
		return string(data)
	}
	create := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Error(err)
		}
	}
	create("exchange.sh", exchange)
	vm := exec.Command(testenv.Path(t, "tools/with-sctp"), "--netns", namespace, "bash", "-c", guest)
	vm.Dir, vm.Env = dir, env
	ended := make(chan string, 1)
	go func() {
		out, err := vm.CombinedOutput()
		ended <- fmt.Sprintf("%s%v", out, err)
	}()
	for _, err := os.Stat(filepath.Join(dir, "ready")); err != nil; _, err = os.Stat(filepath.Join(dir, "ready")) {
		select {
		case out := <-ended:
			t.Fatalf("the guest ended early: %s", out)
		case <-time.After(100 * time.Millisecond):
		}
	}
	host := exec.Command(testenv.Tool(t, "ip"), "netns", "exec", namespace, "bash", "exchange.sh")
	host.Dir, host.Env = dir, append(env, "SCHEME=sctp+raw", "SELF=192.0.2.1")
	out, err := host.CombinedOutput()
	create("sctp+raw.log", fmt.Sprintf("%s%v", out, err))
	create("done", "")
	t.Log("guest:", <-ended)

	// A header and two sockets show that the AMFs did not fall back to user space.
	if got := strings.TrimSpace(file("listeners")); got != "3" {
		t.Errorf("/proc/net/sctp/eps has %s lines", got)
	}
	for _, scheme := range []string{"sctp", "sctp+raw"} {
		log, large := file(scheme+".log"), 0
		for line := range strings.Lines(file(scheme + ".jsonl")) {
			if strings.Contains(line, "WriteReplaceWarningRequest") && len(line) > 2*524_000 {
				large++
			}
		}
		if large != 2 || strings.Count(log, "after 1 broadcast\n") < 3 || !strings.Contains(log, "Cancelled in 3 cells") {
			t.Errorf("over %s, %d requests of 524 KB arrived, and the log is:\n%s", scheme, large, log)
		}
	}
}
