package report

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

// The v1 files stand for reports that users have kept. Never write them anew.
func fixture(name string) string { return string(testenv.Must(os.ReadFile("testdata/v1-" + name))) }

func read(content string) (*Report, error) {
	text, err := input.DecodeText("r.json", []byte(content))
	if err != nil {
		return nil, err
	}
	return Read(text)
}

func written(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func merged(t testing.TB, parts ...*Report) *Report {
	t.Helper()
	var whole Report
	for _, part := range parts {
		if err := whole.Merge(part); err != nil {
			t.Fatal(err)
		}
	}
	return &whole
}

func TestVersion1StaysReadable(t *testing.T) {
	// The second as PowerShell or Notepad might have saved it.
	windows := "\ufeff" + strings.ReplaceAll(fixture("shard1.json"), "\n", "\r\n")
	whole := merged(t, testenv.Must(read(fixture("shard0.json"))), testenv.Must(read(windows)))
	if diff := cmp.Diff(fixture("merged.txt"), written(t, whole.WriteText)); diff != "" {
		t.Error(diff)
	}
}

func TestDamagedReports(t *testing.T) {
	good := fixture("shard0.json")
	for _, c := range []struct{ old, new, want string }{
		{`"version": 1`, `"version": 2`, "has version 2, and this pwsim reads up to 1; use a newer pwsim"},
		{`"pwsim-load-report"`, `"other"`, "not a load report"},
		{`"version": 1,`, `"version": 1`, "r.json:4: this is not valid JSON"},
		{`"lost": 5,`, `"lost": -5,`, `no number -5 at ".flows.lost"`},
		{`"lost": 5,`, `"lost": 0,`, "does not add up"},
		{`"count": 20,`, `"count": 21,`, "holds 20 values, but its count is 21"},
		{`"hdr": "HIST`, `"hdr": "AAAA`, "a histogram is damaged"},
		{`"index": 0`, `"index": 2`, "does not list some of the run's 2 shards"},
		{`"lost": "0%"`, `"lost": "none"`, "thresholds: lost"},
		{`"started": "2026-12-20T`, `"started": "2026-12-20 `, "is not a time like"},
		{`"flows"`, `"flaws"`, "flows is missing"},
		{`"seconds": 1`, `"seconds": 0`, "not a power of two"},
	} {
		_, err := read(strings.Replace(good, c.old, c.new, 1))
		if _, usage := errors.AsType[*input.Error](err); !usage || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestTheAMFsWordsStayText(t *testing.T) {
	r := testenv.Must(read(fixture("shard0.json")))
	r.Findings.Add("</script><img src=x>\x1b[2J", 1)
	if page := written(t, r.WriteHTML); strings.Contains(page, "<img") || !strings.Contains(page, "&lt;img") {
		t.Error("the page has the finding as markup, or not at all")
	}
	if text := written(t, r.WriteText); strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
}

// Whatever is read can be merged, shown, and read again.
func FuzzRead(f *testing.F) {
	f.Add(fixture("shard0.json"))
	f.Add(`{"format":"pwsim-load-report","version":1,"run":{"shards":1},"thresholds":{"lost":"0"},"shards":[{"stopped":"x"}],"steps":[{"rate":1}],"series":{"seconds":2,"points":[{"time":-3}]}}`)
	f.Fuzz(func(t *testing.T, content string) {
		r, err := read(content)
		if err != nil {
			return
		}
		whole := merged(t, r)
		written(t, whole.WriteText)
		written(t, whole.WriteHTML)
		if _, err := Read(input.Text{Content: written(t, whole.WriteJSON)}); err != nil {
			t.Fatal(err)
		}
	})
}
