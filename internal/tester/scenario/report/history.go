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

const passes = ran.EventBroadcast | ran.EventMissed

// history is a result that is being drawn.
type history struct {
	*play.Result
	// slack is how far apart two times may be and still count as one instant.
	slack time.Duration
}

func newHistory(r *play.Result) *history {
	h := &history{Result: r}
	if r.RealTime {
		h.slack = 25 * time.Millisecond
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

// place is cells by node. A node may stand without cells.
type place map[string][]cells.ID

func (p place) add(node string, ids ...cells.ID) { p[node] = append(p[node], ids...) }

func (p place) addEvent(e *ran.Event) {
	if p.add(e.Node); e.HasCell {
		p.add(e.Node, e.Cell)
	}
}

func (p place) has(node string) bool {
	_, known := p[node]
	return known
}

func (p place) cells() (n int) {
	for _, ids := range p {
		n += len(ids)
	}
	return n
}

func (p place) String() string { return text.Cells(p) }

// alikeCells gathers the cells that have a T in common, in the order of first sight.
type alikeCells[T comparable] struct {
	order  []T
	places map[T]place
}

func (a *alikeCells[T]) of(common T) place {
	if a.places == nil {
		a.places = map[T]place{}
	}
	if a.places[common] == nil {
		a.order, a.places[common] = append(a.order, common), place{}
	}
	return a.places[common]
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
