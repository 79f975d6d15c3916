package metrics

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pwsim/pwsim/dedupe"
)

// usage is how many cells know of a warning, and whether any still holds it.
type usage struct {
	cells   int
	running bool
}

// precedence remembers from scrape to scrape which warnings have the first claim
// on the series: the running ones, oldest first, and then those that have ended,
// latest first. So a new warning never displaces one that is still on air. It holds
// only keys that some cell holds too.
type precedence struct {
	mu             sync.Mutex
	running, ended []dedupe.Key
}

// update returns the warnings of one scrape, in order of precedence.
func (p *precedence) update(warnings map[dedupe.Key]usage) []dedupe.Key {
	p.mu.Lock()
	defer p.mu.Unlock()
	known := make(map[dedupe.Key]bool, len(p.running)+len(p.ended))
	for _, key := range slices.Concat(p.running, p.ended) {
		known[key] = true
	}
	var fresh []dedupe.Key
	for key := range warnings {
		if !known[key] {
			fresh = append(fresh, key)
		}
	}
	slices.SortFunc(fresh, func(a, b dedupe.Key) int {
		return cmp.Or(cmp.Compare(a.MessageID, b.MessageID), cmp.Compare(a.Serial, b.Serial))
	})
	all := slices.Concat(p.running, fresh, p.ended)
	p.running, p.ended = p.running[:0], p.ended[:0]
	for _, key := range all {
		if u, held := warnings[key]; u.running {
			p.running = append(p.running, key)
		} else if held {
			p.ended = append(p.ended, key)
		}
	}
	return slices.Concat(p.running, p.ended)
}

// allowance is the series that a scrape has left to give.
type allowance struct {
	reserved map[dedupe.Key]int
	// spare is for any warning, such as one that arrives during the scrape.
	spare int
}

// allot reserves series for whole warnings, in order. The one that meets the limit
// gets what is left, which goes to its first cells.
func allot(limit int, order []dedupe.Key, warnings map[dedupe.Key]usage) *allowance {
	a := &allowance{reserved: map[dedupe.Key]int{}, spare: limit}
	for _, key := range order {
		if a.spare == 0 {
			break
		}
		a.reserved[key] = min(warnings[key].cells, a.spare)
		a.spare -= a.reserved[key]
	}
	return a
}

func (a *allowance) take(key dedupe.Key) bool {
	switch {
	case a.reserved[key] > 0:
		a.reserved[key]--
	case a.spare > 0:
		a.spare--
	default:
		return false
	}
	return true
}
