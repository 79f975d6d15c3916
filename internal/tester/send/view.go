package send

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/linequeue"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
)

// responsePause is the silence after which all nodes are taken to have answered.
// A CBCF is never told how many there are.
const responsePause = 500 * time.Millisecond

// view prints what becomes of some orders.
type view struct {
	procedures      procedures
	follow, planned bool
	// core names a peer with its role.
	core func(string) string
	// These signal a request's end, a response, and a warning's end.
	settled, heard, ended chan struct{}

	mu       sync.Mutex
	out, log *linequeue.Queue
	logTo    io.Writer
	// lastTrouble is not repeated at once, as it would be for each of many reloads.
	lastTrouble string
	// These count the user's requests.
	requests, done, failed int
	// taken counts those requests by the core that took them.
	taken map[string]int
	// reachable is set once a core has taken one that may know one of its targets.
	reachable bool
	// summarised is set once responses are no longer held back for the summary.
	summarised bool
}

func newView(orders []cbcf.Order, opts Options) *view {
	return &view{
		procedures: proceduresOf(orders), follow: opts.Follow, planned: opts.Planned, core: opts.CBCF.Describe,
		settled: make(chan struct{}, 1), heard: make(chan struct{}, 1), ended: make(chan struct{}, 1),
		out: linequeue.New(opts.Out), log: linequeue.New(opts.Log), logTo: opts.Log,
		taken: map[string]int{}, summarised: opts.Wait == 0,
	}
}

func (v *view) close() error {
	_ = v.log.Close() // there is nowhere else to say it
	return v.out.Close()
}

func (v *view) note(line string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.log.Printf("pwsim: %s", text.Printable(line))
}

// ask writes what the log holds, and keeps it quiet while the user is asked.
func (v *view) ask(question func() error) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	_ = v.log.Close() // there is nowhere else to say it
	v.log = linequeue.New(v.logTo)
	return question()
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (v *view) event(e cbcf.Event) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if e.Err != nil && e.Kind != cbcf.Done {
		v.trouble(fmt.Sprintf("%s: %v", v.core(e.AMF), e.Err))
	} else if e.Kind == cbcf.Resubscribed || e.Kind == cbcf.Answered {
		v.lastTrouble = ""
	}
	p := v.procedures.find(e.Key, e.Response)
	switch {
	case e.Kind == cbcf.Ended:
		signal(v.ended)
	case p != nil:
		p.tally.Add(e)
		signal(v.heard)
	}
	if !v.follow {
		return
	}
	concerns := slices.ContainsFunc(v.procedures, func(p *procedure) bool { return p.key == e.Key })
	if line := FollowLine(e, v.core(e.AMF), concerns && v.summarised); line != "" {
		v.out.Printf("%s %s", time.Now().Format(time.TimeOnly), line)
	}
}

func (v *view) trouble(line string) {
	if line != v.lastTrouble {
		v.log.Printf("pwsim: %s", text.Printable(line))
		v.lastTrouble = line
	}
}

// track is a cbcf.Tracker.
func (v *view) track(o cbcf.Order) func(cbcf.Event) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.requests++
	return func(e cbcf.Event) {
		v.mu.Lock()
		defer v.mu.Unlock()
		switch e.Kind {
		case cbcf.Answered:
			v.answered(e, o.Target)
		case cbcf.Done:
			if v.done++; e.Err != nil {
				v.failed++
			}
			// A request that never left has no number, and no core's answer explains it.
			if e.Request == 0 {
				v.trouble(e.Err.Error())
			}
			signal(v.settled)
		}
	}
}

func (v *view) answered(e cbcf.Event, t cbcf.Target) {
	v.taken[e.AMF]++
	unknown := e.Receipt.UnknownTAIs
	v.reachable = v.reachable || len(t.Nodes) > 0 || len(unknown) == 0 || len(unknown) < len(t.TAIs)
	if v.planned {
		return
	}
	v.out.Printf("%s took %s", v.core(e.AMF), e.Key)
	if len(unknown) > 0 {
		v.out.Printf("%s has no node in TAI %s", v.core(e.AMF), someOf(unknown))
	}
}

// awaitAnswers waits until the requests have ended, and counts those that no core took.
func (v *view) awaitAnswers(ctx context.Context) (requests, failed int, err error) {
	for {
		v.mu.Lock()
		requests, done, failed := v.requests, v.done, v.failed
		v.mu.Unlock()
		if done == requests {
			return requests, failed, nil
		}
		select {
		case <-ctx.Done():
			return requests, failed, ctx.Err()
		case <-v.settled:
		}
	}
}

func (v *view) printTaken() {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(v.taken)) {
		if v.planned {
			v.out.Printf("%s took %s", v.core(name), text.Count(v.taken[name], "request"))
		}
	}
}

// FollowLine tells of an event that concerns reloads, and of a response if asked
// to. It is empty for any other. core names the event's peer.
func FollowLine(e cbcf.Event, core string, responses bool) string {
	cgis := make([]cells.CGI, len(e.Cells))
	for i, cell := range e.Cells {
		cgis[i] = cell.CGI
	}
	switch {
	case e.Kind == cbcf.Failure:
		return fmt.Sprintf("%s: failure of %s", e.Node, someOf(cgis))
	case e.Kind == cbcf.Restart:
		return fmt.Sprintf("%s: restart of %s", e.Node, someOf(cgis))
	case e.Kind == cbcf.DuplicateRestart:
		return fmt.Sprintf("%s: ignored a second restart, through %s", e.Node, core)
	case e.Kind == cbcf.Reload:
		return fmt.Sprintf("%s: reload through %s, %s", e.Node, core, describeRepeats(e.Message.(*warning.Request)))
	case e.Kind == cbcf.Resubscribed:
		return fmt.Sprintf("subscribed again to %s", core)
	case e.Kind == cbcf.Refresh:
		return fmt.Sprintf("sent again through %s for restarts that may have been missed, %s", core, describeRepeats(e.Message.(*warning.Request)))
	case e.Kind == cbcf.Ended:
		return fmt.Sprintf("%s has ended: %s", e.Key, e.Reason)
	case responses && (e.Kind == cbcf.Scheduled || e.Kind == cbcf.Cancelled):
		return fmt.Sprintf("%s in %s", e.Kind, someOf(cgis))
	}
	return ""
}

func describeRepeats(m *warning.Request) string {
	if m.Broadcasts == 0 {
		return "until cancelled"
	}
	return text.Count(int(m.Broadcasts), "broadcast") + " to go"
}

func someOf[T fmt.Stringer](items []T) string { return text.List(items, 6, T.String) }

func (v *view) expectsResponses(centre *cbcf.Centre) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.ContainsFunc(slices.Collect(maps.Keys(v.taken)), centre.Subscribed)
}

// collect waits for responses, for the whole time or only until they pause.
func (v *view) collect(ctx context.Context, wait time.Duration, untilPause bool) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	var pause <-chan time.Time
	v.mu.Lock()
	if !v.reachable {
		pause = time.After(0)
	}
	v.mu.Unlock()
	for {
		select {
		case <-ctx.Done():
			return
		case <-pause:
			return
		case <-v.heard:
			if untilPause {
				pause = time.After(responsePause)
			}
		}
	}
}
