package mmecheck

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/ran"
)

// Reported implements suite.Sender.
func (c *cbc) Reported(response warning.Type, key dedupe.Key) suite.Reports {
	return c.link.reported(response, key)
}

func (a *association) reported(response warning.Type, key dedupe.Key) (r suite.Reports) {
	kind := sbcap.TypeIndication
	if response == warning.TypeCancelResponse {
		kind = sbcap.TypeStopIndication
	}
	for _, h := range a.inbox.Since(0, func(h heard) bool { return h.Type == kind && h.Keyed && h.Key == key }) {
		report := cmp.Or(sbcap.ReportOf(h.Message), &sbcap.Report{})
		r.Messages++
		r.Cells, r.Empty = append(r.Cells, report.Cells()...), append(r.Empty, report.Empty...)
		r.CellsErr = cmp.Or(r.CellsErr, h.fault)
	}
	r.EmptyErr = r.CellsErr
	return r
}

// content returns what an eNB would have sent to cause a Restart or a Failure Indication.
func (h heard) content() ap.Message {
	switch m := h.Message.(type) {
	case *sbcap.Restart:
		return &m.Restart
	case *sbcap.Failure:
		return &m.Failure
	}
	return nil
}

var indicationTypes = map[ran.FaultKind]warning.Type{ran.Fail: warning.TypeFailure, ran.Restart: warning.TypeRestart}

// forwards disturbs cells of an eNB, and expects its indication on these associations.
// Real eNBs may send theirs at the same time, so one that differs counts only if
// the right one never comes.
func (c *cbc) forwards(ctx context.Context, node string, fault ran.Fault, links ...*association) suite.Outcome {
	kind := indicationTypes[fault.Kind]
	name, before := sbcap.Protocol.MessageName(kind), len(c.Sent(node, kind))
	var marks []int
	for _, a := range links {
		marks = append(marks, a.inbox.Mark())
	}
	if err := c.Apply(ctx, node, fault); err != nil || !c.Await(ctx, func() bool { return len(c.Sent(node, kind)) > before }) {
		return suite.Inconclusive.Because("%s sent no %s (%v)", node, name, err)
	}
	want := c.Protocol.Receive(c.Sent(node, kind)[before]).Message
	for i, a := range links {
		var came []heard
		right := func(h heard) bool { return reflect.DeepEqual(h.content(), want) }
		c.Await(ctx, func() bool {
			came = a.inbox.Since(marks[i], func(h heard) bool { return h.Type == kind })
			return slices.ContainsFunc(came, right) || c.Objection(node) != ""
		})
		switch {
		case slices.ContainsFunc(came, right):
		case len(came) > 0 && came[0].fault != nil:
			return suite.Fail.Because("%v", came[0].fault)
		case len(came) > 0:
			return suite.Fail.Because("%s sent %.300s, but the CBC got %.300s", node, fmt.Sprint(want), fmt.Sprint(came[0].content()))
		case c.Objection(node) != "":
			return suite.NotSupported.Because("the MME answers a %s with %s", name, c.Objection(node))
		default:
			return suite.NotSupported.Because("no %s reached the CBC within %s", name, c.Timeout)
		}
	}
	return suite.Pass.Because("reached the CBC unchanged")
}

// proven is the outcome of a step with a feature that the MME has shown before.
func proven(o suite.Outcome, step string) suite.Outcome {
	if o.Verdict == suite.NotSupported {
		o.Verdict = suite.Fail
	}
	return o.Within(step)
}

// checkIndication disturbs one cell and then two, since the second item of a list
// is where the alignment of a cell id shows.
func (c *cbc) checkIndication(kind ran.FaultKind, shows suite.Ability) func(context.Context) suite.Outcome {
	return func(ctx context.Context) suite.Outcome {
		if kind == ran.Fail {
			defer c.Apply(ctx, c.First, ran.Fault{Kind: ran.Restart, Silent: true})  //nolint:errcheck // it fails only once the run is ending
			defer c.Apply(ctx, c.Second, ran.Fault{Kind: ran.Restart, Silent: true}) //nolint:errcheck // likewise
		}
		if o := c.forwards(ctx, c.First, ran.Fault{Kind: kind, Cells: []cells.ID{1}}, c.link); !o.Passed() {
			return o
		}
		c.Works[shows] = true
		if o := c.forwards(ctx, c.Second, ran.Fault{Kind: kind}, c.link); !o.Passed() {
			return proven(o, "with two cells")
		}
		return suite.Pass.Because("reached the CBC unchanged, with one cell and with two")
	}
}

// checkIDKinds uses each accepted kind of id in both directions.
func (c *cbc) checkIDKinds(ctx context.Context) suite.Outcome {
	var checked []string
	for _, node := range c.Dispensable {
		if !c.Up(node) || !c.Works[suite.RoutesByNode] && !c.Works[restarts] {
			continue
		}
		if c.Works[suite.RoutesByNode] {
			if o := c.ReachesOnly(ctx, c.Warning(node), node, suite.Fail); !o.Passed() {
				return o.Within("with the id of " + node)
			}
		}
		if c.Works[restarts] {
			if o := c.forwards(ctx, node, ran.Fault{Kind: ran.Restart}, c.link); !o.Passed() {
				return proven(o, "with the id of "+node)
			}
		}
		checked = append(checked, node)
	}
	if checked == nil {
		return suite.NotRun.Because("the MME has only macro eNBs, or neither routes by id nor forwards a Restart")
	}
	return suite.Pass.Because("SBc-AP carries the id of %s", strings.Join(checked, ", "))
}

// checkOrder provokes more indications first. An MME that keeps IEs in a hash
// table gets their order right more often than not.
func (c *cbc) checkOrder(ctx context.Context) suite.Outcome {
	const samples = 20
	for i := 0; i < samples && c.Works[restarts] && c.formats.disorder.Or(suite.Pass.Because("")).Passed(); i++ {
		if !c.forwards(ctx, c.Second, ran.Fault{Kind: ran.Restart, Cells: []cells.ID{1}}, c.link).Passed() {
			break // other checks judge that
		}
	}
	return c.formats.disorder.Or(suite.Pass.Because("the IEs of %d messages were in order", c.formats.received.Load()))
}
