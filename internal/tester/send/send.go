// Package send sends one request as a CBCF, prints what becomes of it, and
// judges whether it reached a cell.
package send

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
)

// Options is how a request is sent and reported.
type Options struct {
	CBCF cbcf.Options
	Via  cbcf.Via
	// Wait is how long the nodes' responses are collected. With UntilPause, the
	// wait ends early once they have paused.
	Wait       time.Duration
	UntilPause bool
	// Follow keeps running until the warning ends, and reloads cells that restart.
	Follow bool
	// Triggered is set if the AMFs are reached by a cbcf.Trigger.
	Triggered bool
	// Confirm is given the caution before a request goes to an AMF that is not
	// pwsim's own. If it returns an error, nothing is sent.
	Confirm func(caution string) error
	// Out gets the results, and Log whatever went wrong.
	Out, Log io.Writer
}

// Run sends a request. It fails if no AMF takes it, or if the responses that it
// waited for list no cell.
func Run(ctx context.Context, req cbcf.Request, opts Options) (err error) {
	order, err := req.Order()
	if err != nil {
		return input.Mistake(err.Error(), "")
	}
	v := newView(order, opts)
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
	if ctx.Err() == nil && len(centre.Outside(order, opts.Via)) > 0 {
		if err := v.ask(func() error { return opts.Confirm(cbcf.Audience{Triggered: opts.Triggered}.Caution(order)) }); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return errors.New("interrupted before anything was sent")
	}
	switch err := centre.Do(ctx, req, opts.Via); {
	case errors.Is(err, cbcf.ErrNotTaken):
		return cbcf.ErrNotTaken // each AMF's reason has been printed
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted before the AMFs answered; the request may have gone out")
	case errors.Is(err, cbcf.ErrAMFUnknown):
		return err
	case err != nil:
		return input.Mistake(err.Error(), "")
	}
	return awaitResponses(ctx, centre, v, opts)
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
	if opts.Follow {
		select {
		case <-ctx.Done():
		case <-v.ended:
		}
	}
	switch {
	case v.listed():
		return nil
	case v.response == warning.TypeCancelResponse:
		return errors.New("no cell is known to have stopped anything")
	}
	return errors.New("no cell is known to have scheduled the warning")
}
