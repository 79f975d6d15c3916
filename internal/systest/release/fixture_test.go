package release

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	recordFrom = flag.String("record", "", "record the fixtures of a release from this `binary`")
	recordAs   = flag.String("as", "", "the `name` of the release to record")
)

func recording() bool { return *recordFrom != "" }

// beginRecording refuses a folder that exists, so that a promise cannot be recorded away.
func beginRecording() error {
	if recording() != (*recordAs != "") {
		return errors.New("give -record and -as together")
	}
	if !recording() {
		return nil
	}
	return os.Mkdir(filepath.Join("testdata", *recordAs), 0o755)
}

// fixtures is the folder of one release.
type fixtures string

func eachRelease(t *testing.T, test func(*testing.T, fixtures)) {
	t.Helper()
	pattern := "v*"
	if recording() {
		pattern = *recordAs
	}
	folders, err := filepath.Glob(filepath.Join("testdata", pattern))
	must(t, err)
	if len(folders) == 0 {
		t.Fatal("testdata has no release")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { test(t, fixtures(folder)) })
	}
}

func (f fixtures) path(name string) string { return filepath.Join(string(f), name) }

// file returns a fixture's content. While recording, it first stores what produce gives.
func (f fixtures) file(t *testing.T, name string, produce func() string) string {
	t.Helper()
	if recording() {
		writeFile(t, f.path(name), produce())
	}
	content := readFile(t, f.path(name))
	if content == "" {
		t.Fatalf("%s is empty", f.path(name))
	}
	return content
}

// writeFile compresses a file whose name ends in .gz, and readFile expands it.
func writeFile(t *testing.T, path, content string) {
	t.Helper()
	data := []byte(content)
	if filepath.Ext(path) == ".gz" {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(data)
		must(t, errors.Join(err, w.Close()))
		data = packed.Bytes()
	}
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	if filepath.Ext(path) == ".gz" {
		r, err := gzip.NewReader(bytes.NewReader(data))
		must(t, err)
		data, err = io.ReadAll(r)
		must(t, err)
	}
	return string(data)
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

// holdFacts fails for each fact of a release that is no longer true. New facts
// are additions, and pass. A fact is a line of the form "subject: claim".
func holdFacts(t *testing.T, name string, facts []string) {
	t.Helper()
	facts = slices.Compact(slices.Sorted(slices.Values(facts)))
	eachRelease(t, func(t *testing.T, f fixtures) {
		for _, promised := range lines(f.file(t, name, func() string { return strings.Join(facts, "\n") + "\n" })) {
			if slices.Contains(facts, promised) {
				continue
			}
			subject, _, _ := strings.Cut(promised, ": ")
			now := slices.DeleteFunc(slices.Clone(facts), func(fact string) bool { return !strings.HasPrefix(fact, subject+": ") })
			t.Errorf("%s promises %q; now there is %q", f.path(name), promised, now)
		}
	})
}
