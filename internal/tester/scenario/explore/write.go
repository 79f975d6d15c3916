package explore

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

const shownOutcomes = 12

// Print writes the outcomes, with the broadcasts in which each differs from the first.
func (r *Report) Print(w io.Writer) {
	fmt.Fprintf(w, "%s with %s up to %s late (seed %d) had %s:\n",
		text.Count(r.Runs, "run"), r.delayed, r.MaxDelay, r.Seed, text.Count(len(r.Outcomes), "outcome"))
	rest := r.Others
	for i, o := range r.Outcomes {
		if i >= shownOutcomes {
			rest += o.Runs
			continue
		}
		verdict := "ok"
		if o.Faults != nil {
			verdict = "FAIL: " + strings.Join(o.Faults, ", ")
		}
		if i == 0 {
			verdict += " (as written)"
		}
		fmt.Fprintf(w, "\n%10s  %s\n", text.Count(o.Runs, "run"), verdict)
		for _, line := range o.Counts {
			if i == 0 || !slices.Contains(r.Outcomes[0].Counts, line) {
				fmt.Fprintf(w, "%10s  %s\n", "", line)
			}
		}
	}
	if rest > 0 {
		fmt.Fprintf(w, "\n%10s  in rarer outcomes\n", text.Count(rest, "run"))
	}
}

// Name is the name of the scenario that Write prints.
func (f *Finding) Name() string {
	return f.search.scenario.Name + "-" + strings.ReplaceAll(f.Fault, " ", "-")
}

func (f *Finding) races(result *play.Result) []play.Race {
	return slices.DeleteFunc(slices.Clone(result.Races), func(r play.Race) bool { return string(r.Kind) != f.Fault })
}

// String describes the fault and its smallest timing.
func (f *Finding) String() string {
	text := "the expectation at " + f.Fault + " fails"
	if races := f.races(f.result); len(races) > 0 {
		text = fmt.Sprintf("warning %s is %s in %s", races[0].Key, f.Fault, races[0].Cell)
	}
	if f.timing.total() == 0 {
		return text + " as written"
	}
	return text + " when " + f.search.describe(f.timing)
}

func (x *search) describe(t timing) string {
	var delays []string
	for i, d := range t {
		if d > 0 {
			step := x.scenario.Steps[x.requests[i/x.amfs()]]
			delays = append(delays, fmt.Sprintf("%s is %s late with the request at line %d", play.PartyOf(x.scenario.Network.AMFs[i%x.amfs()]), d, step.Line))
		}
	}
	return strings.Join(delays, " and ")
}

// AboutFile says, in sentences, how the file differs from the smallest timing and
// which late-copy windows it fails.
func (f *Finding) AboutFile() (sentences []string) {
	if !slices.Equal(f.hardest, f.timing) {
		sentences = append(sentences, "The file has the worst case: "+f.search.describe(f.hardest)+".")
	}
	if f.failingWindow != nil {
		sentences = append(sentences, fmt.Sprintf("It fails unless late_copy_window is above %s.", *f.failingWindow))
	}
	return sentences
}

// Write prints the finding as a scenario that fails.
func (f *Finding) Write(w io.Writer) error {
	s := f.search.scenario
	edit := scenario.Edit{Name: f.Name(), Before: map[int][]string{}, Until: f.search.end, Folder: f.search.Folder}
	changes := f.search.changes(f.hardest)
	for _, i := range slices.Sorted(maps.Keys(changes)) {
		for _, c := range changes[i] {
			peer := s.Network.AMFs[c.AMF]
			edit.Before[i] = append(edit.Before[i], fmt.Sprintf("{at: %s, %s: {name: %s, delay: %s}}",
				s.Steps[i].At, strings.ToLower(peer.Role()), scenario.Scalar(peer.Name), c.Delay))
		}
	}
	// The race may break none of the scenario's expectations, so add one that it does break.
	if races := f.races(f.hardestResult); len(races) > 0 {
		race := races[0]
		starts := f.hardestResult.Starts(race.Cell, race.Key)
		for _, other := range f.hardestResult.Races {
			if other.Cell == race.Cell && other.Key == race.Key {
				starts--
			}
		}
		edit.Before[len(s.Steps)] = []string{fmt.Sprintf("{at: %s, expect: {starts: {id: %d, serial: %#x, cells: {%s: %d}}}}",
			f.search.end, race.Key.MessageID, uint16(race.Key.Serial), scenario.Scalar(race.Cell.String()), starts)}
	}
	fmt.Fprintf(w, "# From pwsim run --explore, with line numbers of %s:\n# %s.\n", s.Name, f)
	for _, sentence := range f.AboutFile() {
		fmt.Fprintln(w, "#", sentence)
	}
	return s.Write(w, edit)
}
