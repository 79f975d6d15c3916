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

// daemon runs a program until the test ends, and returns the groups of a pattern in its output.
func daemon(t *testing.T, pattern, program string, args ...string) (groups []string) {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdout, cmd.Stderr = log, log
	must(t, errors.Join(cmd.Start(), log.Close()))
	t.Cleanup(func() { _ = cmd.Wait() }) // the context has killed it
	wanted := regexp.MustCompile(pattern)
	eventually(t, func() error {
		text, err := os.ReadFile(log.Name())
		if groups = wanted.FindStringSubmatch(string(text)); groups == nil {
			return errors.Join(err, errors.New(cmd.String()+" is not ready:\n"+string(text)))
		}
		return nil
	})
	return groups[1:]
}

func run(t *testing.T, stdin, program string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = strings.NewReader(stdin)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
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
