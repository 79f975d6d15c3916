//go:build interop

package deploy

import (
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// eventually fails the test unless try succeeds within a minute.
func eventually(t *testing.T, try func() error) {
	t.Helper()
	end := time.Now().Add(time.Minute)
	for err := try(); err != nil; err = try() {
		if time.Now().After(end) {
			t.Fatal(err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is a program that runs beside the test.
type process struct {
	*exec.Cmd
	t   *testing.T
	log string
	// groups is what the pattern of daemon matched.
	groups []string
}

// start runs a program until it ends or the test does.
func start(t *testing.T, program string, args ...string) *process {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdout, cmd.Stderr = log, log
	// The signal lets buildah end its container.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, 10*time.Second
	must(t, errors.Join(cmd.Start(), log.Close()))
	t.Cleanup(func() { _ = cmd.Wait() }) // the context has ended it
	return &process{Cmd: cmd, t: t, log: log.Name()}
}

func (p *process) output() string {
	text, err := os.ReadFile(p.log)
	must(p.t, err)
	return string(text)
}

// await waits until the output matches a pattern, and sets groups.
func (p *process) await(pattern string) *process {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	eventually(p.t, func() error {
		text := p.output()
		match := wanted.FindStringSubmatch(text)
		if match == nil {
			return errors.New(p.String() + " is not ready:\n" + text)
		}
		p.groups = match[1:]
		return nil
	})
	return p
}

func daemon(t *testing.T, pattern, program string, args ...string) *process {
	t.Helper()
	return start(t, program, args...).await(pattern)
}

const (
	anyTCP, anyUDP = "127.0.0.1:0", "sctp+udp://127.0.0.1:0"
	serving        = `Serving http://([\d.:]+)`
)

// core is a pwsim amf or mme, and its addresses. Only an MME has one for a CBC.
type core struct {
	*process
	nodes, cbc, http string
}

func startCores(t *testing.T, pwsim string) (amf, mme core) {
	a := daemon(t, `N2 on (\S+)\nNamf on http://([\d.:]+)`, pwsim, "amf", "--n2", anyUDP, "--sbi", anyTCP)
	m := daemon(t, `http://([\d.:]+)/metrics\nS1 on (\S+)\nSBc-AP on (\S+)\n`, pwsim, "mme", "--s1", anyUDP, "--sbc", anyUDP, "--http", anyTCP)
	return core{a, a.groups[0], "", a.groups[1]}, core{m, m.groups[1], m.groups[2], m.groups[0]}
}

// run returns the output of a program that must succeed.
func run(t *testing.T, stdin, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = strings.NewReader(stdin)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func get(t *testing.T, address, path string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+path, nil)
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, errors.Join(err, response.Body.Close()))
	return string(body)
}
