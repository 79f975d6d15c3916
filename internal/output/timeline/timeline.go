// Package timeline writes a run's events as lines for a person to read. The same
// thing happening in many cells or nodes at about one time is one line.
package timeline

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// Kinds is the events that a Timeline shows.
const Kinds = ran.AllEvents &^ (ran.EventSIB | ran.EventPaging | ran.EventN2)

const (
	// A line is complete once nothing has joined it for this long, or at this age.
	// Links get longer, because their retries are spread on purpose.
	quiet, maxAge         = 100 * time.Millisecond, time.Second
	linkQuiet, linkMaxAge = 1500 * time.Millisecond, 15 * time.Second
	// maxHoldUp is how long an open line may hold up the later ones.
	maxHoldUp = time.Second
	// maxLines bounds what waits for a slow terminal, maxKnown the other tables.
	maxLines, maxKnown = 2000, 1000
)

// Options is how a Timeline writes.
type Options struct {
	// Epoch, if set, makes times offsets from it, instead of the time of day.
	Epoch time.Time
	// Nodes is the size of the fleet. A line about links waits for more nodes to join
	// it, unless all have joined or the fleet is small enough for a line each.
	Nodes int
}

// Timeline is safe for concurrent use. Only Drain and Flush write, so a slow
// terminal never delays the caller of Event.
type Timeline struct {
	opts Options

	mu     sync.Mutex
	lines  []*line
	open   map[lineKey]*line
	missed int
	// reportedDown holds, for each reason why links are down, the nodes already shown.
	reportedDown map[lineKey]map[string]bool

	// writing guards the output and the warnings whose text it has shown.
	writing   sync.Mutex
	out       io.Writer
	described map[dedupe.Key]bool
}

// lineKey is what the events of one line have in common.
type lineKey struct {
	kind                 ran.Kinds
	amf, reason, message string
	key, by              dedupe.Key
	count                uint32
	sib                  uint8
	link                 ran.LinkState
	// silent tells a cell's change that the AMFs do not hear of, and silentENB one in an eNB.
	silent, silentENB bool
}

type line struct {
	key   lineKey
	first ran.Event
	last  time.Time
	where cellSet
	// who and text are set for a line that did not come from a node.
	who, text string
}

// New returns a timeline that writes to out.
func New(out io.Writer, opts Options) *Timeline {
	return &Timeline{
		out: out, opts: opts,
		open: map[lineKey]*line{}, reportedDown: map[lineKey]map[string]bool{}, described: map[dedupe.Key]bool{},
	}
}

// Event takes a node's event.
func (t *Timeline) Event(e ran.Event) {
	if e.Kind&Kinds == 0 || e.Kind == ran.EventLink && e.Link != ran.LinkUp && e.Link != ran.LinkDown {
		return
	}
	about := lineKey{e.Kind, e.AMF, e.Reason, e.Message, e.Key, e.By, e.Count, e.SIB, e.Link, e.Silent, e.Silent && e.MME}
	t.mu.Lock()
	defer t.mu.Unlock()
	if e.Kind == ran.EventLink && !t.isLinkChange(about, e.Node) {
		return
	}
	l := t.open[about]
	if l == nil || t.complete(l, e.Time) || e.HasKey && l.where.has(&e) {
		if l = (&line{key: about, first: e}); !t.add(l) {
			return
		}
		t.closeLines(e.Time)
		t.open[about] = l
	}
	l.last = e.Time
	l.where.add(&e)
}

// Note adds a line about something other than a node. With an empty who it is a heading.
func (t *Timeline) Note(at time.Time, who, text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.add(&line{first: ran.Event{Time: at}, who: who, text: text}) && who == "" {
		clear(t.open) // later events must not join a line above the heading
	}
}

// closeLines closes the complete lines and drops their node names. Otherwise each
// line that waits for a stalled terminal would hold the names of a whole fleet.
func (t *Timeline) closeLines(now time.Time) {
	for about, l := range t.open {
		if t.complete(l, now) {
			l.where.summarize()
			delete(t.open, about)
		}
	}
}

func (t *Timeline) add(l *line) bool {
	if len(t.lines) >= maxLines {
		t.missed++
		return false
	}
	t.lines = append(t.lines, l)
	return true
}

// isLinkChange reports whether a link's event is worth a line. A retry that fails for
// the same reason as before is not.
func (t *Timeline) isLinkChange(about lineKey, node string) bool {
	if about.link == ran.LinkUp {
		for down, nodes := range t.reportedDown {
			if down.amf == about.amf {
				delete(nodes, node)
			}
			if len(nodes) == 0 {
				delete(t.reportedDown, down)
			}
		}
		return true
	}
	if t.reportedDown[about][node] {
		return false
	}
	if t.reportedDown[about] == nil {
		if len(t.reportedDown) >= maxKnown {
			clear(t.reportedDown)
		}
		t.reportedDown[about] = map[string]bool{}
	}
	t.reportedDown[about][node] = true
	return true
}

func (t *Timeline) complete(l *line, now time.Time) bool {
	if t.open[l.key] != l {
		return true
	}
	silence, age := now.Sub(l.last), now.Sub(l.first.Time)
	slow := l.key.kind&(ran.EventLink|ran.EventError|ran.EventIndication|ran.EventNotice) != 0
	if slow && t.opts.Nodes > text.MaxNodes && len(l.where.nodes) < t.opts.Nodes {
		return silence >= linkQuiet || age >= linkMaxAge
	}
	return silence >= quiet || age >= maxAge
}

// Drain writes the lines that are complete at this time.
func (t *Timeline) Drain(now time.Time) {
	t.write(func(l *line) (take, holdsUp bool) {
		done := t.complete(l, now)
		return done, !done && now.Sub(l.first.Time) < maxHoldUp
	})
}

// Flush writes every line.
func (t *Timeline) Flush() { t.write(func(*line) (bool, bool) { return true, false }) }

func (t *Timeline) write(pick func(*line) (take, holdsUp bool)) {
	t.writing.Lock()
	defer t.writing.Unlock()
	t.mu.Lock()
	var taken, kept []*line
	for i, l := range t.lines {
		take, holdsUp := pick(l)
		if holdsUp {
			kept = append(kept, t.lines[i:]...)
			break
		}
		if !take {
			kept = append(kept, l)
			continue
		}
		taken = append(taken, l)
		if t.open[l.key] == l {
			delete(t.open, l.key)
		}
	}
	missed := t.missed
	t.lines, t.missed = kept, 0
	t.mu.Unlock()

	var words strings.Builder
	for _, l := range taken {
		t.format(&words, l)
	}
	if missed > 0 {
		fmt.Fprintf(&words, "... %s not shown, as the terminal fell behind; --events misses none\n", text.Count(missed, "event"))
	}
	if words.Len() > 0 {
		fmt.Fprint(t.out, words.String())
	}
}

// Follow drains the timeline by the clock until stop is called, which flushes
// it, but waits at most two seconds for a blocked terminal.
func (t *Timeline) Follow() (stop func()) {
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		tick := time.NewTicker(quiet / 2)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				t.Drain(time.Now())
			case <-stopping:
				t.Flush()
				return
			}
		}
	}()
	return sync.OnceFunc(func() {
		close(stopping)
		select {
		case <-stopped:
		case <-time.After(2 * time.Second):
		}
	})
}
