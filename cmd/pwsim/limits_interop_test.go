//go:build interop

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// capped is a binary that the kernel ends beyond 256 MiB of memory or 3 s of CPU
// time. The cap is on data, since Go reserves far more address space than it uses.
type capped string

func (binary capped) command(t *testing.T, args ...string) *exec.Cmd {
	limits := []string{fmt.Sprint("--data=", 256<<20), "--cpu=3", "--core=0", string(binary)}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "prlimit"), append(limits, args...)...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS=2") // each thread counts against both caps
	return cmd
}

func TestInteropLimits(t *testing.T) {
	binary := capped(testenv.Build(t))
	t.Run("input", binary.refusesInput)
	t.Run("amf", binary.amfRefusesAndLivesOn)
	t.Run("the cap bites", func(t *testing.T) {
		cmd := binary.command(t, "check", "-")
		cmd.Stdin = strings.NewReader(networkOf("count: 1000000, cells: 4")) // the largest that is allowed
		// Go's runtime has several ways to die of it, and none is a message of ours.
		if out, err := cmd.CombinedOutput(); err == nil || strings.HasPrefix(string(out), "pwsim:") {
			t.Errorf("%v, but want it ended by the cap\n%.500s", cmd.ProcessState, out)
		}
	})
}

func networkOf(nodes string) string {
	return "amfs: [{name: a, address: 'mem://a'}]\nnodes: [{name: n, id: 1, " + nodes + "}]\n"
}

func aliasBomb() string {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i <= 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	return bomb
}

func (binary capped) refusesInput(t *testing.T) {
	const scenario = "network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}\nsteps:\n"
	for _, c := range []struct{ name, args, file, want string }{
		{"count", "ran --http off -c in.yaml", networkOf("count: 4000000000, cells: 1"), `in.yaml:2: .*1000000`},
		{"cells", "check in.yaml", networkOf("count: 1000000, cells: 4000"), `in.yaml:2: .*4000000 cells`},
		{"ran --nodes", "ran --http off --amf mem://a --nodes 4000000000", "", `--nodes.*1000000`},
		{"load --nodes", "load --nodes 4000000000", "", `--nodes.*1000000`},
		{"deep braces", "check in.yaml", "nodes: " + strings.Repeat("[", 100_000), `in.yaml:1: .*32`},
		{"deep block", "check in.yaml", "nodes:\n" + strings.Repeat("- ", 100_000), `in.yaml:2: .*32`},
		{"alias bomb", "check in.yaml", aliasBomb(), `in.yaml:\d+: .*alias`},
		{"large file", "check in.yaml", strings.Repeat("# padding\n", 1_700_000), `in.yaml: .*16 MiB`},
		{"endless file", "import /dev/zero", "", `/dev/zero: .*64 MiB`},
		{"long scenario", "run in.yaml", scenario + "- {at: 745h, say: late}\n", `in.yaml:3: .*744h`},
		{"many steps", "run in.yaml", scenario + strings.Repeat("- say: x\n", 20_001), `in.yaml:\d+: .*20000`},
	} {
		t.Run(c.name, func(t *testing.T) {
			cmd := binary.command(t, strings.Fields(c.args)...)
			cmd.Dir = t.TempDir()
			if err := os.WriteFile(filepath.Join(cmd.Dir, "in.yaml"), []byte(c.file), 0o600); err != nil {
				t.Fatal(err)
			}
			// Go's runtime also exits with 2 when memory runs out, so the message decides.
			out, err := cmd.CombinedOutput()
			if cmd.ProcessState.ExitCode() != exitUsage || !regexp.MustCompile(`^pwsim: .*`+c.want+`.*\n$`).Match(out) {
				t.Fatalf("%v, want exit code 2 and %s\n%.500s", err, c.want, out)
			}
			t.Logf("after %v of CPU time: %s", cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), out)
		})
	}
}

// startAMF returns the root of an AMF that must end in good order with the test.
func (binary capped) startAMF(t *testing.T) string {
	cmd := binary.command(t, "amf", "--n2", "sctp+udp://127.0.0.1:0", "--sbi", "127.0.0.1:0")
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		log, _ := io.ReadAll(stderr)
		if err := cmd.Wait(); !cmd.ProcessState.Success() {
			t.Errorf("the AMF ended with %v\n%.500s", err, log)
		}
	})
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if root, found := strings.CutPrefix(lines.Text(), "Namf on "); found {
			return strings.Fields(root)[0]
		}
	}
	t.Fatal("the AMF did not start")
	return ""
}

func (binary capped) amfRefusesAndLivesOn(t *testing.T) {
	root := binary.startAMF(t)
	subscriptions := root + "/namf-comm/v1/non-ue-n2-messages/subscriptions"
	post := func(args ...string) string {
		return curl(t, append([]string{"-H", "Content-Type: application/json", "-w", " %{http_code}\n"}, args...)...)
	}

	// A sparse file, twice the size of the cap.
	huge := filepath.Join(t.TempDir(), "huge")
	if os.WriteFile(huge, nil, 0o600) != nil || os.Truncate(huge, 512<<20) != nil {
		t.Fatal("cannot make the body")
	}
	for _, length := range []string{"Transfer-Encoding:", "Transfer-Encoding: chunked"} {
		got := post("-H", length, "-X", "POST", "-T", huge, root+"/namf-comm/v1/non-ue-n2-messages/transfer")
		if !strings.HasSuffix(got, " 413\n") || !strings.Contains(got, "16777216") {
			t.Errorf("with %q, a huge body gets %s", length, got)
		}
	}

	// No node connects, so nothing is ever sent to the callback.
	subscription := `{"n2InformationClass":"PWS","n2NotifyCallbackUri":"` + root + `/unused"}`
	got := post("-d", subscription, subscriptions+"?n=[1-256]")
	if n := strings.Count(got, " 201\n"); n != 256 {
		t.Fatalf("%d of 256 subscriptions were taken\n%.500s", n, got)
	}
	if got := post("-d", subscription, subscriptions); !regexp.MustCompile(`(?s)INSUFFICIENT_RESOURCES.* 500\n$`).MatchString(got) || !strings.Contains(got, "256") {
		t.Errorf("the 257th subscription gets %s", got)
	}
	awaitMetric(t, root, `^pwsim_amf_subscriptions\{amf="pwsim"\} 256$`)

	first := regexp.MustCompile(`"n2NotifySubscriptionId":"([^"]+)"`).FindStringSubmatch(got)
	if first == nil {
		t.Fatalf("no subscription id in %.500s", got)
	}
	post("-X", "DELETE", subscriptions+"/"+first[1])
	if got := post("-d", subscription, subscriptions); !strings.HasSuffix(got, " 201\n") {
		t.Errorf("with room again, a subscription gets %s", got)
	}
}
