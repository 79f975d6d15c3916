package release

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// server is a pwsim that runs until its test ends.
type server struct {
	t              *testing.T
	name, url      string
	stdout, stderr string // file names
}

var httpAddress = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)\D`)

// serve starts a command whose arguments ask for port 0, and reads the port from its log.
func serve(t *testing.T, args ...string) *server {
	t.Helper()
	dir := t.TempDir()
	s := &server{t: t, name: args[0], stdout: filepath.Join(dir, "stdout"), stderr: filepath.Join(dir, "stderr")}
	stdout, err := os.Create(s.stdout)
	must(t, err)
	stderr, err := os.Create(s.stderr)
	must(t, err)
	cmd := command(t, args...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	must(t, cmd.Start())
	t.Cleanup(func() { _, _, _ = cmd.Wait(), stdout.Close(), stderr.Close() }) // the test's context has killed it
	s.url = s.await(httpAddress, func() string { return readFile(t, s.stderr) })[1]
	return s
}

// await reads again and again until the pattern matches, and returns its groups.
func (s *server) await(pattern *regexp.Regexp, read func() string) []string {
	s.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		text := read()
		if match := pattern.FindStringSubmatch(text); match != nil {
			return match
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("%s never gave %s; the last was:\n%s\nIts log:\n%s", s.name, pattern, text, readFile(s.t, s.stderr))
		}
	}
}

// awaitAt waits until the answer to a GET matches.
func (s *server) awaitAt(path, pattern string) {
	s.t.Helper()
	s.await(regexp.MustCompile(pattern), func() string { return s.ask(http.MethodGet, path, "", "").body })
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (s *server) ask(method, path, contentType, body string) answer {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	must(s.t, err)
	if body != "" {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := (&http.Client{Timeout: patience}).Do(request)
	must(s.t, err)
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	must(s.t, err)
	return answer{response.StatusCode, response.Header, string(data)}
}

// facts gives an answer's status, its media type and, of JSON, its fields.
func (a answer) facts(t *testing.T, subject string) []string {
	t.Helper()
	media, _, _ := strings.Cut(a.header.Get("Content-Type"), ";")
	facts := []string{strings.TrimSpace(fmt.Sprintf("%s: %d %s", subject, a.status, media))}
	if strings.HasSuffix(media, "json") {
		facts = append(facts, fieldFacts(t, subject, a.body)...)
	}
	return facts
}

// call makes a request such as "GET /metrics", with a JSON body or none. The
// note tells apart the calls of one route.
func (s *server) call(route, note, body string) []string {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	if note != "" {
		route += " (" + note + ")"
	}
	return s.ask(method, path, "application/json", body).facts(s.t, s.name+" "+route)
}
