package suite

import (
	"slices"
	"strings"
	"sync"
)

// maxFaults bounds the kinds that Faults tells apart.
const maxFaults = 4

// Faults keeps the first fault of each kind of message, so that one does not hide another.
type Faults struct {
	mu           sync.Mutex
	kinds, texts []string
}

// Add notes a fault, unless its kind has one already.
func (f *Faults) Add(kind, text string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.kinds) < maxFaults && !slices.Contains(f.kinds, kind) {
		f.kinds, f.texts = append(f.kinds, kind), append(f.texts, text)
	}
}

// Or fails with the faults, and returns clean if there are none.
func (f *Faults) Or(clean Outcome) Outcome {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.texts) > 0 {
		return Fail.Because("%s", strings.Join(f.texts, "; "))
	}
	return clean
}
