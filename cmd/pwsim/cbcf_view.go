package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// cbcfView prints what becomes of one request.
type cbcfView struct {
	transfer namf.Transfer
	follow   bool
	// response is the type of the nodes' answers to the request.
	response warning.Type
	// counted is set if they carry counts, which those to a Cancel-All do not.
	counted bool
	// heard signals a response, and ended that the warning is over.
	heard, ended chan struct{}

	mu       sync.Mutex
	out, log *lineQueue
	tally    cbcf.Tally
	takers   []string
	// reachable is set once an AMF has taken it that may know one of its targets.
	reachable bool
	// summarised is set once responses are no longer held back for the summary.
	summarised bool
}

func newCBCFView(cmd *cobra.Command, t namf.Transfer, follow bool) *cbcfView {
	v := &cbcfView{
		transfer: t, follow: follow, response: warning.TypeResponse, heard: make(chan struct{}, 1), ended: make(chan struct{}, 1),
		out: newLineQueue(cmd.OutOrStdout()), log: newLineQueue(cmd.ErrOrStderr()),
	}
	if cancel, ok := ngap.Receive(t.PDU).Message.(*warning.Cancel); ok {
		v.response, v.counted = warning.TypeCancelResponse, !cancel.All
	}
	return v
}

func (v *cbcfView) close() error {
	_ = v.log.close() // there is nowhere else to say it
	return v.out.close()
}

func (v *cbcfView) note(text string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.log.printf("pwsim: %s", cbs.Printable(text))
}

func nudge(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (v *cbcfView) event(e cbcf.Event) {
	if e.Err != nil && e.Kind != cbcf.Done {
		v.note(fmt.Sprintf("AMF %s: %v", e.AMF, e.Err))
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	ours := e.Key == v.transfer.Key
	switch {
	case e.Kind == cbcf.Answered && e.Request == 1:
		v.answered(e)
	case e.Kind == cbcf.Ended:
		nudge(v.ended)
	case ours && e.Response == v.response:
		v.tally.Add(e)
		nudge(v.heard)
	}
	if line := followLine(e, ours && v.summarised); v.follow && line != "" {
		v.out.printf("%s %s", time.Now().Format(time.TimeOnly), line)
	}
}

func (v *cbcfView) answered(e cbcf.Event) {
	v.takers = append(v.takers, e.AMF)
	v.out.printf("AMF %s took %s", e.AMF, e.Key)
	unknown, t := e.Receipt.UnknownTAIs, v.transfer
	if len(unknown) > 0 {
		v.out.printf("AMF %s has no node in TAI %s", e.AMF, someOf(unknown))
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

func someOf[T fmt.Stringer](items []T) string {
	const shown = 6
	var names []string
	for _, item := range items[:min(len(items), shown)] {
		names = append(names, item.String())
	}
	if len(items) > shown {
		names = append(names, fmt.Sprintf("and %d more", len(items)-shown))
	}
	return strings.Join(names, ", ")
}

func (v *cbcfView) expectsResponses(centre *cbcf.Centre) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.ContainsFunc(v.takers, centre.Subscribed)
}

// collect waits for responses, for the whole time or only until they pause.
func (v *cbcfView) collect(ctx context.Context, wait time.Duration, untilLull bool) {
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
			if untilLull {
				pause = time.After(lull)
			}
		}
	}
}

// summarise prints the responses so far.
func (v *cbcfView) summarise() {
	v.mu.Lock()
	defer v.mu.Unlock()
	listed := v.tally.Cells()
	var words strings.Builder
	verb := "Scheduled"
	if v.response == warning.TypeCancelResponse {
		verb = "Cancelled"
	}
	fmt.Fprintf(&words, "%s in %s", verb, text.Count(len(listed), "cell"))
	for _, cell := range listed {
		fmt.Fprintf(&words, "\n  %s", cell.CGI)
		if v.counted {
			fmt.Fprintf(&words, " after %s", text.Count(int(cell.Broadcasts), "broadcast"))
		}
	}
	if empty := v.tally.Empty(); len(empty) > 0 {
		fmt.Fprintf(&words, "\nNothing %s by %s: %s", strings.ToLower(verb), text.Count(len(empty), "node"), someOf(empty))
	}
	v.out.printf("%s", words.String())
	v.summarised = true
}

// listed reports whether any response has listed a cell.
func (v *cbcfView) listed() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return len(v.tally.Cells()) > 0
}
