package replay

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
)

// responseKey selects the responses to one kind of request for one key at one AMF. An
// expectation sees only each node's latest.
type responseKey struct {
	typ warning.Type
	key dedupe.Key
	amf *exchange.AMF
}

type responses struct {
	// latest is each node's latest request, and unchecked those that no
	// expectation has covered yet.
	latest, unchecked map[*exchange.Node]*exchange.Record
}

type responseTable struct {
	order []responseKey
	byKey map[responseKey]*responses
}

// expectations is the items of one expect step, by kind.
type expectations = lists.Groups[scenario.Kind, string]

// expectBefore checks earlier responses before the responses to some new requests
// take their place.
func (w *writer) expectBefore(batches []exchange.Batch) {
	var list expectations
	for _, b := range batches {
		key := responseKey{b[0].Type, b[0].Key(), b[0].AMF}
		if w.responses.byKey == nil {
			w.responses.byKey = map[responseKey]*responses{}
		}
		m := w.responses.byKey[key]
		if m == nil {
			m = &responses{map[*exchange.Node]*exchange.Record{}, map[*exchange.Node]*exchange.Record{}}
			w.responses.byKey[key], w.responses.order = m, append(w.responses.order, key)
		}
		// The step for a Kill may reach more nodes than the captured one did.
		if isKill(b[0]) || slices.ContainsFunc(b, func(r *exchange.Record) bool { return m.unchecked[r.Node] != nil }) {
			m.expect(key, &list)
		}
		for _, r := range b {
			m.latest[r.Node], m.unchecked[r.Node] = r, r
		}
	}
	w.writeExpectations(list)
}

func (m *responses) expect(key responseKey, list *expectations) {
	kind := scenario.Response
	if key.typ == warning.TypeCancel {
		kind = scenario.CancelResponse
	}
	subject := keyFields(key.key) + ", amf: " + scenario.Scalar(key.amf.Name)
	requests := slices.SortedFunc(maps.Values(m.unchecked), func(a, b *exchange.Record) int { return strings.Compare(a.Node.Name, b.Node.Name) })
	clear(m.unchecked)
	// A response may be missing from the capture rather than from the network.
	if requests = slices.DeleteFunc(requests, func(r *exchange.Record) bool { return !r.Responded() }); len(requests) > 0 && len(requests) == len(m.latest) {
		list.Add(kind, braces(subject, answerFields(requests...)))
		return
	}
	for _, r := range requests {
		list.Add(kind, braces(subject, "node: "+scenario.Scalar(r.Node.Name), answerFields(r)))
	}
}

// answerFields leaves out the form of the list, which the standard does not tie to the request's.
func answerFields(requests ...*exchange.Record) string {
	counts := map[*exchange.Cell]int{}
	for _, r := range requests {
		for reported := range exchange.ListedCells(r.Answer.Message) {
			if c := r.Node.CellOf(reported.CGI); c != nil {
				counts[c] = int(reported.Broadcasts)
			}
		}
	}
	if requests[0].Type == warning.TypeCancel && len(counts) > 0 {
		return countFields(counts)
	}
	return "cells: " + flow(cellNames(sorted(slices.Collect(maps.Keys(counts)))))
}

func countFields(counts map[*exchange.Cell]int) string {
	var byCount lists.Groups[int, *exchange.Cell]
	for _, c := range sorted(slices.Collect(maps.Keys(counts))) {
		byCount.Add(counts[c], c)
	}
	var entries []string
	for _, count := range byCount.Keys {
		for _, place := range cellNames(byCount.ByKey[count]) {
			entries = append(entries, fmt.Sprintf("%s: %d", place, count))
		}
	}
	return "cells: " + braces(entries...)
}

func (w *writer) expectAtEnd() {
	type pair struct {
		amf  *exchange.AMF
		node *exchange.Node
	}
	var (
		list       expectations
		refusals   lists.Groups[pair, *exchange.Record]
		sent       lists.Groups[dedupe.Key, *exchange.Node]
		unanswered []*exchange.Record
	)
	for _, key := range w.responses.order {
		w.responses.byKey[key].expect(key, &list)
	}
	for _, r := range w.Records {
		if r.Role != exchange.RoleRequest || w.leftOut[r] {
			continue
		}
		if r.Refused() {
			refusals.Add(pair{r.AMF, r.Node}, r)
		} else if r.Answer == nil {
			unanswered = append(unanswered, r)
		}
		if r.Type == warning.TypeRequest && r.Node.HasSIBs {
			sent.Add(r.Key(), r.Node)
		}
	}
	for _, p := range refusals.Keys {
		list.Add(scenario.Errors, fmt.Sprintf("{amf: %s, node: %s, count: %d}", scenario.Scalar(p.amf.Name), scenario.Scalar(p.node.Name), len(refusals.ByKey[p])))
	}
	for _, key := range sent.Keys {
		list.Add(scenario.Broadcasts, braces(keyFields(key), countFields(w.countsOf(key, lists.Distinct(sent.ByKey[key])))))
	}
	w.writeExpectations(list)
	if unanswered != nil {
		frames := text.List(unanswered, describe.MaxItems, func(r *exchange.Record) string { return fmt.Sprint("frame ", r.Frame) })
		w.notes = append(w.notes, "Not checked: the answers that the capture lacks, to "+frames+".")
	}
	if sent.Keys != nil {
		w.notes = append(w.notes, "Assumed: which cell sent each SIB, since the capture names only its node.")
	}
}

func (w *writer) writeExpectations(list expectations) {
	if list.Keys == nil {
		return
	}
	w.step("")
	fmt.Fprintln(&w.steps, "    expect:")
	for _, kind := range list.Keys {
		fmt.Fprintf(&w.steps, "      %s:\n        - %s\n", kind, strings.Join(list.ByKey[kind], "\n        - "))
	}
}

func (w *writer) countsOf(key dedupe.Key, nodes []*exchange.Node) map[*exchange.Cell]int {
	counts := map[*exchange.Cell]int{}
	for _, n := range nodes {
		for _, c := range n.Cells {
			counts[c] = w.broadcasts[verdict.CellKey{Cell: c, Key: key}]
		}
	}
	return counts
}
