package load

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// peer is one AMF or MME, as the run sees it in its role of CBCF or CBC.
type peer struct {
	ledger.Peer
	road workload.Road
	// setup is the latency of its NG Setup or S1 Setup.
	setup  report.Latency
	client cbcf.Client // nil if the run has no way to ask it for anything
	server server      // nil unless it is embedded
	// foreign is set if real phones may be behind the AMF, and testsOnly if every
	// order must then be checked.
	foreign, testsOnly bool
	// subscribed stays set if the AMF forgets the subscription, so that the missing
	// notifications count as lost.
	subscribed bool
	// ownName is what the AMF called itself in the setup.
	ownName string
}

// upstream names who answers the run's requests: the peer, or its PWS-IWF.
func (p *peer) upstream() string {
	if p.road == workload.ByIWF {
		return "the PWS-IWF of " + p.String()
	}
	return p.String()
}

// send is not cut short by Ctrl-C, or nobody would know whether a cancel is owed.
func (p *peer) send(o cbcf.Order) (cbcf.Receipt, error) {
	if err := o.CheckSafe(); err != nil && p.testsOnly {
		return cbcf.Receipt{}, err
	}
	return p.client.Send(context.Background(), o)
}

func (r *Runner) connectAMFs(ctx context.Context) error {
	if r.opts.Embedded != nil {
		r.network.AMFs = slices.Clone(r.network.AMFs)
		for i := range r.peers {
			if err := r.embed(i); err != nil {
				return fmt.Errorf("the embedded %s: %w", r.peers[i].Protocol.Words.Core, err)
			}
		}
	}
	switch {
	case r.generator == nil && !r.opts.Workload.SendsIndications():
		if len(r.opts.SBIs) > 0 {
			r.addFinding("--sbi has no effect on --workload %s", r.opts.Workload)
		}
		if len(r.opts.SBcs) > 0 {
			r.addFinding("--sbc has no effect on --workload %s", r.opts.Workload)
		}
		return nil
	case r.opts.Trigger != nil:
		return r.openTrigger()
	case r.opts.Embedded == nil:
		if err := r.openClients(); err != nil {
			return err
		}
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

// openClients gives the addresses of each road to its peers, in their order.
func (r *Runner) openClients() (err error) {
	if len(r.opts.SBIs) > 0 && !r.opts.NoResponses {
		if r.receiver, err = namf.Listen(r.opts.Callback); err != nil {
			return input.Mistake(err.Error(), "")
		}
	}
	r.opts.Client.Timeout, r.opts.Client.AllowRealAlerts = r.opts.Timeout, r.opts.AllowRealAlerts
	sbcs := map[workload.Road][]cbcf.SBcPeer{workload.BySBc: r.opts.sbcs(cbcf.MME), workload.ByIWF: r.opts.sbcs(cbcf.IWF)}
	used := map[workload.Road]int{}
	for i := range r.peers {
		p := &r.peers[i]
		switch at := used[p.road]; {
		case p.road == workload.ByNamf:
			p.client, err = cbcf.NewNamfClient(r.opts.SBIs[at], r.opts.Client, r.receiver)
			err = input.About("--sbi", err)
		case p.road.SBc():
			p.client, err = r.newSBcClient(sbcs[p.road][at])
			err = input.About("--sbc", err)
		case r.network.AMFs[i].MME:
			r.cannotSee("without --sbc, nothing shows what the MME does with the indications")
		default:
			r.cannotSee("without --sbi, nothing shows what the AMF does with the indications")
		}
		if used[p.road]++; err != nil {
			return err
		}
	}
	return nil
}

func (r *Runner) newSBcClient(to cbcf.SBcPeer) (cbcf.Client, error) {
	return cbcf.NewSBcClient(to, cbcf.SBcOptions{Timeout: r.opts.Timeout, Notice: func(text string) { r.addFinding("%s", text) }})
}

func (r *Runner) openTrigger() error {
	for i := range r.peers {
		p := &r.peers[i]
		p.client, p.foreign = r.opts.Trigger.Client(p.Name), true
	}
	r.addFinding("with a trigger, neither the content of requests nor the %s's handling of responses is checked", r.about.Core())
	return r.checkReach()
}

func (r *Runner) subscribe(ctx context.Context, i int) {
	p := &r.peers[i]
	switch {
	case p.client == nil:
		return
	case r.opts.NoResponses:
		r.addFinding("responses are not measured, as --no-responses asks for none")
		return
	case r.opts.Match == cbcf.MatchOrder:
		r.addFinding("responses are not measured, as --match order cannot tie them to requests")
		return
	}
	interest := cbcf.Interest{Responses: r.generator != nil, Indications: r.opts.Workload.SendsIndications()}
	if r.opts.Shard.Count > 1 {
		// Otherwise the AMF would notify every shard of every node.
		interest.Nodes = r.topology.IDs(i, r.topology.Served[i])
	}
	err := p.client.Subscribe(ctx, interest, func(n cbcf.Notification, err error) {
		if err != nil {
			r.notUnderstood(i, err)
		} else {
			r.notified(i, n)
		}
	})
	if p.subscribed = p.client.Subscribed(); err != nil {
		r.cannotSee("%s gives no subscription, so its notifications are not measured: %v", p.upstream(), err)
	}
}

// describeAMFs says which AMFs were tested. A trigger's command may hold a secret,
// so it is left out.
func (r *Runner) describeAMFs() (list []report.AMF) {
	for i, p := range r.peers {
		about := report.AMF{Name: p.Name, MME: r.network.AMFs[i].MME, OwnName: p.ownName, Address: r.network.AMFs[i].Address}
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
	for i := range r.peers {
		p := &r.peers[i]
		if p.client != nil {
			if err := p.client.Close(); err != nil {
				errs = errors.Join(errs, fmt.Errorf("%s %w", p.upstream(), err))
			}
		}
		if p.server != nil {
			errs = errors.Join(errs, p.server.Close())
		}
		p.client, p.server = nil, nil
	}
	if r.receiver != nil {
		errs = errors.Join(errs, r.receiver.Close())
	}
	r.receiver = nil
	return errs
}
