package play

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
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
	servers []*amf.Server
	fleet   *ran.Fleet
	centre  *cbcf.Centre
	// early keeps what the nodes say before time 0 is known.
	early        []ran.Event
	stopTimeline func()
	// sent is the warnings that went to outside AMFs.
	sent []cbcf.Warning
}

func startReal(ctx context.Context, r *run) (_ world, err error) {
	l := &live{run: r, inbox: newInbox(), epoch: time.Now(), stopTimeline: func() {}}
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
			e.At -= l.epoch.Sub(centre.Epoch)
			l.fromCBCF(e)
		})
	}
	if l.centre, err = cbcf.Start(ctx, centre); err != nil {
		return nil, err
	}
	l.epoch, r.now = time.Now(), 0
	r.begin(l.epoch)
	for i := range l.early {
		r.fromNode(&l.early[i])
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

// findAMFs starts the embedded AMFs or takes the user's, and fills in where they are.
func (l *live) findAMFs(amfs []ran.AMF, centre *cbcf.Options) error {
	outside := l.opts.Outside
	if outside != nil {
		centre.Client, centre.Callback, centre.AllowRealAlerts = outside.Client, outside.Callback, outside.AllowRealAlerts
		if centre.Timeout == 0 {
			centre.Timeout = outside.Client.Timeout
		}
	}
	for i := range amfs {
		peer := cbcf.Peer{Name: amfs[i].Name}
		if outside != nil {
			amfs[i].Address, peer.URL = outside.N2[i], outside.SBI[i]
		} else {
			server, err := amf.Start(amf.Options{
				Config: l.amfConfig(i), N2: []string{"sctp+udp://127.0.0.1:0"}, Intercept: l.intercept(i),
				InterceptClose: func(node cells.NodeID, end func()) {
					l.post(true, func() { l.closeAfter(direction{l.tallies.names[node], i, false}, end) })
				},
			})
			if err != nil {
				return err
			}
			l.servers, amfs[i].Address, peer.Embedded = append(l.servers, server), server.N2()[0], server
		}
		centre.AMFs = append(centre.AMFs, peer)
	}
	return nil
}

func (l *live) intercept(index int) amf.Interceptor {
	return func(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		l.post(true, func() {
			l.carry(direction{l.tallies.names[node], index, toNode}, pdu, func() bool { return !l.links.down[index] }, func() {
				l.busy = time.Now()
				deliver(node, pdu)
			})
		})
	}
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
	// WaitUp needs the loop to run meanwhile, as it carries NG Setup.
	up, cancel := context.WithTimeout(ctx, setupTime+time.Duration(len(network.Nodes))*time.Millisecond)
	defer cancel()
	waited := make(chan error, 1)
	go func() { waited <- l.fleet.WaitUp(up) }()
	for len(waited) == 0 && err == nil {
		err = l.runUntil(ctx, l.now+5*time.Millisecond)
	}
	if err != nil {
		return err
	}
	if err = <-waited; err == nil {
		return l.settle(ctx)
	}
	for _, e := range slices.Backward(l.early) {
		if e.Kind == ran.EventLink && e.Link == ran.LinkDown {
			return fmt.Errorf("%s has no link to AMF %s: %s. %s", e.Node, e.AMF, e.Reason, e.Detail)
		}
	}
	return err
}

func (l *live) fromFleet(e *ran.Event) {
	switch {
	case l.result.Epoch.IsZero():
		l.early = append(l.early, *e)
	case e.Kind != ran.EventN2:
		l.fromNode(e)
	case l.opts.Outside != nil:
		// There is no looking into an outside AMF, so N2 is seen from the node's end.
		l.arrived(n2Message(l.now, e.Node, e.AMF, !e.Sent), e.PDU)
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
		if err := l.runUntil(ctx, l.busy.Sub(l.epoch)+quiet); err != nil {
			return err
		}
		if l.now >= l.busy.Sub(l.epoch)+quiet {
			break
		}
	}
	return nil
}

func (l *live) submit(request scenario.Request) error {
	if w, ok := request.Request.(cbcf.Warning); ok && l.opts.Outside != nil {
		l.sent = append(l.sent, w)
	}
	_, err := l.centre.Submit(request, request.Via)
	return err
}

func (l *live) apply(f scenario.NodeFault) error { return l.fleet.Apply(f.Node, f.Fault) }

func (l *live) setAMF(index int, up bool) error {
	l.busy = time.Now()
	if up {
		return l.servers[index].Restart()
	}
	l.servers[index].Kill()
	return nil
}

func (l *live) inspect(node string, read func(*ran.Node)) {
	_ = l.fleet.Inspect(node, read) // the scenario's names are checked
}

// withdraw cancels what is left behind an outside AMF, which may have passed a
// warning on to nodes that outlive the run.
func (l *live) withdraw() (err error) {
	for _, left := range l.centre.Live() {
		for _, w := range l.sent {
			if w.Key == left.Message.Key {
				err = errors.Join(err, l.centre.Do(context.Background(), cbcf.Cancel{Key: w.Key, Area: w.Area, Target: w.Target}, cbcf.Via{}))
			}
		}
	}
	return err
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
