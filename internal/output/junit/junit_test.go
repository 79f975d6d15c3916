package junit_test

import (
	"encoding/xml"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/output/junit"
)

func written(t *testing.T, suites ...junit.Suite) string {
	t.Helper()
	var out strings.Builder
	if err := junit.Write(&out, suites); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEveryVerdict(t *testing.T) {
	got := written(t, junit.Suite{Name: "s", Time: 1500 * time.Millisecond, Cases: []junit.Case{
		{Name: "a", File: "s.yaml", Line: 3, Time: time.Millisecond, Lines: []string{"unused"}},
		{Name: "b", Verdict: junit.Failed, Lines: []string{"wanted 1", "because"}},
		{Name: "c", Verdict: junit.Broke, Lines: []string{"no link"}},
		{Name: "d", Verdict: junit.Skipped},
	}})
	const want = `<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="s" tests="4" failures="1" errors="1" skipped="1" time="1.500">
    <testcase name="a" classname="s" file="s.yaml" line="3" time="0.001"></testcase>
    <testcase name="b" classname="s" time="0.000">
      <failure message="wanted 1">wanted 1&#xA;because</failure>
    </testcase>
    <testcase name="c" classname="s" time="0.000">
      <error message="no link">no link</error>
    </testcase>
    <testcase name="d" classname="s" time="0.000">
      <skipped message=""></skipped>
    </testcase>
  </testsuite>
</testsuites>
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestHostileTextStaysText(t *testing.T) {
	const markup = `"/></failure><testcase name="x">]]>&amp;地震`
	const hostile, want = markup + "\x00\x1b\u009b\u202e\xff\n", markup + "\uFFFD\uFFFD\uFFFD\uFFFD\uFFFD "
	text := written(t, junit.Suite{Name: hostile, Cases: []junit.Case{{Name: hostile, File: hostile, Verdict: junit.Failed, Lines: []string{hostile}}}})
	var got struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal([]byte(text), &got); err != nil {
		t.Fatal(err)
	}
	if len(got.Cases) != 1 || got.Cases[0].Name != want || got.Cases[0].Failure != want {
		t.Errorf("got %q, want one case with %q", got.Cases, want)
	}
}
