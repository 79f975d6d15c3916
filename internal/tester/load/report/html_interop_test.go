//go:build interop

package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestInteropPageDrawsItsPlots(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "report.html")
	if err := os.WriteFile(path, []byte(written(t, testenv.Must(read(fixture("shard0.json"))).WriteHTML)), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	dom, err := exec.CommandContext(t.Context(), testenv.Tool(t, "chromium"), append(args, "file://"+path)...).Output()
	if plots := strings.Count(string(dom), "<canvas width="); err != nil || plots != 3 {
		t.Errorf("%d plots were drawn: %v", plots, err)
	}
}
