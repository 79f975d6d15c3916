package decode

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
)

// mailbox is the responses to one kind of request for one key at one AMF. An
// expectation sees only each node's latest.
type mailbox struct {
	typ warning.Type
	key dedupe.Key
	amf *amf
}

type mail struct {
	// latest is each node's latest request, and unchecked those that no
	// expectation has covered yet.
	latest, unchecked map[*node]*record
}

type mailboxes struct {
	order []mailbox
	boxes map[mailbox]*mail
}

// expectations is the items of one expect step, by kind.
type expectations = grouped[scenario.Kind, string]

// expectBefore checks the responses that those to some new requests would hide.
func (w *writer) expectBefore(batches []batch) {
	var list expectations
	for _, b := range batches {
		box := mailbox{b[0].typ, b[0].key(), b[0].amf}
		if w.mail.boxes == nil {
			w.mail.boxes = map[mailbox]*mail{}
		}
		m := w.mail.boxes[box]
		if m == nil {
			m = &mail{map[*node]*record{}, map[*node]*record{}}
			w.mail.boxes[box], w.mail.order = m, append(w.mail.order, box)
		}
		if slices.ContainsFunc(b, func(r *record) bool { return m.unchecked[r.node] != nil }) {
			m.expect(box, &list)
		}
		for _, r := range b {
			m.latest[r.node], m.unchecked[r.node] = r, r
		}
	}
	w.writeExpectations(list)
}

func (m *mail) expect(box mailbox, list *expectations) {
	kind := scenario.Response
	if box.typ == warning.TypeCancel {
		kind = scenario.CancelResponse
	}
	subject := keyFields(box.key) + ", amf: " + scenario.Scalar(box.amf.name)
	requests := slices.SortedFunc(maps.Values(m.unchecked), func(a, b *record) int { return strings.Compare(a.node.name, b.node.name) })
	clear(m.unchecked)
	// A response may be missing from the capture rather than from the network.
	if requests = slices.DeleteFunc(requests, func(r *record) bool { return !r.responded() }); len(requests) > 0 && len(requests) == len(m.latest) {
		list.add(kind, braces(subject, answerFields(requests...)))
		return
	}
	for _, r := range requests {
		list.add(kind, braces(subject, "node: "+scenario.Scalar(r.node.name), answerFields(r)))
	}
}

// answerFields leaves out the form of the list, which the standard does not tie to the request's.
func answerFields(requests ...*record) string {
	counts := map[*cell]int{}
	for _, r := range requests {
		for reported := range listed(r.answer.message) {
			if c := r.node.cellOf(reported.CGI); c != nil {
				counts[c] = int(reported.Broadcasts)
			}
		}
	}
	if requests[0].typ == warning.TypeCancel && len(counts) > 0 {
		return countFields(counts)
	}
	return "cells: " + flow(placeNames(sorted(slices.Collect(maps.Keys(counts)))))
}

func countFields(counts map[*cell]int) string {
	var byCount grouped[int, *cell]
	for _, c := range sorted(slices.Collect(maps.Keys(counts))) {
		byCount.add(counts[c], c)
	}
	var entries []string
	for _, count := range byCount.keys {
		for _, place := range placeNames(byCount.lists[count]) {
			entries = append(entries, fmt.Sprintf("%s: %d", place, count))
		}
	}
	return "cells: " + braces(entries...)
}

func (w *writer) expectAtEnd() {
	type pair struct {
		amf  *amf
		node *node
	}
	var (
		list       expectations
		refusals   grouped[pair, *record]
		sent       grouped[dedupe.Key, *node]
		unanswered []*record
	)
	for _, box := range w.mail.order {
		w.mail.boxes[box].expect(box, &list)
	}
	for _, r := range w.records {
		if r.role != request {
			continue
		}
		if r.refused() {
			refusals.add(pair{r.amf, r.node}, r)
		} else if r.answer == nil {
			unanswered = append(unanswered, r)
		}
		if r.typ == warning.TypeRequest && r.node.audible {
			sent.add(r.key(), r.node)
		}
	}
	for _, p := range refusals.keys {
		list.add(scenario.Errors, fmt.Sprintf("{amf: %s, node: %s, count: %d}", scenario.Scalar(p.amf.name), scenario.Scalar(p.node.name), len(refusals.lists[p])))
	}
	for _, key := range sent.keys {
		list.add(scenario.Broadcasts, braces(keyFields(key), countFields(heard(key, distinct(sent.lists[key])))))
	}
	w.writeExpectations(list)
	if unanswered != nil {
		frames := first(unanswered, longestList, func(r *record) string { return fmt.Sprint("frame ", r.frame) })
		w.notes = append(w.notes, "Not checked: the answers that the capture lacks, to "+frames+".")
	}
	if sent.keys != nil {
		w.notes = append(w.notes, "Assumed: a SIB came from the cell whose turn it was, since the capture names only its node.")
	}
}

func heard(key dedupe.Key, nodes []*node) map[*cell]int {
	counts := map[*cell]int{}
	for _, n := range nodes {
		for i, c := range n.cells {
			if counts[c] = 0; n.airings[key] != nil {
				counts[c] = n.airings[key].counts[i]
			}
		}
	}
	return counts
}

func (w *writer) writeExpectations(list expectations) {
	if list.keys == nil {
		return
	}
	w.step("")
	fmt.Fprintln(&w.steps, "    expect:")
	for _, kind := range list.keys {
		fmt.Fprintf(&w.steps, "      %s:\n        - %s\n", kind, strings.Join(list.lists[kind], "\n        - "))
	}
}
