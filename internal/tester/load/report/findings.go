package report

import (
	"cmp"
	"slices"

	"github.com/pwsim/pwsim/internal/base/text"
)

// Finding is something that happened, in a sentence, and how often.
type Finding struct {
	Text  string `json:"text"`
	Count uint64 `json:"count"`
	// Hint says what to try.
	Hint string `json:"hint,omitempty"`
}

func (f Finding) String() string {
	if f.Count > 1 {
		f.Text += " (" + text.Grouped(f.Count) + " times)"
	}
	if f.Hint != "" {
		f.Text += ". " + f.Hint
	}
	return f.Text
}

// Findings is sorted by text.
type Findings []Finding

// Add counts a finding.
func (f *Findings) Add(text string, count uint64) { f.Merge(Finding{Text: text, Count: count}) }

// Merge counts findings. Of two hints for one finding it keeps the one that sorts
// last, so that the order of merging does not matter.
func (f *Findings) Merge(others ...Finding) {
	var unknown []Finding
	for _, other := range others {
		if i, found := f.search(other.Text); found {
			(*f)[i].join(other)
		} else if other.Count > 0 {
			unknown = append(unknown, other)
		}
	}
	if unknown != nil {
		*f = mergeSorted(*f, unknown, func(a, b Finding) int { return cmp.Compare(a.Text, b.Text) }, (*Finding).join)
	}
}

func (f *Finding) join(other Finding) { f.Count, f.Hint = f.Count+other.Count, max(f.Hint, other.Hint) }

// Has reports whether the finding has been counted.
func (f *Findings) Has(text string) bool {
	_, found := f.search(text)
	return found
}

func (f *Findings) search(text string) (int, bool) {
	return slices.BinarySearchFunc(*f, text, func(f Finding, text string) int { return cmp.Compare(f.Text, text) })
}
