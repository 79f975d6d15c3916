// Package load puts a fleet's load on AMFs and MMEs, and accounts for every message.
// As in package ran, a name with AMF in it stands for either. This package is
// the part that does I/O and reads the clock. Package workload says what to send
// and when, ledger counts what arrives, and report judges the result.
//
// The pacing is open-loop: an operation starts when the plan says, whatever
// became of the earlier ones, and its latencies count from that time. A slow
// AMF therefore cannot slow the test down and so hide its own delays.
package load

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/corelink"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// Runner makes one run: New, Start, Run, Close. Progress, LatencyPoints and its
// prometheus.Collector methods may be called at any time, from any goroutine.
type Runner struct {
	opts      Options
	about     report.Run
	network   ran.Network
	topology  *workload.Topology
	generator *workload.Generator // nil unless the workload is warnings
	observer  *ledger.Observer    // nil unless the workload is observe
	peers     []peer
	receiver  *namf.Receiver // nil unless an AMF is reached over HTTP

	fleet *ran.Fleet
	// abort ends the workload with a reason.
	abort context.CancelCauseFunc
	// sending counts the goroutines that send requests.
	sending sync.WaitGroup

	mu     sync.Mutex
	epoch  time.Time
	ledger *ledger.Ledger
	links  links
	// unseen is what the run should see and cannot.
	unseen report.Findings
	// lastHeard is when an AMF last relayed or notified anything.
	lastHeard time.Duration
	// droppedBefore is the packets that the process had dropped before the run.
	droppedBefore uint64
	// rate is 0 until the workload begins.
	rate float64
	// issued counts the operations so far, and unanswered the requests under way.
	issued, unanswered int
	// faultNode is the node that a fault is being applied to, or -1. faultDue is
	// the intended time of that fault.
	faultNode int32
	faultDue  time.Duration
	// observed is set once observing has begun, and closed once nothing is measured any more.
	observed, closed bool
}

// New checks the run against its network and this machine's limits, and sends
// nothing. Its error is an *input.Error.
func New(opts Options) (*Runner, error) {
	opts.Shard.Count = max(opts.Shard.Count, 1)
	if err := opts.validate(); err != nil {
		return nil, err
	}
	if opts.Target == workload.TargetNodes && opts.OnlySBc() {
		opts.Target = workload.TargetTAIs
	}
	r, roads := &Runner{opts: opts, faultNode: -1}, opts.roads()
	var accounts []ledger.Peer
	for i, amf := range opts.Network.AMFs {
		p := peer{Peer: ledger.Peer{Name: amf.Name, Protocol: corelink.Protocol(amf.MME)}, road: roads[i], setup: report.NGSetup}
		if amf.MME {
			p.setup = report.S1Setup
		}
		r.peers, accounts = append(r.peers, p), append(accounts, p.Peer)
	}
	r.about = report.Run{
		ID: opts.ID, Workload: string(opts.Workload), Nodes: len(opts.Network.Nodes), AMFs: len(opts.Network.AMFs),
		MMEs: opts.countMMEs(), Shards: opts.Shard.Count, Settings: opts.Settings(),
	}
	r.about.Network, r.about.Cells = workload.Digest(opts.Network)
	if opts.Embedded != nil {
		opts.Embedded.describe(r.about.Settings)
	}
	var err error
	if r.network, err = opts.Shard.Apply(opts.Network); err != nil {
		return nil, err
	}
	r.opts.Network = ran.Network{} // frees the other shards' nodes
	r.network.Nodes = opts.Prepare(r.network.Nodes)
	if r.topology, err = workload.NewTopology(r.network); err != nil {
		return nil, input.About("the network", err)
	}
	if opts.Workload == workload.Warnings {
		if r.generator, err = workload.NewGenerator(&r.opts.Plan, r.topology, opts.Shard, roads...); err != nil {
			return nil, err
		}
	}
	r.ledger = ledger.New(accounts, opts.Late, opts.Timeout)
	r.links = newLinks(r.topology)
	if opts.Workload == workload.Observe {
		r.observer = ledger.NewObserver(r.ledger, r.topology)
	} else if opts.Match == cbcf.MatchOrder {
		r.ledger.MatchInOrder()
	}
	return r, r.checkLimits(descriptorLimit())
}

// Events is the kinds that the fleet must pass to Event.
const Events = ran.EventLink | ran.EventN2 | ran.EventError

// Start connects to the AMFs and starts the nodes, whose options must pass Events to
// Event. Call Close even after an error.
func (r *Runner) Start(ctx context.Context, opts ran.Options) (*ran.Fleet, error) {
	if err := r.connectAMFs(ctx); err != nil {
		return nil, err
	}
	// The first events wait at the lock until the ledger is ready for them.
	r.mu.Lock()
	defer r.mu.Unlock()
	for amf, nodes := range r.topology.Served {
		for _, node := range nodes {
			// This is when ran.Options.Ramp lets the node dial. All links share one
			// deadline, as the ledger needs deadlines in order.
			at := time.Duration(float64(r.opts.Ramp) * float64(node) / float64(len(r.network.Nodes)))
			r.ledger.ExpectProcedure(&ledger.Procedure{Link: ledger.LinkID{Node: node, AMF: amf}, Kind: report.Setups, Intended: at, Deadline: r.opts.Ramp + r.opts.SetupTimeout})
		}
	}
	opts.Ramp, r.droppedBefore = r.opts.Ramp, transport.Dropped()
	fleet, err := ran.Start(r.network, opts)
	if err != nil {
		return nil, input.Mistake(err.Error(), "")
	}
	r.fleet, r.epoch = fleet, fleet.Epoch()
	return fleet, nil
}

// Close stops the nodes, unsubscribes, and stops the embedded AMFs.
func (r *Runner) Close() (err error) {
	r.locked(func() { r.closed = true })
	if r.fleet != nil {
		err = r.fleet.Close()
	}
	return errors.Join(err, r.disconnectAMFs())
}

// lock also tells the ledger the time, so that whoever runs first after a pause
// makes it known.
func (r *Runner) lock() {
	r.mu.Lock()
	if r.fleet != nil {
		r.ledger.Advance(r.now())
	}
}

func (r *Runner) locked(do func()) {
	r.lock()
	defer r.mu.Unlock()
	do()
}

func (r *Runner) now() time.Duration { return time.Since(r.epoch) }

func (r *Runner) addFinding(format string, args ...any) {
	r.locked(func() { r.ledger.AddFinding(fmt.Sprintf(format, args...), "") })
}

// cannotSee notes something that the verdict needs, and that the run has no way to see.
func (r *Runner) cannotSee(format string, args ...any) {
	r.locked(func() { r.unseen.Add(fmt.Sprintf(format, args...), 1) })
}
