// Package conformance checks how an AMF relays warnings, by playing both of its
// neighbours: a CBCF on Namf and a few nodes on N2.
//
// Every warning that it asks for is a concurrent test for named targets, whose
// area lists only the suite's own cells. If the AMF sends any other, it stops.
package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// AMF is one AMF under test.
type AMF struct {
	Name string
	// N2 is a transport address, and SBI the API root of Namf. Without SBI, only
	// the checks of N2 run.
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
	// DefaultTimeout. Quiet is spent on things that should not; 0 is a tenth of that.
	Timeout, Quiet time.Duration
	// AllowUnsupported is the argument for each report's Err.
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

// ErrForeignWarning is in the error of a run after which nothing more may be sent.
var ErrForeignWarning = suite.ErrForeignWarning

// Run tests the AMFs one after another, each with nodes of its own, and removes
// its warnings and subscriptions again. An error is for bad options, a foreign
// warning or ctx's end. Beside the last two come the reports so far.
func Run(ctx context.Context, opts Options) (reports []suite.Report, err error) {
	opts.Timeout, opts.FirstID = cmp.Or(opts.Timeout, DefaultTimeout), cmp.Or(opts.FirstID, DefaultFirstID)
	if len(opts.AMFs) == 0 || len(opts.TACs) == 0 {
		return nil, errors.New("the suite needs an AMF and a TAC that it serves")
	}
	var listener *rawnamf.Listener
	if slices.ContainsFunc(opts.AMFs, func(a AMF) bool { return a.SBI != "" }) {
		if listener, err = rawnamf.Listen(opts.Callback.Listen, opts.Callback.URL); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, listener.Close()) }()
	}
	// All options are checked before the first AMF is touched.
	var runs []func() (suite.Report, error)
	for _, amf := range opts.AMFs {
		run, err := prepare(ctx, amf, opts, listener)
		if err != nil {
			return nil, fmt.Errorf("AMF %s: %w", cmp.Or(amf.Name, amf.N2), err)
		}
		runs = append(runs, run)
	}
	for _, run := range runs {
		report, err := run()
		if len(report.Results) > 0 {
			reports = append(reports, report)
		}
		if err != nil {
			return reports, err
		}
	}
	return reports, nil
}

func prepare(ctx context.Context, amf AMF, opts Options, listener *rawnamf.Listener) (func() (suite.Report, error), error) {
	bed, err := suite.New(plan(amf, opts))
	if err != nil {
		return nil, err
	}
	if amf.SBI == "" {
		return func() (suite.Report, error) { return bed.Run(ctx, checks(bed, nil), nil) }, nil
	}
	c, err := newCBCF(bed, amf.SBI, opts, listener)
	if err != nil {
		return nil, err
	}
	return func() (suite.Report, error) {
		defer c.client.Close()
		return bed.Run(ctx, checks(bed, c.checks()), c)
	}, nil
}
