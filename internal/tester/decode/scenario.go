package decode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// The copies of a request that several nodes get within a window make one step.
// The window grows only if the steps would otherwise be too many.
const (
	finestWindow   = time.Millisecond
	coarsestWindow = time.Second
)

// writer is the state of writing one scenario.
type writer struct {
	*Capture
	replayNetwork
	// notes is what had to be assumed.
	notes []string
	steps bytes.Buffer
	count int
	now   time.Duration
	forms map[*pdu]form
	mail  mailboxes
}

// Scenario writes a scenario that sends the capture's requests again and expects
// the same answers. After an error, an *input.Error, nothing has been written.
func (c *Capture) Scenario(out io.Writer) error {
	text, err := c.scenario()
	if err != nil {
		return input.At(c.file, 0, err)
	}
	_, err = out.Write(text)
	return err
}

func (c *Capture) scenario() ([]byte, error) {
	if !slices.ContainsFunc(c.records, func(r *record) bool { return r.role == request }) {
		return nil, input.Mistake("the capture has no Write-Replace Warning or PWS Cancel Request, so there is nothing to replay", "without --scenario, decode shows what it has")
	}
	// The last SIB must not fall off the end by rounding.
	end := c.since(c.end).Truncate(time.Microsecond) + finestWindow
	if end > scenario.MaxLength {
		return nil, input.Mistake(fmt.Sprintf("the capture lasts %s, and a scenario at most %s", end.Round(time.Second), scenario.MaxLength), cutRemedy)
	}
	net, err := c.network()
	if err != nil {
		return nil, err
	}
	var w *writer
	for window := finestWindow; w == nil || w.count > scenario.MaxSteps; window *= 10 {
		if window > coarsestWindow {
			return nil, input.Mistake(fmt.Sprintf("the capture needs %d steps, and a scenario has at most %d", w.count, scenario.MaxSteps), cutRemedy)
		}
		w = &writer{Capture: c, replayNetwork: net, forms: map[*pdu]form{}}
		w.writeSteps(window, end)
	}
	text, err := w.document(end)
	if err != nil {
		return nil, err
	}
	// The language has more limits than those above, and its reader knows them all.
	root, err := input.ParseYAML("scenario", text)
	if err == nil {
		_, err = scenario.Parse(root, nil)
	}
	if bad, ok := errors.AsType[*input.Error](err); ok {
		return nil, input.Mistake("the capture does not fit a scenario: "+bad.Cause, cutRemedy)
	}
	return text, err
}

func (w *writer) document(end time.Duration) ([]byte, error) {
	var out bytes.Buffer
	file := cbs.Printable(filepath.Base(w.file))
	fmt.Fprintf(&out, "# Made by pwsim decode --scenario. Time 0 is %s.\n", w.began())
	fmt.Fprintln(&out, "# An expectation that fails shows where pwsim differs from the captured nodes.")
	for _, note := range slices.Concat(w.assumptions(), w.notes, mapped(w.gaps(false), func(gap string) string { return "Not read: " + gap + "." })) {
		fmt.Fprintln(&out, "#", cbs.Printable(note))
	}
	name := names{}.unique(strings.TrimSuffix(file, filepath.Ext(file)), "capture")
	fmt.Fprintf(&out, "name: %s\ndescription: %s\nnetwork:\n", scenario.Scalar(name), scenario.Scalar("A replay of "+file))
	if err := w.writeNetwork(&out); err != nil {
		return nil, err
	}
	fmt.Fprintf(&out, "cbcf: {reload: false} # the capture's own reloads are among the steps\nuntil: %s\nsteps:\n%s", seconds(end), &w.steps)
	return out.Bytes(), nil
}

func seconds(d time.Duration) string {
	return strconv.FormatFloat(float64(d.Microseconds())/1e6, 'f', -1, 64) + "s"
}

// step starts a step at w.now.
func (w *writer) step(comment string) {
	if comment != "" {
		comment = " # " + comment
	}
	w.count++
	fmt.Fprintf(&w.steps, "  - at: %s%s\n", seconds(w.now), comment)
}

func (w *writer) writeSteps(window, end time.Duration) {
	if window > finestWindow {
		w.notes = append(w.notes, fmt.Sprintf("To stay within %d steps, nodes that got a request up to %s apart get it at one time.", scenario.MaxSteps, window))
	}
	batches := fold(w.records, window, func(r *record) (likeness, bool) {
		if r.role == indication {
			return likeness{kind: r.typ.String()}, !r.routine && r.copyOf == nil
		}
		return likeness{pdu: r.pdu, amf: r.amf}, r.role == request
	})
	for len(batches) > 0 {
		b, alike := batches[0], 1
		if w.now = b[0].at; b[0].role == indication {
			w.writeFault(b)
		} else {
			via := []*amf{b[0].amf}
			for ; alike < len(batches) && repeats(batches[alike], b, window) && !slices.Contains(via, batches[alike][0].amf); alike++ {
				via = append(via, batches[alike][0].amf)
			}
			w.expectBefore(batches[:alike])
			w.writeRequest(b, via)
		}
		batches = batches[alike:]
	}
	w.now = end
	w.expectAtEnd()
}

// repeats reports whether a batch is the same request as another, to the same nodes.
func repeats(next, b batch, window time.Duration) bool {
	return next[0].pdu == b[0].pdu && next[len(next)-1].at-b[0].at <= window &&
		len(next) == len(b) && len(nodesOf(slices.Concat(next, b))) == len(b)
}

func (w *writer) writeFault(b batch) {
	var affected []*cell
	for _, r := range b {
		for c := range listed(r.message) {
			if cell := r.node.cellOf(c.CGI); cell != nil {
				affected = append(affected, cell)
			}
		}
	}
	if affected == nil {
		return // the note on foreign cells covers it
	}
	action := "restart"
	if b[0].typ == warning.TypeFailure {
		action = "fail"
	}
	w.step(fmt.Sprint("frame ", b[0].frame))
	fmt.Fprintf(&w.steps, "    %s: %s\n", action, flow(placeNames(sorted(affected))))
}

func (w *writer) writeRequest(b batch, via []*amf) {
	r := b[0]
	f, known := w.forms[r.pdu]
	if !known {
		f = w.formOf(r.pdu)
		w.forms[r.pdu] = f
	}
	fields := append(slices.Clone(f.fields), "via: "+flow(mapped(via, func(a *amf) string { return scenario.Scalar(a.name) })))
	if nodes := nodesOf(b); slices.ContainsFunc(via, func(a *amf) bool { return !w.routesTo(a, f.tais, nodes) }) {
		fields = append(fields, "nodes: "+flow(mapped(nodes, func(n *node) string { return scenario.Scalar(n.name) })))
	}
	w.step(fmt.Sprint("frame ", r.frame))
	for _, comment := range f.comments {
		fmt.Fprintln(&w.steps, "    #", cbs.Printable(comment))
	}
	fmt.Fprintf(&w.steps, "    %s: %s\n", f.action, braces(fields...))
}

func flow(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

func braces(fields ...string) string { return "{" + strings.Join(fields, ", ") + "}" }

// sorted orders cells by node and id, each once.
func sorted(list []*cell) []*cell {
	list = distinct(list)
	slices.SortFunc(list, func(a, b *cell) int {
		return scenario.Cell{Node: a.node.name, ID: a.ID}.Compare(scenario.Cell{Node: b.node.name, ID: b.ID})
	})
	return list
}

// placeNames writes cells as a scenario reads them back in the same order:
// "node", "node/1" or "node/1-3".
func placeNames(list []*cell) (names []string) {
	for len(list) > 0 {
		c, run := list[0], 1
		name := c.node.name
		if all := c.node.cells; len(list) >= len(all) && slices.Equal(list[:len(all)], all) {
			run = len(all)
		} else {
			for run < len(list) && list[run].node == c.node && int(list[run].ID) == int(c.ID)+run {
				run++
			}
			if name += fmt.Sprint("/", c.ID); run > 1 {
				name += fmt.Sprint("-", list[run-1].ID)
			}
		}
		names, list = append(names, scenario.Scalar(name)), list[run:]
	}
	return names
}
