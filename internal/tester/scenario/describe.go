package scenario

import (
	"fmt"
	"io"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/internal/network"
)

const describedSteps = 100

// Describe prints the scenario as it was understood, for a person to check.
func (s *Scenario) Describe(w io.Writer) error {
	fmt.Fprintf(w, "Scenario %s: %s long; steps: %d; expectations: %d; phones: %d\n", s.Name, s.End, len(s.Steps), s.Expectations(), len(s.Phones))
	if s.Expectations() == 0 {
		fmt.Fprintln(w, "It expects nothing, so it cannot fail.")
	}
	for _, note := range s.Notes {
		fmt.Fprintf(w, "Note: %s\n", text.Printable(note))
	}
	for i, v := range s.source.LooseMap().Get("steps").List() {
		if i == describedSteps {
			fmt.Fprintf(w, "and %d more\n", len(s.Steps)-i)
			break
		}
		for _, e := range v.Entries() {
			if key := e.Key.Text(); key != "at" {
				fmt.Fprintf(w, "%10s  %s %s\n", s.Steps[i].At, key, text.Printable(flow(e.Value)))
			}
		}
		for _, reason := range s.alerts[i].reasons {
			fmt.Fprintf(w, "%10s    %s\n", "", reason)
		}
	}
	fmt.Fprintln(w)
	return network.Describe(w, s.Network)
}
