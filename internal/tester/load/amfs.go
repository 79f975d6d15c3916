package load

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// peer is one AMF, as the run sees it in its role of CBCF.
type peer struct {
	client cbcf.Client // nil if the run has no way to ask the AMF for anything
	server *amf.Server // nil unless the AMF is embedded
	// foreign is set if real phones may be behind the AMF, and testsOnly if every
	// order must then be checked.
	foreign, testsOnly bool
	// subscribed stays set if the AMF forgets the subscription, so that the missing
	// notifications count as lost.
	subscribed bool
	// ownName is what the AMF called itself in NG Setup.
	ownName string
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
		if len(r.opts.SBIs) > 0 {
			r.addFinding("--sbi has no effect on --workload %s", r.opts.Workload)
		}
		return nil
	case r.opts.Trigger != nil:
		return r.openTrigger()
	case len(r.opts.SBIs) > 0:
		if err := r.openNamf(); err != nil {
			return err
		}
	case r.opts.Embedded == nil:
		r.cannotSee("without --sbi, nothing shows what the AMF does with the indications")
		return nil
	}
	for i := range r.peers {
		if err := r.checkOwner(ctx, i); err != nil {
			return err
		}
	}
	if err := r.checkReach(); err != nil {
		return err
	}
	for i := range r.peers {
		r.subscribe(ctx, i)
	}
	return nil
}

func (r *Runner) openNamf() (err error) {
	if r.receiver, err = namf.Listen(r.opts.Callback); err != nil {
		return input.Mistake(err.Error(), "")
	}
	r.opts.Client.Timeout, r.opts.Client.AllowRealAlerts = r.opts.Timeout, r.opts.AllowRealAlerts
	for i, root := range r.opts.SBIs {
		if r.peers[i].client, err = cbcf.NewNamfClient(root, r.opts.Client, r.receiver); err != nil {
			return input.About("--sbi", err)
		}
	}
	return nil
}

func (r *Runner) openTrigger() error {
	for i, name := range r.topology.AMFs {
		r.peers[i] = peer{client: r.opts.Trigger.Client(name), foreign: true}
	}
	r.addFinding("with a trigger, neither the content of requests nor the AMF's handling of responses is checked")
	return r.checkReach()
}

func (r *Runner) subscribe(ctx context.Context, i int) {
	name := r.topology.AMFs[i]
	if r.opts.Match == workload.MatchOrder {
		r.addFinding("responses are not measured, as --match order cannot tie them to requests")
		return
	}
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
		r.cannotSee("AMF %s gives no subscription, so its notifications are not measured: %v", name, err)
	}
}

// describeAMFs says which AMFs were tested. A trigger's command may hold a secret,
// so it is left out.
func (r *Runner) describeAMFs() (list []report.AMF) {
	for i, p := range r.peers {
		about := report.AMF{Name: r.network.AMFs[i].Name, OwnName: p.ownName, Address: r.network.AMFs[i].Address}
		switch {
		case p.server != nil:
			about.Address = "embedded"
		case r.opts.Triggered:
			about.Via = "a trigger"
		case p.client != nil:
			about.Via = p.client.String()
		}
		list = append(list, about)
	}
	return list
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
