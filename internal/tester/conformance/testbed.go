package conformance

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// The suite's nodes, by name. All but farGNB are in the first TAC.
const (
	firstGNB  = "gnb-1"
	secondGNB = "gnb-2"
	farGNB    = "gnb-3" // only with a second TAC
	ngENB     = "ng-enb"
)

const (
	monthlyTest dedupe.MessageID = 4380
	// The shortest si-Periodicity, and a time in which a cell gets through all of
	// the suite's warnings at that pace.
	siPeriodicity = 80 * time.Millisecond
	airTime       = 64 * siPeriodicity
)

// testbed is one AMF between the suite's CBCF and nodes.
type testbed struct {
	name    string
	opts    Options
	network ran.Network
	ids     map[string]cells.NodeID
	client  *namf.Client
	fleet   *ran.Fleet
	seen    observations

	callback, subscription string
	works                  map[ability]bool
	serial                 dedupe.Serial
	// sent is the warnings to cancel at the end.
	sent []cbcf.Warning
}

func newTestbed(amf AMF, opts Options, receiver *namf.Receiver) (*testbed, error) {
	b := &testbed{
		name: cmp.Or(amf.Name, amf.N2), opts: opts, ids: map[string]cells.NodeID{}, works: map[ability]bool{},
		// An AMF or a node may remember the keys of an earlier run.
		serial: dedupe.Serial(0x4000 | rand.N(0x3f00)),
	}
	address, err := transport.ParseAddress(ngap.Protocol, amf.N2)
	if err != nil {
		return nil, err
	}
	if b.client, err = namf.NewClient(amf.SBI, opts.Client); err != nil {
		return nil, err
	}
	b.callback = receiver.Route(b.seen.notified)
	return b, cmp.Or(transport.Check(address), receiver.ReachableFrom(b.client.Root()), b.plan(amf.N2))
}

func (b *testbed) plan(address string) error {
	settings := ran.DefaultSettings()
	settings.RestartAtStart, settings.SetupTimeout, settings.SIPeriodicity = false, b.opts.Timeout, siPeriodicity
	// One attempt: a link that comes and goes would blur the findings.
	settings.RetryMin, settings.RetryMax = time.Hour, time.Hour
	b.network.AMFs = []ran.AMF{{Name: b.name, Address: address}}
	for i, name := range []string{firstGNB, secondGNB, farGNB, ngENB} {
		id, tac := cells.NodeID{PLMN: b.opts.PLMN, Bits: 24, ID: b.opts.FirstID + uint32(i)}, b.opts.TACs[0]
		switch name {
		case ngENB:
			id.RAT, id.Bits = cells.EUTRA, 20
		case farGNB:
			other := slices.IndexFunc(b.opts.TACs, func(t cells.TAC) bool { return t != tac })
			if other < 0 {
				continue
			}
			tac = b.opts.TACs[other]
		}
		node := ran.NodeConfig{Name: name, ID: id, Slices: b.opts.Slices, Settings: settings, Cells: []cells.Cell{{ID: 1, TAC: tac}, {ID: 2, TAC: tac}}}
		if err := node.Validate(); err != nil {
			return err
		}
		b.ids[name], b.network.Nodes = id, append(b.network.Nodes, node)
	}
	return nil
}

func (b *testbed) start() (err error) {
	theirs := b.opts.Fleet
	b.fleet, err = ran.Start(b.network, ran.Options{
		Events: theirs.Events | ran.EventN2 | ran.EventLink | ran.EventBroadcast, Notice: theirs.Notice,
		OnEvent: func(e ran.Event) {
			b.seen.event(e)
			if e.Kind&theirs.Events != 0 && theirs.OnEvent != nil {
				theirs.OnEvent(e)
			}
		},
	})
	return err
}

// close tidies up as far as the AMF lets it. A warning that stays behind is in
// no cell but the suite's, which end here.
func (b *testbed) close(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*b.opts.Timeout)
	defer cancel()
	if b.subscription != "" {
		_ = b.client.Unsubscribe(ctx, b.subscription) // the run was cut short, or a check has reported it
	}
	for _, w := range b.sent {
		if _, err := b.send(ctx, cancelOf(w)); err != nil {
			break
		}
	}
	b.client.Close()
	return b.fleet.Close()
}

func (b *testbed) tai() cells.TAI { return cells.TAI{PLMN: b.opts.PLMN, TAC: b.opts.TACs[0]} }

// unservedTAI has a TAC just below the reserved 0xfffffe (TS 23.003 19.4.2.3).
func (b *testbed) unservedTAI() cells.TAI {
	tac := cells.TAC(0xfffffd)
	for slices.Contains(b.opts.TACs, tac) {
		tac--
	}
	return cells.TAI{PLMN: b.opts.PLMN, TAC: tac}
}

func (b *testbed) nodes(names ...string) (t cbcf.Target) {
	for _, name := range names {
		t.Nodes = append(t.Nodes, b.ids[name])
	}
	return t
}

func (b *testbed) cellsOf(names ...string) (cgis []cells.CGI) {
	for _, name := range names {
		cgis = append(cgis, b.ids[name].CGI(1), b.ids[name].CGI(2))
	}
	return cgis
}

// warning returns a warning with a new key, for the cells of the first two gNBs.
func (b *testbed) warning(target cbcf.Target) cbcf.Warning {
	b.serial++
	return cbcf.Warning{
		Key: dedupe.Key{MessageID: monthlyTest, Serial: b.serial}, Text: "This is a test of the AMF. No action is needed.",
		Period: 10 * time.Minute, Broadcasts: 2, Concurrent: true, Target: target,
		Area: cells.Area{Form: cells.ByCell, Cells: b.cellsOf(firstGNB, secondGNB)},
	}
}

func cancelOf(w cbcf.Warning) cbcf.Cancel {
	return cbcf.Cancel{Key: w.Key, Area: w.Area, Target: w.Target}
}

// unasked is a warning for which the CBCF wants no responses.
type unasked struct{ cbcf.Warning }

func (u unasked) Order() (cbcf.Order, error) {
	o, err := u.Warning.Order()
	o.NoResponses = true
	return o, err
}

// exchange is a transfer and the AMF's answer.
type exchange struct {
	namf.Transfer
	result namf.TransferResult
	// nonStandard is why the answer, a success, is not the standard's.
	nonStandard error
}

// send is the suite's one way to the AMF's transfer operation.
func (b *testbed) send(ctx context.Context, req cbcf.Request) (x exchange, err error) {
	order, err := req.Order()
	if err = cmp.Or(err, order.CheckSafe()); err != nil {
		return x, err
	}
	if x.Transfer, err = cbcf.NamfTransfer(order); err != nil {
		return x, err
	}
	x.result, err = b.client.Transfer(ctx, x.Transfer)
	if finding.KindOf(err) == finding.NonStandard {
		x.nonStandard, err = err, nil
	}
	if err == nil || errors.Is(ctx.Err(), context.Canceled) {
		switch w := req.(type) {
		case cbcf.Warning:
			b.sent = append(b.sent, w)
		case unasked:
			b.sent = append(b.sent, w.Warning)
		}
	}
	return x, err
}

// await reports whether done became true within the timeout.
func (b *testbed) await(ctx context.Context, done func() bool) bool {
	return poll(ctx, b.opts.Timeout, done)
}

// settle gives what should not happen the time to happen.
func (b *testbed) settle(ctx context.Context) {
	poll(ctx, b.opts.Timeout/10, func() bool { return false })
}

func poll(ctx context.Context, patience time.Duration, done func() bool) bool {
	for deadline := time.Now().Add(patience); !done(); time.Sleep(2 * time.Millisecond) {
		if ctx.Err() != nil || time.Now().After(deadline) {
			return false
		}
	}
	return true
}
