// Package send sends a request, or those of one alert, as a CBCF, prints what
// becomes of them, and judges whether they reached a cell.
package send

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// Options is how orders are sent and reported.
type Options struct {
	CBCF cbcf.Options
	Via  cbcf.Via
	// Wait is how long the nodes' responses are collected. With UntilPause, the
	// wait ends early once they have paused.
	Wait       time.Duration
	UntilPause bool
	// Follow keeps running until the warnings end, and reloads cells that restart.
	Follow bool
	// Triggered is set if the AMFs are reached by a cbcf.Trigger.
	Triggered bool
	// Planned is set if the orders come from a cell plan. The summary then names
	// the cells that are missing, in place of those that answered.
	Planned bool
	// Confirm is given the caution before an order goes to a core that is not
	// pwsim's own. If it returns an error, nothing is sent.
	Confirm func(caution string) error
	// Out gets the results, and Log whatever went wrong.
	Out, Log io.Writer
}

// Run sends orders. It fails if no core takes one of them, or if the responses that
// it waited for list no cell.
func Run(ctx context.Context, orders []cbcf.Order, opts Options) (err error) {
	v := newView(orders, opts)
	defer func() { err = errors.Join(err, v.close()) }()
	opts.CBCF.OnEvent, opts.CBCF.NoReload = v.event, !opts.Follow
	centre, err := cbcf.Start(ctx, opts.CBCF)
	if err != nil {
		return input.Mistake(err.Error(), "")
	}
	defer func() {
		if err := centre.Close(); err != nil {
			v.note(err.Error())
		}
	}()
	if ctx.Err() == nil && goOutside(centre, orders, opts.Via) {
		if err := v.ask(func() error { return opts.Confirm(cbcf.Audience{Triggered: opts.Triggered}.Caution(orders...)) }); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return errors.New("interrupted before anything was sent")
	}
	var requests, failed int
	if err = centre.SubmitAll(orders, opts.Via, v.track); err == nil {
		requests, failed, err = v.awaitAnswers(ctx)
	}
	v.printTaken()
	// Each core's reason for failing has been printed.
	switch {
	case errors.Is(err, cbcf.ErrAMFUnknown):
		return err
	case err != nil && ctx.Err() != nil:
		return errors.New("interrupted before the AMFs answered; the request may have gone out")
	case err != nil:
		return input.Mistake(err.Error(), "")
	case failed == requests:
		return cbcf.ErrNotTaken
	case failed > 0:
		return errors.Join(fmt.Errorf("no core took %d of the %d requests", failed, requests), awaitResponses(ctx, centre, v, opts))
	}
	return awaitResponses(ctx, centre, v, opts)
}

func goOutside(centre *cbcf.Centre, orders []cbcf.Order, via cbcf.Via) bool {
	return slices.ContainsFunc(orders, func(o cbcf.Order) bool { return len(centre.Outside(o, via)) > 0 })
}

func awaitResponses(ctx context.Context, centre *cbcf.Centre, v *view, opts Options) error {
	if !v.expectsResponses(centre) {
		if opts.Follow {
			return errors.New("the warning was sent, but --follow needs a subscription")
		}
		if opts.Triggered {
			v.note("a trigger does not report the nodes' responses, so no cell is known to have acted")
		}
		return nil
	}
	if opts.Wait > 0 {
		v.collect(ctx, opts.Wait, opts.UntilPause)
		v.summarise()
	} else if !opts.Follow {
		return nil
	}
	for opts.Follow && ctx.Err() == nil && len(centre.Live()) > 0 {
		select {
		case <-ctx.Done():
		case <-v.ended:
		}
	}
	return v.verdict()
}
