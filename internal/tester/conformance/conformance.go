// Package conformance checks how a core relays warnings, by playing both of its
// neighbours: a few nodes, and a CBCF on Namf or a CBC on SBc-AP. The checks of an
// AMF are here, those of an MME in mmecheck, and what they share in suite.
//
// Every warning that it asks for is a concurrent test for named targets, whose
// area lists only the suite's own cells. If the core sends any other, it stops.
package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/mmecheck"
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

// MME is one MME under test.
type MME = mmecheck.MME

// Options says what to test. The cores must serve PLMN and TACs, and the AMFs Slices.
type Options struct {
	AMFs []AMF
	MMEs []MME
	PLMN cells.PLMN
	// TACs needs one entry. A second makes the check of routing by TAI stricter.
	TACs   []cells.TAC
	Slices []cells.Slice
	// FirstID starts the four consecutive ids of the suite's nodes, and must fit
	// the 20 bits of a macro eNB. 0 is DefaultFirstID.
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

	// network lets tests keep HTTP in memory, and so run on a simulated clock.
	network rawnamf.Network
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

// Run tests the AMFs and then the MMEs in turn, each with nodes of its own, and removes
// its warnings and subscriptions again. An error is for bad options, a foreign
// warning or ctx's end. Beside the last two come the reports so far.
func Run(ctx context.Context, opts Options) (reports []suite.Report, err error) {
	opts.Timeout, opts.FirstID = cmp.Or(opts.Timeout, DefaultTimeout), cmp.Or(opts.FirstID, DefaultFirstID)
	if len(opts.AMFs)+len(opts.MMEs) == 0 || len(opts.TACs) == 0 {
		return nil, errors.New("the suite needs an AMF or an MME, and a TAC that it serves")
	}
	var listener *rawnamf.Listener
	if slices.ContainsFunc(opts.AMFs, func(a AMF) bool { return a.SBI != "" }) {
		if listener, err = rawnamf.Listen(opts.network, opts.Callback.Listen, opts.Callback.URL); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, listener.Close()) }()
	}
	// All options are checked before the first core is touched.
	var runs []func() (suite.Report, error)
	for _, amf := range opts.AMFs {
		run, err := prepare(ctx, amf, opts, listener)
		if err != nil {
			return nil, fmt.Errorf("AMF %s: %w", cmp.Or(amf.Name, amf.N2), err)
		}
		runs = append(runs, run)
	}
	for _, mme := range opts.MMEs {
		run, err := mmecheck.Prepare(ctx, mme, opts.site())
		if err != nil {
			return nil, fmt.Errorf("MME %s: %w", cmp.Or(mme.Name, mme.S1), err)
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

func (o Options) site() suite.Site {
	return suite.Site{
		PLMN: o.PLMN, TACs: o.TACs, Slices: o.Slices, FirstID: o.FirstID,
		Timeout: o.Timeout, Quiet: cmp.Or(o.Quiet, o.Timeout/10), Fleet: o.Fleet,
	}
}

func prepare(ctx context.Context, amf AMF, opts Options, listener *rawnamf.Listener) (func() (suite.Report, error), error) {
	bed, err := suite.New(plan(amf, opts.site()))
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
