package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// peer is one AMF, as the run sees it in its role of CBCF.
type peer struct {
	client cbcf.Client // nil if the run has no way to ask the AMF for anything
	server *amf.Server // nil unless the AMF is embedded
	// testsOnly is set if real phones may be behind the AMF.
	testsOnly bool
	// subscribed stays set if the AMF forgets the subscription, so that the missing
	// notifications count as lost.
	subscribed bool
}

// send is not cut short by Ctrl-C, or nobody would know whether a cancel is owed.
func (p *peer) send(o cbcf.Order) error {
	if err := o.CheckSafe(); err != nil && p.testsOnly {
		return err
	}
	_, err := p.client.Send(context.Background(), o)
	return err
}

func (r *Runner) connectAMFs(ctx context.Context) error {
	r.peers = make([]peer, len(r.network.AMFs))
	if r.opts.Embedded != nil {
		r.network.AMFs = slices.Clone(r.network.AMFs)
		for i := range r.peers {
			if err := r.embed(i); err != nil {
				return fmt.Errorf("the embedded AMF: %w", err)
			}
		}
	}
	switch {
	case r.generator == nil && !r.opts.Workload.SendsIndications():
		return nil
	case len(r.opts.SBIs) > 0:
		if err := r.openNamf(); err != nil {
			return err
		}
	case r.opts.Embedded == nil:
		r.addFinding("without --sbi, nothing shows what the AMF does with the indications")
		return nil
	}
	for i := range r.peers {
		if err := r.checkOwner(ctx, i); err != nil {
			return err
		}
		r.subscribe(ctx, i)
	}
	return nil
}

func (r *Runner) openNamf() (err error) {
	if r.receiver, err = namf.Listen(r.opts.Callback); err != nil {
		return input.Mistake(err.Error(), "")
	}
	r.opts.Client.Timeout = r.opts.Timeout
	for i, root := range r.opts.SBIs {
		if r.peers[i].client, err = cbcf.NewNamfClient(root, r.opts.Client, r.receiver); err != nil {
			return input.About("--sbi", err)
		}
	}
	return nil
}

// checkOwner refuses, before anything is sent, a plan that is unsafe for the AMF.
func (r *Runner) checkOwner(ctx context.Context, i int) error {
	p, name := &r.peers[i], "AMF "+r.topology.AMFs[i]
	own, err := p.client.IsPwsim(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if p.testsOnly = !own && !r.opts.AllowRealAlerts; !p.testsOnly || r.generator == nil {
		return nil
	}
	for _, s := range r.generator.Submissions(0, false, 0) {
		err = cmp.Or(err, s.Order.CheckSafe())
	}
	return input.About(name, err)
}

func (r *Runner) subscribe(ctx context.Context, i int) {
	name := r.topology.AMFs[i]
	interest := cbcf.Interest{Responses: r.generator != nil, Indications: r.opts.Workload.SendsIndications()}
	if r.opts.Shard.Count > 1 {
		// Otherwise the AMF would notify every shard of every node.
		interest.Nodes = r.topology.IDs(r.topology.Served[i])
	}
	err := r.peers[i].client.Subscribe(ctx, interest, func(n cbcf.Notification, err error) {
		if err != nil {
			r.addFinding("AMF %s: %v", name, err)
		} else {
			r.notified(i, n)
		}
	})
	if r.peers[i].subscribed = r.peers[i].client.Subscribed(); err != nil {
		r.addFinding("AMF %s gives no subscription, so its notifications are not measured: %v", name, err)
	}
}

func (r *Runner) disconnectAMFs() (errs error) {
	for i, p := range r.peers {
		if p.client != nil {
			if err := p.client.Close(); err != nil {
				errs = errors.Join(errs, fmt.Errorf("AMF %s %w", r.topology.AMFs[i], err))
			}
		}
		if p.server != nil {
			errs = errors.Join(errs, p.server.Close())
		}
	}
	if r.receiver != nil {
		errs = errors.Join(errs, r.receiver.Close())
	}
	r.peers, r.receiver = nil, nil
	return errs
}
