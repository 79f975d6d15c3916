//go:build interop

package h2c

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// The server shares its framing code with Go's client. nghttp2, which AMFs in C use,
// shares nothing with it.
func TestInteropNghttp2(t *testing.T) {
	url := serve(t.Context(), t).URL + "/digest"
	post := func(t *testing.T, tool string, body []byte, flags string) string {
		file := filepath.Join(t.TempDir(), "body")
		if err := os.WriteFile(file, body, 0o600); err != nil {
			t.Fatal(err)
		}
		out, err := exec.CommandContext(t.Context(), testenv.Tool(t, tool), append(strings.Fields(flags), "--data", file, url)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
	for name, flags := range map[string]string{
		"plain":            "",
		"padding":          "--padding 255",
		"CONTINUATION":     "--continuation",
		"trailers":         "--trailer sum:1",
		"unknown length":   "--no-content-length",
		"no header table":  "--header-table-size 0",
		"no table of ours": "--encoder-header-table-size 0",
	} {
		t.Run(name, func(t *testing.T) {
			for _, size := range []int{1, 700, maxBody} {
				body := noise(size)
				if got, want := post(t, "nghttp", body, flags+" --timeout 60"), digest("", body); got != want {
					t.Errorf("%d octets: got %q, want %q", size, got, want)
				}
			}
		})
	}
	t.Run("a window too small for the answer's body", func(t *testing.T) {
		if got := post(t, "nghttp", noise(700), "--window-bits 3 --timeout 60 --verbose"); !strings.Contains(got, ":status: 200") || strings.Contains(got, "recv DATA") {
			t.Errorf("want the status alone in:\n%s", got)
		}
	})
	for name, c := range map[string]struct {
		size        int
		flags, want string
	}{
		"many small bodies": {700, "-n 20000 -c 4 -m 100", "20000 2xx"},
		"many large bodies": {800_000, "-n 80 -c 2 -m 40", "80 2xx"},
		"too large":         {maxBody + 1, "-n 8 -c 1 -m 8", " 8 4xx"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := post(t, "h2load", noise(c.size), c.flags+" --connection-active-timeout 60"); !strings.Contains(got, c.want) {
				t.Errorf("want %s in:\n%s", c.want, got)
			}
		})
	}
}
