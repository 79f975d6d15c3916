package input

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestMistakesAreListedWithoutTheirConsequences(t *testing.T) {
	root := mustParse(t, "- {low: x, high: y}\n- {low: 1, hihg: 2}\n- {low: 3, high: 2}\n- {low: 1}\n- 7\n- {low: 1, high: 2}")
	var clean []bool
	for _, item := range root.List() {
		clean = append(clean, item.Isolate(func() {
			m := item.Map("low", "high")
			if m.Need("low").Uint(0, 9) >= m.Need("high").Uint(0, 9) {
				m.Fail("backwards", "")
			}
		}))
	}
	var got []string
	for _, e := range asError(root.Err()).All() {
		got = append(got, fmt.Sprintf("%d %.9s", e.Line, e.Cause))
	}
	want := `1 low: "x" |1 high: "y"|2 unknown k|3 backwards|4 the key "|5 expected `
	if strings.Join(got, "|") != want || fmt.Sprint(clean) != "[false false false false false true]" {
		t.Errorf("got %q and %v", got, clean)
	}
}

func TestMistakesHaveABound(t *testing.T) {
	root := mustParse(t, strings.Repeat("- x\n", 2*MaxMistakes))
	for _, item := range root.List() {
		item.Uint(0, 1)
	}
	if n := len(asError(root.Err()).All()); n != MaxMistakes {
		t.Errorf("%d mistakes were kept", n)
	}
}

func TestTemplatesAreNamed(t *testing.T) {
	for _, source := range []string{
		"tac: {{ .Values.tac }}", "tac: {{tac}}", `tac: "{{ tac }}"`, "tac: ${TAC}", "tac: ${TAC:-1}", "tac: $TAC", "tac: $(TAC)",
		"tac: TAC", "tac: GNB_TAC", "tac: <your tac>", "tac: __TAC__", "tac: @tac@", "tac: changeme", "tac: <%= tac %>",
		"{{- if .Values.on }}\ntac: 1\n{{- end }}", "a: 1\n{% if on %}\ntac: 1\n{% endif %}", "{tac: ${TAC}}",
	} {
		root, err := ParseYAML("f", []byte(source))
		if err == nil {
			root.LooseMap().Need("tac").Uint(0, 9)
			err = root.Err()
		}
		if err == nil || !strings.Contains(err.Error(), "unfilled template") {
			t.Errorf("%q: %v", source, err)
		}
	}
	_, err := ParseYAML("f", []byte("# ${HOME}\ntext: 'pay ${5}' [\n"))
	if err == nil || strings.Contains(err.Error(), "template") {
		t.Errorf("comments and quoted text make no template: %v", err)
	}
}

func TestGzippedFiles(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(bytes.Repeat([]byte("a\r\n"), 1<<20)); err != nil || w.Close() != nil {
		t.Fatal("cannot pack")
	}
	read := func(data []byte, limit int) (Text, error) {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		return readText(path, limit)
	}
	if text, err := read(packed.Bytes(), 3<<20); err != nil || text.Content != strings.Repeat("a\n", 1<<20) {
		t.Errorf("got %d octets, %v", len(text.Content), err)
	}
	_, err := read(packed.Bytes(), 2<<20)
	wantError(t, err, "unpacks to more than the limit of 2 MiB")
	_, err = read(packed.Bytes()[:packed.Len()-4], 3<<20)
	wantError(t, err, "cut short")
}

func TestParseRate(t *testing.T) {
	for text, want := range map[string]float64{"5": 5, "5/s": 5, "0,5 / sec": 0.5, "300/min": 5, "1800/H": 0.5, "2Hz": 2, "1e3": 1000} {
		if got, err := ParseRate(text); got != want || err != nil {
			t.Errorf("%q is %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "/s", "5/ms", "5s", "-1", "NaN", "1,000/s", "5\n/s"} {
		if got, err := ParseRate(text); err == nil {
			t.Errorf("%q is %v", text, got)
		}
	}
}

func errOf[T any](_ T, err error) error { return err }

// The errors are real ones, so that a change in Go's wording shows.
func TestReword(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	inUse := errOf(net.Listen("tcp", address))
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	var report struct {
		Nodes int `json:"nodes"`
	}
	for want, err := range map[string]error{
		"cannot listen on " + address + ": address already in use": inUse,
		"cannot connect to " + address + ": connection refused":    &url.Error{Op: "Post", URL: "http://" + address, Err: errOf(net.Dial("tcp", address))},
		"cannot find the host amf: no such host":                   &net.OpError{Op: "dial", Net: "tcp", Err: &net.DNSError{Name: "amf", Server: "127.0.0.1:53", Err: "no such host"}},
		"9414 is not HOST:PORT":                                    errOf(net.Listen("tcp", "9414")),
		"99999 is not a port":                                      errOf(net.Listen("tcp", "127.0.0.1:99999")),
		"cannot open no/file: no such file or directory":           errOf(os.Open("no/file")),
		"no answer came in time":                                   context.DeadlineExceeded,
		"the field nodes cannot hold this string":                  json.Unmarshal([]byte(`{"nodes":"x"}`), &report),
		"'<' is not valid JSON there":                              json.Unmarshal([]byte(`<html>`), &report),
		"the data ends too early":                                  json.Unmarshal([]byte(`{`), &report),
		`"x" is not a number`:                                      errOf(strconv.Atoi("x")),
		`"5" is not a duration such as 500ms or 1m30s`:             errOf(time.ParseDuration("5")),
		`"x" is not a time such as 2030-01-31T12:00:00Z`:           errOf(time.Parse(time.RFC3339, "x")),
		"cannot read the file: permission denied":                  errors.New("cannot read the file: permission denied"),
	} {
		if got := Reword(err.Error()); got != want {
			t.Errorf("%v\ngot  %s\nwant %s", err, got, want)
		}
	}
}
