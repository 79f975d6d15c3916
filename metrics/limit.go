package metrics

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pwsim/pwsim/dedupe"
)

// claim stands for the series of one warning, either in the cells that still hold
// it or in those where it has ended.
type claim struct {
	key     dedupe.Key
	running bool
}

// precedence remembers from scrape to scrape which claims come first: the running
// ones, oldest first, and then those that have ended, latest first. So a new warning
// never displaces one that is still on air. It holds only claims that some cell makes.
type precedence struct {
	mu             sync.Mutex
	running, ended []claim
}

// update returns the claims of one scrape, in order of precedence.
func (p *precedence) update(demand map[claim]int) []claim {
	p.mu.Lock()
	defer p.mu.Unlock()
	known := make(map[claim]bool, len(p.running)+len(p.ended))
	for _, c := range slices.Concat(p.running, p.ended) {
		known[c] = true
	}
	var fresh []claim
	for c := range demand {
		if !known[c] {
			fresh = append(fresh, c)
		}
	}
	slices.SortFunc(fresh, func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.key.MessageID, b.key.MessageID), cmp.Compare(a.key.Serial, b.key.Serial))
	})
	all := slices.Concat(p.running, fresh, p.ended)
	p.running, p.ended = p.running[:0], p.ended[:0]
	for _, c := range all {
		switch {
		case demand[c] == 0:
		case c.running:
			p.running = append(p.running, c)
		default:
			p.ended = append(p.ended, c)
		}
	}
	return slices.Concat(p.running, p.ended)
}

// allowance is the series that a scrape has left to give.
type allowance struct {
	reserved map[claim]int
	// spare is for any claim.
	spare int
}

// allot reserves series for whole claims, in order. The one that meets the limit
// gets what is left, which goes to its first cells.
func allot(limit int, order []claim, demand map[claim]int) *allowance {
	a := &allowance{reserved: map[claim]int{}, spare: limit}
	for _, c := range order {
		if a.spare == 0 {
			break
		}
		a.reserved[c] = min(demand[c], a.spare)
		a.spare -= a.reserved[c]
	}
	return a
}

func (a *allowance) take(c claim) bool {
	switch {
	case a.reserved[c] > 0:
		a.reserved[c]--
	case a.spare > 0:
		a.spare--
	default:
		return false
	}
	return true
}
