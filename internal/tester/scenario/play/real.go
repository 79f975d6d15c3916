package play

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

const (
	// setupTime leaves room for one unanswered NG Setup to be explained.
	setupTime = 8 * time.Second
	// The network has settled after this long without a message.
	ownQuiet, outsideQuiet = 40 * time.Millisecond, 250 * time.Millisecond
)

// live runs a fleet, AMFs and a CBCF over sockets. Their goroutines only post to
// the inbox; the loop does the rest.
type live struct {
	*run
	inbox
	epoch   time.Time
	servers []io.Closer
	fleet   *ran.Fleet
	centre  *cbcf.Centre
	// early keeps what the nodes say before time 0 is known.
	early        []ran.Event
	stopTimeline func()
	// sent is the warnings that went to outside AMFs.
	sent       []sentWarning
	deliveries deliveries
}

func startReal(ctx context.Context, r *run) (_ world, err error) {
	l := &live{run: r, inbox: newInbox(), deliveries: newDeliveries(), epoch: time.Now(), stopTimeline: func() {}}
	defer func() {
		if err != nil {
			err = errors.Join(err, l.close())
		}
	}()
	network, centre := ran.Network{AMFs: slices.Clone(r.Network.AMFs), Nodes: r.Network.Nodes}, cbcf.Options{Config: r.CBCF}
	if err := l.findAMFs(network.AMFs, &centre); err != nil {
		return nil, err
	}
	if err := l.startFleet(ctx, network); err != nil {
		return nil, err
	}
	// The CBCF comes last, so that it does not hear of the nodes' start. Its clock
	// is the loop's so far, which is set back once it has subscribed.
	centre.Epoch = l.epoch
	centre.OnEvent = func(e cbcf.Event) {
		l.post(true, func() {
			if l.foreignToCBCF(e) {
				return
			}
			e.At -= l.epoch.Sub(centre.Epoch)
			l.fromCBCF(e)
			l.follow(e)
		})
	}
	if l.centre, err = cbcf.Start(ctx, centre); err != nil {
		return nil, err
	}
	l.epoch, r.now = time.Now(), 0
	r.begin(l.epoch)
	for i := range l.early {
		if e := &l.early[i]; e.Kind != ran.EventN2 {
			r.fromNode(e)
		} else if !e.Sent {
			l.fromLink(e) // an AMF may greet a new node with a warning
		}
	}
	r.forgetStart()
	if r.timeline != nil {
		l.stopTimeline = r.timeline.Follow()
	}
	if r.opts.OnStart != nil {
		r.opts.OnStart(l.fleet, l.centre)
	}
	return l, nil
}

// outside is the zero Outside for the embedded AMFs.
func (l *live) outside() Outside {
	if l.opts.Outside == nil {
		return Outside{}
	}
	return *l.opts.Outside
}

func (l *live) startFleet(ctx context.Context, network ran.Network) (err error) {
	outer := l.opts.Fleet
	opts := outer
	opts.Events |= l.kinds() | ran.EventN2
	opts.OnEvent = func(e ran.Event) {
		if e.Kind&outer.Events != 0 {
			outer.OnEvent(e)
		}
		l.post(e.Kind&(ran.EventN2|ran.EventLink) != 0, func() { l.fromFleet(&e) })
	}
	if l.fleet, err = ran.Start(network, opts); err != nil {
		return input.Mistake(err.Error(), "")
	}
	up, cancel := context.WithTimeout(ctx, setupTime+time.Duration(len(network.Nodes))*time.Millisecond)
	defer cancel()
	err = l.fleet.WaitUp(up)
	if interrupted := l.settle(ctx); err == nil || interrupted != nil {
		return interrupted
	}
	if ctx.Err() != nil {
		return errInterrupted
	}
	for _, e := range slices.Backward(l.early) {
		if e.Kind == ran.EventLink && e.Link == ran.LinkDown {
			return fmt.Errorf("%s has no link to %s: %s. %s", e.Node, l.party(e.AMF), e.Reason, e.Detail)
		}
	}
	return err
}

func (l *live) fromFleet(e *ran.Event) {
	switch {
	case l.foreignToNodes(e):
	case l.result.Epoch.IsZero():
		l.early = append(l.early, *e)
	case e.Kind == ran.EventN2 || e.Kind == ran.EventNotice && e.Reason == ran.NoticeLost:
		l.fromLink(e)
	default:
		if e.Kind == ran.EventRestart && l.result.Triggered && !l.CBCF.NoReload && len(l.sent) > 0 {
			l.deliveries.unreloaded = true
		}
		l.fromNode(e)
	}
}

func (l *live) runUntil(ctx context.Context, t time.Duration) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		posted, err := l.take()
		if err != nil {
			return err
		}
		l.now = time.Since(l.epoch)
		for _, do := range posted {
			do()
		}
		for l.queue.next() <= l.now {
			l.queue.doNext()
		}
		if l.now >= t {
			return nil
		}
		timer.Reset(min(t, l.queue.next()) - l.now)
		select {
		case <-timer.C:
		case <-l.arrival:
		case <-ctx.Done():
			return errInterrupted
		}
	}
}

func (l *live) settle(ctx context.Context) error {
	quiet := ownQuiet
	if l.opts.Outside != nil {
		quiet = outsideQuiet
	}
	for limit := l.now + 20*quiet; l.now < limit; {
		if len(l.deliveries.open) > 0 {
			l.busy = time.Now() // an AMF or a trigger is still at work
		}
		if err := l.runUntil(ctx, l.busy.Sub(l.epoch)+quiet); err != nil {
			return err
		}
		if l.now >= l.busy.Sub(l.epoch)+quiet && len(l.deliveries.open) == 0 {
			break
		}
	}
	return nil
}

func (l *live) submit(requests scenario.Requests) error {
	for _, request := range requests {
		order, err := request.Order()
		if err != nil {
			return err
		}
		if _, isCancel := order.Message.(*warning.Cancel); l.result.Halted && (!isCancel || order.Raw != nil) {
			l.deliveries.doubt = WhyHalted
			continue
		}
		via := l.withoutDown(request.Via, order)
		if len(via.AMFs) == 0 {
			continue
		}
		if _, isWarning := order.Message.(*warning.Request); isWarning && order.Raw == nil && l.opts.Outside != nil {
			l.sent = append(l.sent, sentWarning{order, request.Via})
		}
		id, err := l.centre.Submit(order, via)
		if err != nil {
			return err
		}
		l.deliveries.open[id], l.deliveries.failover[id] = true, via.Failover
		l.deliveries.steps[id] = len(l.ranAt) - 1
	}
	return nil
}

func (l *live) apply(f scenario.NodeFault) error { return l.fleet.Apply(f.Node, f.Fault) }

func (l *live) inspect(node string, read func(*ran.Node)) {
	_ = l.fleet.Inspect(node, read) // the scenario's names are checked
}

func (l *live) close() (err error) {
	l.shut()
	l.stopTimeline()
	if l.centre != nil {
		err = errors.Join(l.withdraw(), l.centre.Close())
	}
	if l.fleet != nil {
		err = errors.Join(err, l.fleet.Close())
	}
	for _, server := range l.servers {
		err = errors.Join(err, server.Close())
	}
	return err
}
