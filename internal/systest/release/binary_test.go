package release

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

const moduleRoot = "../../.."

// patience only ends a test that hangs. Nothing is judged by how long it takes.
const patience = 2 * time.Minute

var buildDir string

func TestMain(m *testing.M) {
	flag.Parse()
	var err error
	if buildDir, err = os.MkdirTemp("", "pwsim-release"); err == nil {
		err = beginRecording()
	}
	code := 2
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(buildDir)
	os.Exit(code)
}

// watchSources lists every folder of the module. The test cache cannot see what
// a child process reads, and would otherwise repeat a pass after the code changed.
func watchSources() error {
	return filepath.WalkDir(moduleRoot, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != moduleRoot && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	})
}

var binary = sync.OnceValues(func() (string, error) {
	if recording() {
		return *recordFrom, nil
	}
	path := filepath.Join(buildDir, "pwsim.exe") // Windows needs the suffix
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/pwsim")
	build.Dir = moduleRoot
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, watchSources()
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// command prepares pwsim, without the variables that would change its defaults.
func command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	path, err := binary()
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "PWSIM_") || strings.HasPrefix(v, "JOB_COMPLETION_INDEX=")
	})
	return cmd
}

type result struct {
	stdout, stderr string
	code           int
}

// try runs pwsim to its end, whatever its exit code.
func try(t *testing.T, args ...string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := command(t, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		must(t, err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// pwsim returns the stdout of a command that must succeed.
func pwsim(t *testing.T, args ...string) string {
	t.Helper()
	r := try(t, args...)
	if r.code != 0 {
		t.Fatalf("pwsim %s: exit code %d\n%s%s", strings.Join(args, " "), r.code, r.stdout, r.stderr)
	}
	return r.stdout
}
