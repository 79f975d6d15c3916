// Package replay turns an exchange into a scenario.
package replay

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

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
)

// The copies of a request that several nodes get within a window make one step.
// The window grows only if the steps would otherwise be too many.
const (
	finestWindow   = time.Millisecond
	coarsestWindow = time.Second
)

// writer is the state of writing one scenario.
type writer struct {
	*exchange.Exchange
	replayNetwork
	broadcasts map[verdict.CellKey]int
	// notes is what had to be assumed.
	notes     []string
	steps     bytes.Buffer
	count     int
	now       time.Duration
	stepTexts map[*exchange.PDU]stepText
	// leftOut is the requests that no step can give their nodes.
	leftOut   map[*exchange.Record]bool
	responses responseTable
}

// Write writes a scenario that sends the capture's requests again and expects
// the same answers. After an error, an *input.Error, nothing has been written.
func Write(out io.Writer, x *exchange.Exchange, verdicts *verdict.Result) error {
	text, err := compose(x, verdicts)
	if err != nil {
		return input.At(x.File, 0, err)
	}
	_, err = out.Write(text)
	return err
}

func nothingToReplay() error {
	return input.Mistake("the capture has no request that a node got to start or stop a warning, so there is nothing to replay", "without --scenario, decode shows what it has")
}

func hasRequests(x *exchange.Exchange) bool {
	return slices.ContainsFunc(x.Records, func(r *exchange.Record) bool { return r.Role == exchange.RoleRequest })
}

func compose(x *exchange.Exchange, verdicts *verdict.Result) ([]byte, error) {
	if !hasRequests(x) {
		var err error
		if x, err = x.Behind(); err != nil {
			return nil, err
		}
		verdicts = verdict.Judge(x)
	}
	if !hasRequests(x) {
		return nil, nothingToReplay()
	}
	if slices.ContainsFunc(x.Nodes, func(n *exchange.Node) bool { return n.Mixed }) {
		return nil, input.Mistake("the capture has no addresses, and several nodes or cores, so it does not show who got each request", "capture the SCTP packets with tcpdump")
	}
	// The last SIB must lie within the scenario after rounding.
	end := x.Offset(x.End).Truncate(time.Microsecond) + finestWindow
	if end > scenario.MaxLength {
		return nil, input.Mistake(fmt.Sprintf("the capture lasts %s, and a scenario at most %s", end.Round(time.Second), scenario.MaxLength), exchange.CutRemedy)
	}
	net, err := networkOf(x, verdicts)
	if err != nil {
		return nil, err
	}
	var w *writer
	for window := finestWindow; w == nil || w.count > scenario.MaxSteps; window *= 10 {
		if window > coarsestWindow {
			return nil, input.Mistake(fmt.Sprintf("the capture needs %d steps, and a scenario has at most %d", w.count, scenario.MaxSteps), exchange.CutRemedy)
		}
		w = &writer{Exchange: x, broadcasts: verdicts.Broadcasts, replayNetwork: net, stepTexts: map[*exchange.PDU]stepText{}, leftOut: map[*exchange.Record]bool{}}
		w.writeSteps(window, end)
	}
	if w.count == 0 {
		return nil, nothingToReplay()
	}
	text, err := w.document(end)
	if err != nil {
		return nil, err
	}
	// A scenario has more limits than those above, and its parser checks them all.
	root, err := input.ParseYAML("scenario", text)
	if err == nil {
		_, err = scenario.Parse(root, nil)
	}
	if bad, ok := errors.AsType[*input.Error](err); ok {
		return nil, input.Mistake("the capture does not fit a scenario: "+bad.Cause, exchange.CutRemedy)
	}
	return text, err
}

func (w *writer) document(end time.Duration) ([]byte, error) {
	var out bytes.Buffer
	file := text.Printable(filepath.Base(w.File))
	fmt.Fprintf(&out, "# Made by pwsim decode --scenario. Time 0 is %s.\n", w.StartText())
	fmt.Fprintln(&out, "# An expectation that fails shows where pwsim differs from the captured nodes.")
	if w.Inferred {
		fmt.Fprintln(&out, "# Assumed: the nodes and what each got, since the capture has only the CBC's side. Requests that the core refused are left out.")
	}
	for _, note := range slices.Concat(w.Assumptions(), w.assumptions(), w.notes, lists.Map(w.Gaps(false), func(gap string) string { return "Not read: " + gap + "." })) {
		fmt.Fprintln(&out, "#", text.Printable(note))
	}
	name := exchange.Names{}.Unique(strings.TrimSuffix(file, filepath.Ext(file)), "capture")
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
	batches := exchange.Batches(w.Records, window, func(r *exchange.Record) (exchange.BatchKey, bool) {
		if r.Role == exchange.RoleIndication {
			return exchange.BatchKey{Kind: r.Type.String()}, !r.Routine && r.CopyOf == nil
		}
		if r.Role != exchange.RoleRequest {
			return exchange.BatchKey{}, false
		}
		key := exchange.BatchKey{PDU: r.PDU, AMF: r.AMF}
		if isKill(r) {
			key.Window = killWindow
		}
		w.leftOut[r] = !w.replayable(r)
		return key, !w.leftOut[r]
	})
	for len(batches) > 0 {
		b, alike := batches[0], 1
		if w.now = b[0].At; b[0].Role == exchange.RoleIndication {
			w.writeFault(b)
		} else {
			via := []*exchange.AMF{b[0].AMF}
			for ; alike < len(batches) && repeats(batches[alike], b, window) && !slices.Contains(via, batches[alike][0].AMF); alike++ {
				via = append(via, batches[alike][0].AMF)
			}
			w.writeRequest(batches[:alike], via)
		}
		batches = batches[alike:]
	}
	w.now = end
	w.expectAtEnd()
	w.noteLeftOut()
}

// repeats reports whether a batch is the same request as another, to the same nodes.
func repeats(next, b exchange.Batch, window time.Duration) bool {
	return next[0].PDU == b[0].PDU && next[len(next)-1].At-b[0].At <= window &&
		len(next) == len(b) && len(exchange.NodesOf(slices.Concat(next, b))) == len(b)
}

func (w *writer) writeFault(b exchange.Batch) {
	var affected []*exchange.Cell
	for _, r := range b {
		for c := range exchange.ListedCells(r.Message) {
			if cell := r.Node.CellOf(c.CGI); cell != nil {
				affected = append(affected, cell)
			}
		}
	}
	if affected == nil {
		return // the note on foreign cells covers it
	}
	action := "restart"
	if b[0].Type == warning.TypeFailure {
		action = "fail"
	}
	w.step(fmt.Sprint("frame ", b[0].Frame))
	fmt.Fprintf(&w.steps, "    %s: %s\n", action, flow(cellNames(sorted(affected))))
}

// writeRequest writes one step for batches that differ only in their cores.
func (w *writer) writeRequest(batches []exchange.Batch, via []*exchange.AMF) {
	r, nodes := batches[0][0], exchange.NodesOf(batches[0])
	f := w.stepTextOf(r.PDU)
	named := slices.ContainsFunc(via, func(a *exchange.AMF) bool { return !w.routesTo(a, f.tais, nodes) })
	if named && isKill(r) {
		var found bool
		if f, found = killFields(batches[0]); !found {
			for _, r := range slices.Concat(batches...) {
				w.leftOut[r] = true
			}
			return
		}
		named = false
	}
	w.expectBefore(batches)
	fields := append(slices.Clone(f.fields), "via: "+flow(lists.Map(via, func(a *exchange.AMF) string { return scenario.Scalar(a.Name) })))
	if named {
		fields = append(fields, "nodes: "+flow(lists.Map(nodes, func(n *exchange.Node) string { return scenario.Scalar(n.Name) })))
	}
	w.step(fmt.Sprint("frame ", r.Frame))
	for _, comment := range f.comments {
		fmt.Fprintln(&w.steps, "    #", text.Printable(comment))
	}
	fmt.Fprintf(&w.steps, "    %s: %s\n", f.action, braces(fields...))
}

func flow(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

func braces(fields ...string) string { return "{" + strings.Join(fields, ", ") + "}" }

// sorted orders cells by node and id, each once.
func sorted(list []*exchange.Cell) []*exchange.Cell {
	list = lists.Distinct(list)
	slices.SortFunc(list, func(a, b *exchange.Cell) int {
		return scenario.Cell{Node: a.Node.Name, ID: a.ID}.Compare(scenario.Cell{Node: b.Node.Name, ID: b.ID})
	})
	return list
}

// cellNames writes cells as a scenario reads them back in the same order:
// "node", "node/1" or "node/1-3".
func cellNames(list []*exchange.Cell) (names []string) {
	for len(list) > 0 {
		c, run := list[0], 1
		name := c.Node.Name
		if all := c.Node.Cells; len(list) >= len(all) && slices.Equal(list[:len(all)], all) {
			run = len(all)
		} else {
			for run < len(list) && list[run].Node == c.Node && int(list[run].ID) == int(c.ID)+run {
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
