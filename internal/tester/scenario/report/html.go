package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/output/chart"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle template.CSS
)

// HTML writes one page that needs no script and no other file. others is what has no
// Result: the conformance suite, and scenarios that broke or did not run.
func HTML(w io.Writer, results []*play.Result, others []junit.Suite) error {
	page, err := template.New("page").Funcs(template.FuncMap{"text": shown, "clock": clock, "count": text.Count, "peers": network.CountPeers, "estimate": newEstimateCell}).Parse(pageSource)
	if err != nil {
		return err
	}
	var sections []*section
	for _, r := range results {
		sections = append(sections, scenarioSection(r))
	}
	for _, suite := range others {
		sections = append(sections, suiteSection(suite))
	}
	sections = toFront(sections, func(s *section) bool { return s.Verdict.Class == "bad" })
	return page.Execute(w, struct {
		Style    template.CSS
		Tally    string
		Sections []*section
	}{chart.Style() + pageStyle, countBadges(sections), sections})
}

// shown removes control characters, and cuts a text that is far longer than any warning.
// The template does the escaping.
func shown(words string) string {
	const most = 2000
	if runes := []rune(words); len(runes) > most {
		words = string(runes[:most]) + "… (" + text.Count(len(runes)-most, "more character") + ")"
	}
	return text.Printable(words)
}

type badge struct{ Sign, Word, Class string }

var (
	badges = [...]badge{
		junit.Passed: {"✓", "passed", "good"}, junit.Failed: {"✗", "failed", "bad"},
		junit.Skipped: {"–", "skipped", "muted"}, junit.Broke: {"!", "broke", "bad"},
	}
	unchecked    = badge{"–", "unchecked", "muted"}
	inconclusive = badge{"?", "inconclusive", "bad"}
)

// section has either Run or Cases.
type section struct {
	Name, Summary string
	Verdict       badge
	Run           *runView
	Cases         []caseRow
}

type runView struct {
	*play.Result
	Checks   excerpt[checkRow]
	Races    excerpt[string]
	Sequence sequence
	Air      airChart
	Warnings excerpt[warningRow]
	// WarningsCut is set if the history may lack some.
	WarningsCut bool
	Phones      excerpt[play.PhoneEvent]
	Audit       excerpt[auditRow]
}

type caseRow struct {
	Name, Why string
	Verdict   badge
}

func scenarioSection(r *play.Result) *section {
	h := newHistory(r)
	var phones []play.PhoneEvent
	for _, what := range r.History {
		if e := what.Phone; e != nil && e.Verdict != ue.Duplicate {
			phones = append(phones, *e)
		}
	}
	s := &section{Name: r.Scenario.Name, Verdict: badges[junit.Passed], Summary: text.Count(len(r.Checks), "expectation") + " met", Run: &runView{
		Result: r, Checks: h.checks(), Races: h.races(), Sequence: h.sequence(), Air: h.airChart(),
		Warnings: h.warnings(), WarningsCut: h.HistoryEnd != ran.Never, Phones: firstOf(phones, maxTableRows), Audit: h.audit(),
	}}
	if n := r.Failures(); n > r.Inconclusive() {
		s.Verdict, s.Summary = badges[junit.Failed], shortfall(r, "not met")
	} else if n > 0 {
		s.Verdict, s.Summary = inconclusive, shortfall(r, "not met")
	} else if len(r.Checks) == 0 {
		s.Verdict, s.Summary = unchecked, expectsNothing
	}
	return s
}

func suiteSection(suite junit.Suite) *section {
	s := &section{Name: suite.Name, Summary: text.Count(len(suite.Cases), "check")}
	seen := map[junit.Verdict]bool{}
	for _, c := range suite.Cases {
		seen[c.Verdict], s.Cases = true, append(s.Cases, caseRow{c.Name, strings.Join(c.Lines, " "), badges[c.Verdict]})
	}
	for _, v := range []junit.Verdict{junit.Skipped, junit.Passed, junit.Failed, junit.Broke} {
		if seen[v] {
			s.Verdict = badges[v]
		}
	}
	if len(s.Cases) == 1 {
		s.Summary, s.Cases = s.Cases[0].Why, nil
	}
	return s
}

func countBadges(sections []*section) string {
	var parts []string
	for _, v := range append(badges[:], inconclusive, unchecked) {
		n := 0
		for _, s := range sections {
			if s.Verdict == v {
				n++
			}
		}
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", v.Word))
		}
	}
	return strings.Join(parts, ", ")
}

// estimateCell is an estimate, and by how much it is wrong.
type estimateCell struct{ Count, Error int }

func newEstimateCell(n, actual int) estimateCell { return estimateCell{n, n - actual} }
