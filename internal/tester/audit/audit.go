// Package audit sets each cell's true number of broadcasts beside what a CBCF
// would have concluded by the three methods of 3GPP's study of warning status
// reporting. Each method is given only what it could see. The package does no
// I/O and reads no clock.
package audit

import (
	"cmp"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// Row is one warning in one cell.
type Row struct {
	Key  dedupe.Key
	Node string
	Cell cells.ID
	// Actual is the broadcasts really made.
	Actual int
	// ByResponses works from the area lists, the request and the clock.
	ByResponses int
	// ByStatus adds up the counts of status reports and of a last query.
	ByStatus int
	// Cause is why the last query gave no count, which makes ByStatus a lower bound.
	Cause string
	// ByIndications is ByResponses, less the time between a Failure and the reload.
	ByIndications int
}

// noAnswer is the Cause of a node that is off.
const noAnswer = "no-answer"

type cellKey struct {
	key  dedupe.Key
	cell cells.CGI
}

// Audit follows one run.
type Audit struct {
	plan        *plan
	actual      map[cellKey]int
	responses   *estimate
	failures    *estimate
	status      map[cellKey]*tally
	indications indications
}

// tally is the counts that a cell has reported for a key. The cell starts from
// zero at each load, so the CBCF carries over the last count it saw.
type tally struct {
	carried, last int
	// reloaded is set from a request that loads the cell anew until its first report.
	reloaded bool
}

// New returns an audit for a network, which stands for the CBCF's cell plan.
func New(network *ran.Network) (*Audit, error) {
	p, err := newPlan(network)
	a := &Audit{plan: p, actual: map[cellKey]int{}, status: map[cellKey]*tally{}, indications: indications{}}
	a.responses, a.failures = newEstimate(p), newEstimate(p)
	return a, err
}

func (t *tally) see(count uint32, firstReport bool) {
	if int(count) < t.last || firstReport && t.reloaded {
		t.carried += t.last
	}
	t.last, t.reloaded = int(count), t.reloaded && !firstReport
}

func (a *Audit) tallyOf(s cellKey) *tally {
	if a.status[s] == nil {
		a.status[s] = &tally{}
	}
	return a.status[s]
}

// CBCF takes what the CBCF sent or learned.
func (a *Audit) CBCF(e cbcf.Event) {
	e.Cells = a.indications.withoutCopies(e)
	if m, ok := e.Message.(*warning.Request); ok {
		for _, cell := range a.plan.covered(e.Order) {
			s := cellKey{m.Key, cell}
			if l := a.responses.last(s); l != nil && !l.runsAt(e.At) {
				a.tallyOf(s).reloaded = true
			}
		}
	}
	if e.Kind != cbcf.Failure {
		a.responses.event(e)
	}
	a.failures.event(e)
}

// Node takes a node's event: a broadcast is the truth, and a report goes to the
// status method.
func (a *Audit) Node(e *ran.Event) {
	switch e.Kind {
	case ran.EventBroadcast:
		if !e.Uncounted {
			a.actual[cellKey{e.Key, e.CGI}]++
		}
	case ran.EventReport:
		for _, answer := range e.Answers {
			if answer.Cause == "" {
				cell := a.plan.cgi(e.Node, answer.Cell)
				a.tallyOf(cellKey{e.Key, cell}).see(answer.Count, e.Count == 1 && e.Reason != "refused")
			}
		}
	}
}

// Rows gives the audit at a time, by key, node and cell. query makes the status
// method's last query.
func (a *Audit) Rows(now time.Duration, query func(node string, key dedupe.Key) []ran.Answer) []Row {
	cellKeys := map[cellKey]bool{}
	for s := range a.actual {
		cellKeys[s] = true
	}
	for s := range a.responses.loads {
		cellKeys[s] = true
	}
	type question struct {
		node string
		key  dedupe.Key
	}
	answers := map[question][]ran.Answer{}
	var rows []Row
	for s := range cellKeys {
		ref, known := a.plan.cells[s.cell]
		if !known {
			continue // a cell of another node behind an outside AMF
		}
		q := question{ref.node, s.key}
		if answers[q] == nil {
			answers[q] = query(q.node, q.key)
		}
		rows = append(rows, a.Row(now, q.node, q.key, answers[q][ref.index]))
	}
	slices.SortFunc(rows, func(a, b Row) int {
		return cmp.Or(cmp.Compare(a.Key.MessageID, b.Key.MessageID), cmp.Compare(a.Key.Serial, b.Key.Serial),
			cmp.Compare(a.Node, b.Node), cmp.Compare(a.Cell, b.Cell))
	})
	return rows
}

// Row gives the audit of the one cell whose answer to the last query this is.
func (a *Audit) Row(now time.Duration, node string, key dedupe.Key, answer ran.Answer) Row {
	s := cellKey{key, a.plan.cgi(node, answer.Cell)}
	seen := *a.tallyOf(s)
	switch answer.Cause {
	case "":
		seen.see(answer.Count, false)
	case ran.CellDead.String(), ran.CellShutDown.String():
		answer.Cause = noAnswer
	}
	return Row{
		Key: key, Node: node, Cell: answer.Cell, Actual: a.actual[s], ByStatus: seen.carried + seen.last, Cause: answer.Cause,
		ByResponses: a.responses.count(s, now), ByIndications: a.failures.count(s, now),
	}
}
