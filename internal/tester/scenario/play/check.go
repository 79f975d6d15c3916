package play

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

func (r *run) check(at time.Duration, e *scenario.Expectation) Check {
	seen := *e
	if e.Key != nil {
		seen.Key = new(r.world.arrivedKey(*e.Key))
	}
	c, observe := Check{Expectation: &seen, At: at}, r.observer(&seen)
	for _, fact := range e.Facts {
		if got := observe(fact); got != fact.Want {
			c.Mismatches = append(c.Mismatches, Mismatch{fact, got})
		}
	}
	if c.Failed() {
		c.Explanation = r.explain(&c)
	}
	c.Expectation = e
	c.Doubt = r.world.doubt(&c)
	return c
}

// observer returns a function that gives the run's value for each fact of an expectation.
func (r *run) observer(e *scenario.Expectation) func(scenario.Fact) string {
	switch e.Kind {
	case scenario.Broadcasts, scenario.Starts, scenario.Duplicates:
		return func(f scenario.Fact) string { return strconv.Itoa(r.tallies.tally(f.Cell, *e.Key).count(e)) }
	case scenario.OnAir:
		return func(scenario.Fact) string { return scenario.FormatCells(r.onAir(e.Key)) }
	case scenario.Status:
		return r.status(e.Key)
	case scenario.Links:
		return func(scenario.Fact) string { return r.linkStates(e) }
	case scenario.Reports:
		return func(f scenario.Fact) string { return r.reported(e, f) }
	case scenario.PhoneKind:
		word, d := r.phones.result(e)
		return func(f scenario.Fact) string {
			return map[string]string{"result": word, "times": strconv.Itoa(d.shown), "text": strconv.Quote(d.text)}[f.Field]
		}
	case scenario.Audit:
		return r.audited(e.Facts[0].Cell, *e.Key)
	}
	return r.receivedBy(e).answer
}

func (t tally) count(e *scenario.Expectation) (n int) {
	switch e.Kind {
	case scenario.Broadcasts:
		return t.broadcasts
	case scenario.Starts:
		return t.starts
	}
	for amf, dropped := range t.duplicates {
		if e.AMF == "" || e.AMF == amf {
			n += dropped
		}
	}
	return n
}

// nodesOf names the nodes that an expectation is about.
func (r *run) nodesOf(e *scenario.Expectation) (names []string) {
	for _, node := range r.Network.Nodes {
		if e.Node == "" || e.Node == node.Name {
			names = append(names, node.Name)
		}
	}
	return names
}

func (r *run) onAir(key *dedupe.Key) (list []scenario.Cell) {
	for _, node := range r.Network.Nodes {
		r.world.inspect(node.Name, func(n *ran.Node) {
			for c := range n.Cells() {
				for w := range n.Warnings(c.ID) {
					if c.State == ran.CellReady && w.State == ran.WarningRunning && (key == nil || *key == w.Key) {
						list = append(list, scenario.Cell{Node: node.Name, ID: c.ID})
					}
				}
			}
		})
	}
	return list
}

func (r *run) query(node string, key dedupe.Key) (answers []ran.Answer) {
	r.world.inspect(node, func(n *ran.Node) { answers = n.Query(key) })
	return answers
}

func (r *run) status(key *dedupe.Key) func(scenario.Fact) string {
	known := map[scenario.Cell]string{}
	return func(f scenario.Fact) string {
		if _, asked := known[f.Cell]; !asked && key != nil {
			for _, a := range r.query(f.Cell.Node, *key) {
				known[scenario.Cell{Node: f.Cell.Node, ID: a.Cell}] = formatAnswer(a)
			}
		} else if !asked {
			r.world.inspect(f.Cell.Node, func(n *ran.Node) {
				for c := range n.Cells() {
					known[scenario.Cell{Node: f.Cell.Node, ID: c.ID}] = c.State.String()
				}
			})
		}
		return known[f.Cell]
	}
}

func formatAnswer(a ran.Answer) string {
	if a.Cause != "" {
		return a.Cause
	}
	return fmt.Sprint(a.Count)
}

func (r *run) linkStates(e *scenario.Expectation) string {
	states := map[string][]string{}
	for _, node := range r.nodesOf(e) {
		r.world.inspect(node, func(n *ran.Node) {
			for l := range n.Links() {
				if state := map[bool]string{true: "up", false: "down"}[l.State == ran.LinkUp]; l.AMF == e.AMF {
					states[state] = append(states[state], node)
				}
			}
		})
	}
	switch len(states) {
	case 0:
		return "no such link"
	case 1:
		return slices.Collect(maps.Keys(states))[0]
	}
	return fmt.Sprintf("up at %s but down at %s", strings.Join(states["up"], ", "), strings.Join(states["down"], ", "))
}

func (r *run) reported(e *scenario.Expectation, f scenario.Fact) string {
	if f.Field == "count" {
		n := 0
		for _, node := range r.nodesOf(e) {
			n += getOrAdd(r.tallies.reports, nodeKey{node, *e.Key}).count
		}
		return strconv.Itoa(n)
	}
	for _, a := range getOrAdd(r.tallies.reports, nodeKey{f.Cell.Node, *e.Key}).latest {
		if a.Cell == f.Cell.ID {
			return formatAnswer(a)
		}
	}
	return "in no report"
}

func (r *run) audited(cell scenario.Cell, key dedupe.Key) func(scenario.Fact) string {
	answers := r.query(cell.Node, key)
	row := r.audit.Row(r.now, cell.Node, key, answers[slices.IndexFunc(answers, func(a ran.Answer) bool { return a.Cell == cell.ID })])
	return func(f scenario.Fact) string {
		return strconv.Itoa(map[string]int{
			"actual": row.Actual, "by_responses": row.ByResponses, "by_status": row.ByStatus, "by_indications": row.ByIndications,
		}[f.Field])
	}
}

// received sums up the messages of one type that an AMF got: their number, and
// the cells listed in the latest one from each node.
type received struct {
	count  int
	forms  []string
	counts map[scenario.Cell]int
	groups map[uint32][]scenario.Cell
}

var (
	messageTypes = map[scenario.Kind]warning.Type{
		scenario.Response: warning.TypeResponse, scenario.CancelResponse: warning.TypeCancelResponse,
		scenario.Failures: warning.TypeFailure, scenario.Restarts: warning.TypeRestart, scenario.Errors: ap.TypeErrorIndication,
	}
	formNames = map[cells.Form]string{cells.ByCell: "cells", cells.ByTAI: "tacs", cells.ByEmergencyArea: "emergency_areas"}
)

func (r *run) receivedBy(e *scenario.Expectation) *received {
	got := &received{counts: map[scenario.Cell]int{}, groups: map[uint32][]scenario.Cell{}}
	for _, node := range r.nodesOf(e) {
		kind := uplink{amf: e.AMF, node: node, message: messageTypes[e.Kind]}
		if e.Key != nil {
			kind.key = *e.Key
		}
		arrived := getOrAdd(r.tallies.uplinks, kind)
		got.count += arrived.count
		report := listOf(arrived.latest)
		for _, g := range report.Groups {
			got.forms = append(got.forms, formNames[report.Form])
			for _, c := range g.Cells {
				id, _ := r.tallies.ids[node].Cell(c.CGI)
				cell, group := scenario.Cell{Node: node, ID: id}, uint32(g.TAI.TAC)+uint32(g.EmergencyArea)
				got.counts[cell], got.groups[group] = int(c.Broadcasts), append(got.groups[group], cell)
			}
		}
	}
	return got
}

func listOf(message ap.Message) cells.Report {
	var named []cells.CGI
	switch m := message.(type) {
	case *warning.Response:
		return m.Completed
	case *warning.CancelResponse:
		return m.Cancelled
	case *warning.Failure:
		named = m.Cells
	case *warning.Restart:
		named = m.Cells
	default:
		return cells.Report{}
	}
	var g cells.Group
	for _, cgi := range named {
		g.Cells = append(g.Cells, cells.Reported{CGI: cgi})
	}
	return cells.Report{Form: cells.ByCell, Groups: []cells.Group{g}}
}

func (got *received) answer(f scenario.Fact) string {
	form := strings.Join(slices.Compact(slices.Sorted(slices.Values(got.forms))), " and ")
	switch {
	case f.Field == "count":
		return strconv.Itoa(got.count)
	case got.count == 0:
		return "no such message"
	case f.Field == "cells":
		return scenario.FormatCells(slices.Collect(maps.Keys(got.counts)))
	case f.Field == scenario.Counts:
		return scenario.FormatCounts(got.counts)
	case f.Field == "form" && form == "":
		return "none"
	case f.Field == "form":
		return form
	case form != f.Field && form != "":
		return "a list by " + form
	}
	return scenario.FormatGroups(got.groups)
}
