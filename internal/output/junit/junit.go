// Package junit writes results in the XML that CI systems read.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// Suite is a scenario, or the conformance suite of one AMF.
type Suite struct {
	Name  string
	Time  time.Duration
	Cases []Case
}

// Verdict is how a Case ended.
type Verdict uint8

// The verdicts. Broke is a run that could not go on.
const (
	Passed Verdict = iota
	Failed
	Skipped
	Broke
)

// Case is one expectation or check.
type Case struct {
	Name, File string
	Line       int
	Time       time.Duration
	Verdict    Verdict
	// Lines says why; the first is the summary.
	Lines []string
}

type suiteXML struct {
	Name     string    `xml:"name,attr"`
	Tests    int       `xml:"tests,attr"`
	Failures int       `xml:"failures,attr"`
	Errors   int       `xml:"errors,attr"`
	Skipped  int       `xml:"skipped,attr"`
	Time     string    `xml:"time,attr"`
	Cases    []caseXML `xml:"testcase"`
}

type caseXML struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	File    string     `xml:"file,attr,omitempty"`
	Line    int        `xml:"line,attr,omitempty"`
	Time    string     `xml:"time,attr"`
	Failure *reasonXML `xml:"failure"`
	Error   *reasonXML `xml:"error"`
	Skipped *reasonXML `xml:"skipped"`
}

type reasonXML struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }

// Write prints one document.
func Write(w io.Writer, suites []Suite) error {
	var document struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suites  []suiteXML `xml:"testsuite"`
	}
	for _, s := range suites {
		out := suiteXML{Name: text.Printable(s.Name), Tests: len(s.Cases), Time: seconds(s.Time)}
		for _, c := range s.Cases {
			out.add(c)
		}
		document.Suites = append(document.Suites, out)
	}
	encoded, err := xml.MarshalIndent(document, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, encoded)
	}
	return err
}

func (s *suiteXML) add(c Case) {
	// Control characters go, because CI systems show these lines in a terminal.
	lines := make([]string, max(len(c.Lines), 1))
	for i, line := range c.Lines {
		lines[i] = text.Printable(line)
	}
	reason := &reasonXML{Message: lines[0], Text: strings.Join(lines, "\n")}
	out := caseXML{Name: text.Printable(c.Name), Class: s.Name, File: c.File, Line: c.Line, Time: seconds(c.Time)}
	switch c.Verdict {
	case Failed:
		s.Failures, out.Failure = s.Failures+1, reason
	case Broke:
		s.Errors, out.Error = s.Errors+1, reason
	case Skipped:
		s.Skipped, out.Skipped = s.Skipped+1, reason
	}
	s.Cases = append(s.Cases, out)
}
