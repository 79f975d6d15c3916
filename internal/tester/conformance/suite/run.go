package suite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// Ability is something that an earlier check has shown to work. Its text says
// what is wrong without it.
type Ability string

// The abilities that this package's checks find.
const (
	Linked          Ability = "the nodes are not set up"
	Delivers        Ability = "no warning reaches a node"
	RoutesByNode    Ability = "a warning for one node does not reach that node alone"
	RoutesCancels   Ability = "a cancel does not keep to its tracking areas"
	ReportsWarnings Ability = "no response to a warning is passed on"
	ReportsCancels  Ability = "no response to a cancel is passed on"
)

// Check is one thing to find out about a core.
type Check struct {
	Name, Clause string
	Level        Level
	Needs        []Ability
	Run          func(context.Context) Outcome
	// BySilence marks a check that passes because something did not happen. A
	// dead core would pass it too, so the core must then show that it is alive.
	BySilence bool
	// Passive marks a check that judges only what has already come, and so runs
	// even after the run has stopped.
	Passive bool
}

// The checks that end every run.
const (
	CheckOnlyAsked = "only-asked-warnings"
	CheckStaysUp   = "stays-up"
)

// ErrForeignWarning is in the error of a run that ended because a node got a
// warning that the suite had not asked for. Nothing more may be sent.
var ErrForeignWarning = errors.New("pwsim did not ask for it, and sends nothing more")

// Run starts the nodes, runs the checks in order and tidies up. The sender may be
// nil. Beside the error of ctx come the results so far.
func (t *Testbed) Run(ctx context.Context, checks []Check, sender Sender) (report Report, err error) {
	report.Core, t.sender = t.Kind+" "+t.name(), sender
	// Ending this context stops a check in the middle, before its next request.
	checking, interrupt := context.WithCancel(ctx)
	defer interrupt()
	tidying, forbid := context.WithCancel(context.WithoutCancel(ctx))
	defer forbid()
	t.seen.onLoss, t.seen.onForeign = interrupt, func() { interrupt(); forbid() }
	if err := t.start(); err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, t.fleet.Close(), t.dialer.Close()) }()

	add := func(c Check, o Outcome, took time.Duration) {
		o.Finding = text.Printable(o.Finding)
		report.Results = append(report.Results, Result{c.Name, c.Clause, c.Level, o, took})
	}
	for _, c := range checks {
		began := time.Now()
		o := t.perform(checking, c)
		if ctx.Err() != nil {
			break
		}
		add(c, o, time.Since(began))
	}
	t.examine(checking, "at the end of the run")
	if sender != nil && tidying.Err() == nil {
		sender.Tidy(tidying)
		t.Settle(tidying)
	}
	report.Verified = t.Works[Delivers]
	foreign := t.seen.foreignWarning()
	if ctx.Err() == nil || foreign != "" {
		add(Check{Name: CheckOnlyAsked, Clause: t.Clause, Level: Required}, t.checkOnlyAsked(ctx), 0)
	}
	if ctx.Err() == nil {
		add(Check{Name: CheckStaysUp, Clause: t.Clause, Level: Required}, t.checkStaysUp(), 0)
	}
	if foreign != "" {
		err = fmt.Errorf("%s: %s; %w", report.Core, foreign, ErrForeignWarning)
	}
	return report, errors.Join(err, ctx.Err())
}

func (t *Testbed) perform(ctx context.Context, c Check) Outcome {
	if o, halted := t.halted(); halted && !c.Passive {
		return o
	}
	for _, need := range c.Needs {
		if !t.Works[need] {
			return NotRun.Because("%s", need)
		}
	}
	if c.Passive {
		return c.Run(ctx)
	}
	t.seen.beginCheck()
	o := c.Run(ctx)
	if !o.Passed() && o.Verdict != NotRun || c.BySilence || ctx.Err() != nil {
		t.examine(ctx, "during "+c.Name+" or just before")
	}
	if why, halted := t.halted(); halted {
		return why
	}
	return o
}

// halted gives the outcome of every check from the one that the run stopped in,
// so that the reason is reported only once.
func (t *Testbed) halted() (Outcome, bool) {
	switch {
	case t.seen.foreignWarning() != "":
		return NotRun.Because("see %s", CheckOnlyAsked), true
	case t.death != "":
		return NotRun.Because("see %s", CheckStaysUp), true
	}
	return Outcome{}, false
}

// examine finds out whether the core has died or frozen.
func (t *Testbed) examine(ctx context.Context, when string) {
	if _, halted := t.halted(); halted {
		return
	}
	var err error
	if t.Works[Linked] {
		err = t.answersSetup(ctx)
	}
	if err == nil && t.sender != nil {
		err = t.sender.Alive(ctx)
	}
	if ctx.Err() != nil {
		err = nil // the question was cut short
	}
	if err = cmp.Or(t.seen.lostLink(), err); err != nil {
		t.death = fmt.Sprintf("the %s died or froze %s: %v", t.Kind, when, err)
	}
}

func (t *Testbed) checkStaysUp() Outcome {
	if t.death != "" {
		return Fail.Because("%s", t.death)
	}
	if o, halted := t.halted(); halted {
		return o
	}
	if !t.Works[Linked] {
		return NotRun.Because("%s", Linked)
	}
	return Pass.Because("the %s kept its links, and still answers", t.Kind)
}
