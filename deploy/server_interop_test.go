//go:build interop

package deploy

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// server is a real Prometheus.
type server struct {
	t       *testing.T
	address string
}

// rewrite copies a file of the module into dir, and replaces each old text by its new one.
func rewrite(t *testing.T, name, dir string, oldNew ...string) string {
	t.Helper()
	text := string(testenv.Read(t, name))
	for pair := range slices.Chunk(oldNew, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%s has no %q", name, pair[0])
		}
	}
	path := filepath.Join(dir, filepath.Base(name))
	must(t, os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(text)), 0o600))
	return path
}

// startPrometheus runs the shipped configuration and rules, with other targets and
// a faster clock. As in a cluster, no job is named after pwsim, and one target is
// another program.
func startPrometheus(t *testing.T, fleets []string, amf string) server {
	dir := t.TempDir()
	other := serveText(t, "process_cpu_seconds_total 1\nprocess_resident_memory_bytes 1\n")
	rewrite(t, "deploy/prometheus/alerts.yml", dir, "interval: 30s", "interval: 1s", "for: 1m", "for: 1s", "5m", "6s")
	config := rewrite(t, "deploy/prometheus/prometheus.yml", dir,
		"127.0.0.1:9413", strings.Join(append(fleets, other), `", "`), "127.0.0.1:9414", amf,
		"interval: 5s", "interval: 1s", "job_name: pwsim", "job_name: kubernetes-pods")
	return server{t, daemon(t, `(?s)msg="Listening on" address=([\d.:]+).*Server is ready`, testenv.Tool(t, "prometheus"),
		"--config.file="+config, "--storage.tsdb.path="+filepath.Join(dir, "data"), "--web.listen-address="+anyTCP).groups[0]}
}

// serveText returns the address of a server that always answers with a text.
func serveText(t *testing.T, text string) string {
	s := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) }))
	t.Cleanup(s.Close)
	return s.Listener.Addr().String()
}

type series struct {
	Metric map[string]string
	Value  [2]json.RawMessage // the time, and the value as a string
}

func (s series) value() string { return strings.Trim(string(s.Value[1]), `"`) }

func (s server) query(query string) []series {
	text := get(s.t, s.address, "/api/v1/query?query="+url.QueryEscape(query))
	var answer struct {
		Status string
		Data   struct{ Result []series }
	}
	if err := json.Unmarshal([]byte(text), &answer); err != nil || answer.Status != "success" {
		s.t.Errorf("%s gives %s", query, text)
	}
	return answer.Data.Result
}

// expect wants these values from a query or, given none, any number.
func (s server) expect(query string, want ...string) error {
	var got []string
	for _, series := range s.query(query) {
		if series.value() != "NaN" {
			got = append(got, series.value())
		}
	}
	if len(got) == 0 || want != nil && !slices.Equal(got, want) {
		return fmt.Errorf("%s gives %q, want %q", query, got, want)
	}
	return nil
}

// await waits until a query gives exactly these series, in any order. Each is
// written as a template such as "$node/$cell" would have it, with $value for its value.
func (s server) await(query, template string, want ...string) {
	s.t.Helper()
	slices.Sort(want)
	eventually(s.t, func() error {
		var got []string
		for _, series := range s.query(query) {
			series.Metric["value"] = series.value()
			got = append(got, os.Expand(template, func(label string) string { return series.Metric[label] }))
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			return fmt.Errorf("%s\n gives %q\n  want %q", query, got, want)
		}
		return nil
	})
}
