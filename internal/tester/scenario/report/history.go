package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

const broadcastKinds = ran.EventBroadcast | ran.EventMissed

// history is a result that is being drawn.
type history struct {
	*play.Result
	// tolerance is how far apart two times may be and still count as one instant.
	tolerance time.Duration
}

func newHistory(r *play.Result) *history {
	h := &history{Result: r}
	if r.RealTime {
		h.tolerance = 25 * time.Millisecond
	}
	return h
}

func (h *history) at(e *ran.Event) time.Duration { return e.Time.Sub(h.Epoch) }

// clock writes a time of the run, as in "2.4s" or "1h30m".
func clock(d time.Duration) string {
	d = max(d, 0).Round(time.Millisecond)
	if d < time.Minute {
		return fmt.Sprint(d.Seconds(), "s")
	}
	text := d.String()
	if d%time.Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
	}
	if d%time.Hour == 0 {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// cellSet is a set of cells, by node. A node without cells stands for itself.
type cellSet map[string][]cells.ID

func (p cellSet) add(node string, ids ...cells.ID) { p[node] = append(p[node], ids...) }

func (p cellSet) addEvent(e *ran.Event) {
	if p.add(e.Node); e.HasCell {
		p.add(e.Node, e.Cell)
	}
}

func (p cellSet) has(node string) bool {
	_, known := p[node]
	return known
}

func (p cellSet) cells() (n int) {
	for _, ids := range p {
		n += len(ids)
	}
	return n
}

func (p cellSet) String() string { return text.Cells(p) }

// cellGroups gathers the cells that have a T in common, and keeps the groups in the order
// in which they first appeared.
type cellGroups[T comparable] struct {
	order []T
	sets  map[T]cellSet
}

func (a *cellGroups[T]) of(common T) cellSet {
	if a.sets == nil {
		a.sets = map[T]cellSet{}
	}
	if a.sets[common] == nil {
		a.order, a.sets[common] = append(a.order, common), cellSet{}
	}
	return a.sets[common]
}

// excerpt is the start of a list, and how many items it leaves out.
type excerpt[T any] struct {
	Shown []T
	More  int
}

func firstOf[T any](list []T, n int) excerpt[T] {
	n = min(n, len(list))
	return excerpt[T]{list[:n], len(list) - n}
}

// toFront moves the chosen items to the front, and keeps the order otherwise.
func toFront[T any](list []T, chosen func(T) bool) []T {
	var front, back []T
	for _, item := range list {
		if chosen(item) {
			front = append(front, item)
		} else {
			back = append(back, item)
		}
	}
	return append(front, back...)
}
