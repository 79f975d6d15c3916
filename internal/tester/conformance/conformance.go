// Package conformance checks how an AMF relays warnings, by playing both of its
// neighbours: a CBCF on Namf and a few nodes on N2.
//
// It is safe beside real nodes. Every warning is a concurrent monthly test for
// named targets, whose area lists only the suite's own cells.
package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// AMF is one AMF under test.
type AMF struct {
	Name string
	// N2 is a transport address, and SBI the API root of Namf.
	N2, SBI string
}

// Options says what to test. PLMN, TACs and Slices must be served by the AMFs.
type Options struct {
	AMFs []AMF
	PLMN cells.PLMN
	// TACs needs one entry. A second makes the check of routing by TAI stricter.
	TACs   []cells.TAC
	Slices []cells.Slice
	// FirstID starts the four consecutive ids of the suite's nodes, and must fit
	// the 20 bits of an ng-eNB. 0 is DefaultFirstID.
	FirstID uint32

	Client   namf.ClientOptions
	Callback namf.Callback
	// Timeout bounds each wait for something that should happen; 0 is
	// DefaultTimeout. A tenth of it is spent on things that should not.
	Timeout time.Duration
	// AllowUnsupported lets a run pass that could verify no warning.
	AllowUnsupported bool
	// Fleet passes on the nodes' events and notices.
	Fleet ran.Options
}

// Defaults.
const (
	// DefaultFirstID is far from the ids that test networks start with: a node
	// with a real node's id could take over its association.
	DefaultFirstID = 0xfff00
	DefaultTimeout = 3 * time.Second
)

// Verdict is the outcome of a check.
type Verdict string

// The verdicts. NotSupported is also that of a check which could not run, and
// its finding then starts "not run".
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	NotSupported Verdict = "not supported"
)

// Result is one check of one AMF.
type Result struct {
	AMF, Check, Clause string
	Verdict            Verdict
	// Finding says what was seen, in one line that is safe for a terminal.
	Finding  string
	Duration time.Duration
}

// Run tests the AMFs one after another, each with nodes of its own, and removes
// its warnings and subscriptions again. What an AMF does is never an error: that
// is for bad options, and for ctx's end, beside which come the results so far.
func Run(ctx context.Context, opts Options) (results []Result, err error) {
	opts.Timeout, opts.FirstID = cmp.Or(opts.Timeout, DefaultTimeout), cmp.Or(opts.FirstID, DefaultFirstID)
	opts.Client.Timeout = opts.Timeout
	if len(opts.AMFs) == 0 || len(opts.TACs) == 0 {
		return nil, errors.New("the suite needs an AMF and a TAC that it serves")
	}
	receiver, err := namf.Listen(opts.Callback)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, receiver.Close()) }()
	// All options are checked before the first AMF is touched.
	var benches []*testbed
	for _, amf := range opts.AMFs {
		b, err := newTestbed(amf, opts, receiver)
		if err != nil {
			return nil, fmt.Errorf("AMF %s: %w", cmp.Or(amf.Name, amf.N2), err)
		}
		benches = append(benches, b)
	}
	for _, b := range benches {
		more, err := b.run(ctx)
		if results = append(results, more...); err != nil {
			return results, err
		}
	}
	return results, nil
}

func (b *testbed) run(ctx context.Context) (results []Result, err error) {
	if err := b.start(); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, b.close(context.WithoutCancel(ctx))) }()
	for _, c := range checks {
		began := time.Now()
		o := b.perform(ctx, c)
		if ctx.Err() != nil {
			return results, ctx.Err()
		}
		results = append(results, Result{b.name, c.name, c.clause, o.verdict, text.Printable(o.finding), time.Since(began)})
	}
	return results, nil
}

func (b *testbed) perform(ctx context.Context, c check) outcome {
	for _, need := range c.needs {
		if !b.works[need] {
			return unsupported("not run: %s", need)
		}
	}
	b.seen.forget()
	return c.run(b, ctx)
}

type outcome struct {
	verdict Verdict
	finding string
}

func pass(format string, args ...any) outcome { return outcome{Pass, fmt.Sprintf(format, args...)} }
func fail(format string, args ...any) outcome { return outcome{Fail, fmt.Sprintf(format, args...)} }

func unsupported(format string, args ...any) outcome {
	return outcome{NotSupported, fmt.Sprintf(format, args...)}
}

// failed is the outcome of a Namf operation that went wrong.
func failed(err error) outcome {
	if finding.KindOf(err) == finding.NotSupported {
		return unsupported("%v", err)
	}
	return fail("%v", err)
}
