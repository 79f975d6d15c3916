package load

import (
	"context"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// peer is the Namf side of one AMF.
type peer struct {
	service namf.Service // nil without an SBI
	// guarded is set if real phones may be behind the AMF.
	guarded    bool
	subscribed bool
}

// transfer is not cut short by Ctrl-C: nobody would know whether a cancel is owed.
func (p *peer) transfer(t namf.Transfer) error {
	if p.guarded {
		if err := cbcf.CheckSafe(t); err != nil {
			return err
		}
	}
	_, err := p.service.Transfer(context.Background(), t)
	return err
}

func (r *Runner) connectAMFs(ctx context.Context) error {
	for range r.network.AMFs {
		r.peers = append(r.peers, &peer{})
	}
	switch {
	case r.opts.Embedded != nil:
		r.network.AMFs = slices.Clone(r.network.AMFs)
		for amf := range r.peers {
			if err := r.embed(amf); err != nil {
				return fmt.Errorf("the embedded AMF: %w", err)
			}
		}
	case r.generator == nil && !r.opts.Workload.SendsIndications():
	case len(r.opts.SBIs) == 0:
		r.addFinding("without --sbi, nothing shows what the AMF does with the indications")
	default:
		return r.connectNamf(ctx)
	}
	return nil
}

func (r *Runner) subscription(amf int) namf.Subscription {
	s := namf.Subscription{Class: namf.ClassResponses}
	if r.opts.Workload.SendsIndications() {
		s.Class = namf.ClassIndications
	}
	// Otherwise the AMF would have to notify every shard of every node.
	if r.opts.Shard.Count > 1 {
		s.Nodes = r.topology.IDs(r.topology.Served[amf])
	}
	return s
}

func (r *Runner) connectNamf(ctx context.Context) error {
	receiver, err := namf.Listen(r.opts.Callback)
	if err != nil {
		return input.Mistake(err.Error(), "")
	}
	r.closers = append(r.closers, receiver.Close)
	r.opts.Client.Timeout = r.opts.Timeout
	for amf, root := range r.opts.SBIs {
		client, err := namf.NewClient(root, r.opts.Client)
		if err != nil {
			return input.About("--sbi", err)
		}
		r.closers = append(r.closers, func() error { client.Close(); return nil })
		if err := r.checkOwner(ctx, amf, client); err != nil {
			return err
		}
		if err := r.subscribe(ctx, amf, client, receiver); err != nil {
			r.addFinding("AMF %s gives no subscription, so its notifications are not measured: %v", r.topology.AMFs[amf], err)
		}
	}
	return nil
}

func (r *Runner) checkOwner(ctx context.Context, amf int, client *namf.Client) error {
	own, err := client.IsPwsim(ctx)
	if err != nil {
		return fmt.Errorf("AMF %s: %w", r.topology.AMFs[amf], err)
	}
	p := r.peers[amf]
	p.service, p.guarded = client, !own && !r.opts.AllowRealAlerts
	if !p.guarded || r.generator == nil {
		return nil
	}
	first, err := r.generator.Submissions(0, false, 0)
	if len(first) > 0 {
		err = cbcf.CheckSafe(first[0].Transfer)
	}
	return input.About("AMF "+r.topology.AMFs[amf], err)
}

func (r *Runner) subscribe(ctx context.Context, amf int, client *namf.Client, receiver *namf.Receiver) error {
	if err := receiver.ReachableFrom(client.Root()); err != nil {
		return err
	}
	s, name := r.subscription(amf), r.topology.AMFs[amf]
	s.Callback = receiver.Route(func(n namf.Notification, err error) {
		if err != nil {
			r.addFinding("AMF %s sent a notification that cannot be read: %v", name, err)
		} else {
			r.notified(amf, n)
		}
	})
	// An interrupted request could leave a subscription whose id nobody knows.
	ctx = context.WithoutCancel(ctx)
	id, err := client.Subscribe(ctx, s)
	if id == "" {
		return err
	}
	r.peers[amf].subscribed = true
	r.closers = append(r.closers, func() error {
		if err := client.Unsubscribe(ctx, id); err != nil && namf.KindOf(err) != namf.NonStandard {
			return fmt.Errorf("AMF %s may still hold subscription %.80q: %w", name, id, err)
		}
		return nil
	})
	return nil
}
