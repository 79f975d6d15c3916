package send

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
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

// view prints what becomes of one request.
type view struct {
	order  cbcf.Order
	follow bool
	// response is the type of the nodes' answers to the request.
	response warning.Type
	// counted is set if they carry counts, which those to a Cancel-All do not.
	counted bool
	// heard signals a response, and ended that the warning is over.
	heard, ended chan struct{}

	mu       sync.Mutex
	out, log *linequeue.Queue
	logTo    io.Writer
	// lastTrouble is not repeated at once, as it would be for each of many reloads.
	lastTrouble string
	tally       cbcf.Tally
	takenBy     []string
	// reachable is set once an AMF has taken it that may know one of its targets.
	reachable bool
	// summarised is set once responses are no longer held back for the summary.
	summarised bool
}

func newView(order cbcf.Order, opts Options) *view {
	v := &view{
		order: order, follow: opts.Follow, summarised: opts.Wait == 0, response: warning.TypeResponse, heard: make(chan struct{}, 1), ended: make(chan struct{}, 1),
		out: linequeue.New(opts.Out), log: linequeue.New(opts.Log), logTo: opts.Log,
	}
	if cancel, ok := order.Message.(*warning.Cancel); ok {
		v.response, v.counted = warning.TypeCancelResponse, !cancel.All
	}
	return v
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
		if trouble := fmt.Sprintf("AMF %s: %v", e.AMF, e.Err); trouble != v.lastTrouble {
			v.log.Printf("pwsim: %s", text.Printable(trouble))
			v.lastTrouble = trouble
		}
	} else if e.Kind == cbcf.Resubscribed || e.Kind == cbcf.Answered {
		v.lastTrouble = ""
	}
	ours := e.Key == v.order.Key
	switch {
	case e.Kind == cbcf.Answered && e.Request == 1:
		v.answered(e)
	case e.Kind == cbcf.Ended:
		signal(v.ended)
	case ours && e.Response == v.response:
		v.tally.Add(e)
		signal(v.heard)
	}
	if line := followLine(e, ours && v.summarised); v.follow && line != "" {
		v.out.Printf("%s %s", time.Now().Format(time.TimeOnly), line)
	}
}

func (v *view) answered(e cbcf.Event) {
	v.takenBy = append(v.takenBy, e.AMF)
	v.out.Printf("AMF %s took %s", e.AMF, e.Key)
	unknown, t := e.Receipt.UnknownTAIs, v.order.Target
	if len(unknown) > 0 {
		v.out.Printf("AMF %s has no node in TAI %s", e.AMF, someOf(unknown))
	}
	v.reachable = v.reachable || len(t.Nodes) > 0 || len(unknown) == 0 || len(unknown) < len(t.TAIs)
}

func followLine(e cbcf.Event, responses bool) string {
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
		return fmt.Sprintf("%s: ignored a second restart, through AMF %s", e.Node, e.AMF)
	case e.Kind == cbcf.Reload:
		return fmt.Sprintf("%s: reload through AMF %s, %s", e.Node, e.AMF, describeRepeats(e.Message.(*warning.Request)))
	case e.Kind == cbcf.Resubscribed:
		return fmt.Sprintf("subscribed again to AMF %s", e.AMF)
	case e.Kind == cbcf.Refresh:
		return fmt.Sprintf("sent again through AMF %s for restarts that may have been missed, %s", e.AMF, describeRepeats(e.Message.(*warning.Request)))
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
	return slices.ContainsFunc(v.takenBy, centre.Subscribed)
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

// summarise prints the responses so far.
func (v *view) summarise() {
	v.mu.Lock()
	defer v.mu.Unlock()
	listed := v.tally.Cells()
	var summary strings.Builder
	verb := "Scheduled"
	if v.response == warning.TypeCancelResponse {
		verb = "Cancelled"
	}
	fmt.Fprintf(&summary, "%s in %s", verb, text.Count(len(listed), "cell"))
	for _, cell := range listed {
		fmt.Fprintf(&summary, "\n  %s", cell.CGI)
		if v.counted {
			fmt.Fprintf(&summary, " after %s", text.Count(int(cell.Broadcasts), "broadcast"))
		}
	}
	if empty := v.tally.Empty(); len(empty) > 0 {
		fmt.Fprintf(&summary, "\nNothing %s by %s: %s", strings.ToLower(verb), text.Count(len(empty), "node"), someOf(empty))
	}
	v.out.Printf("%s", summary.String())
	v.summarised = true
}

// listed reports whether any response has listed a cell.
func (v *view) listed() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return len(v.tally.Cells()) > 0
}
