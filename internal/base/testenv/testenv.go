// Package testenv has the files, tools and helpers that tests share.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Path returns the absolute path of a file named from the module's root.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.FromSlash(name))
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Read returns a file named from the module's root.
func Read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// ThirdParty returns a file of other people's test data, which the project does
// not ship, from the folder PWSIM_THIRD_PARTY. Without it the test is skipped.
func ThirdParty(t testing.TB, name string) []byte {
	t.Helper()
	dir := os.Getenv("PWSIM_THIRD_PARTY")
	if dir == "" {
		t.Skipf("set PWSIM_THIRD_PARTY to a folder that holds %s", name)
	}
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Tool returns the path of a program that an interop test needs. A missing one
// fails the test: a skip would let a check pass without having run.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Fatalf("this test needs %s; .ci/run names the packages to install", name)
	}
	return path
}

// Build compiles the pwsim command and returns the binary's path.
func Build(t testing.TB) string {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "pwsim")
	cmd := exec.Command("go", "build", "-o", binary, Path(t, "cmd/pwsim"))
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	return binary
}
