package load

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// Options is a load run.
type Options struct {
	Plan
	// Network is the whole of it; the run takes the Shard's part.
	Network ran.Network
	Shard   network.Shard
	// ID keeps the reports of like runs from being merged with each other.
	ID string

	// Embedded, if set, runs the network's AMFs in this process, whatever their addresses.
	Embedded *Embedded
	// SBIs is otherwise their API roots, in their order. Only warnings need them.
	SBIs            []string
	Client          namf.ClientOptions
	Callback        namf.Callback
	AllowRealAlerts bool

	// OnTrouble, if set, hears of errors and of links that go down unasked. It is
	// called like ran.Options.OnEvent.
	OnTrouble func(ran.Event)
}

// Runner makes one run: New, Start, Run, Close. Progress, Recent and its
// prometheus.Collector methods may be called at any time, from any goroutine.
type Runner struct {
	opts    Options
	about   report.Run
	network ran.Network
	roster  *roster
	writer  *writer // nil unless the workload is warnings
	peers   []*peer
	closers []func() error

	fleet *ran.Fleet
	// abort ends the workload with a reason.
	abort context.CancelCauseFunc
	// sending counts the goroutines that talk to Namf.
	sending sync.WaitGroup

	mu         sync.Mutex
	epoch      time.Time
	books      *books
	deliveries deliveries
	waits      waits
	up         map[link]bool
	// rate is 0 until the workload begins.
	rate float64
	// issued counts the operations so far, and unanswered the requests under way.
	issued, unanswered int
	// disturbed is the node that a fault is being applied to, or -1, and
	// disturbedAt when that was meant to be.
	disturbed   int32
	disturbedAt time.Duration
	// closed is set once nothing is measured any more.
	closed bool
}

// New checks the run against its network and this machine's limits, and sends
// nothing. Its error is an *input.Error.
func New(opts Options) (*Runner, error) {
	opts.Shard.Count = max(opts.Shard.Count, 1)
	if err := opts.validate(); err != nil {
		return nil, err
	}
	r := &Runner{opts: opts, up: map[link]bool{}, disturbed: -1}
	r.about = report.Run{
		ID: opts.ID, Workload: string(opts.Workload), Nodes: len(opts.Network.Nodes), AMFs: len(opts.Network.AMFs),
		Shards: opts.Shard.Count, Settings: opts.settings(),
	}
	r.about.Network, r.about.Cells = digest(opts.Network)
	if opts.Embedded != nil {
		opts.Embedded.describe(r.about.Settings)
	}
	var err error
	if r.network, err = opts.Shard.Apply(opts.Network); err != nil {
		return nil, err
	}
	r.opts.Network = ran.Network{} // frees the other shards' nodes
	r.network.Nodes = prepare(r.network.Nodes, &opts.Plan)
	if r.roster, err = newRoster(r.network); err != nil {
		return nil, input.About("the network", err)
	}
	if opts.Workload == Warnings {
		if r.writer, err = newWriter(&r.opts.Plan, r.roster, keys{opts.Shard.Index, opts.Shard.Count}); err != nil {
			return nil, err
		}
	}
	r.books = newBooks(r.roster.amfs, opts.Late)
	r.deliveries = deliveries{books: r.books, open: map[subject]*request{}}
	r.waits = waits{books: r.books, open: map[link][]*wait{}}
	return r, r.checkLimits(descriptorLimit())
}

func (o *Options) validate() error {
	if err := o.Validate(); err != nil {
		return err
	}
	amfs, sharded := len(o.Network.AMFs), o.Shard.Count > 1
	switch {
	case sharded && o.FindMax:
		return input.Mistake("--find-max cannot be sharded, as shards would not change their rates together", "run the shards at one fixed --rate after another")
	case sharded && o.Target != TargetNodes:
		return input.Mistake("--target "+string(o.Target)+" would reach the nodes of other shards", "use --target nodes")
	case o.Embedded != nil && len(o.SBIs) > 0:
		return input.Mistake("--sbi is given, but the AMF is embedded", "give the N2 address of that AMF with --amf")
	case o.Embedded != nil:
		return o.Embedded.validate(&o.Plan)
	case len(o.SBIs) == 0 && o.Workload == Warnings:
		return input.Mistake("warnings reach an AMF through Namf", "give its API root with --sbi, or use --workload setup, churn, restart or failure")
	case len(o.SBIs) > 0 && len(o.SBIs) != amfs:
		return input.Mistake(fmt.Sprintf("there are %d --sbi for %d AMFs", len(o.SBIs), amfs), "give one for each AMF, in the same order")
	}
	return nil
}

// Events is the kinds that the fleet must pass to Event.
const Events = ran.EventLink | ran.EventN2 | ran.EventError

// Start greets the AMFs and starts the nodes, whose options must pass Events to
// Event. Call Close even after an error.
func (r *Runner) Start(ctx context.Context, opts ran.Options) (*ran.Fleet, error) {
	if err := r.meetAMFs(ctx); err != nil {
		return nil, err
	}
	// The first events wait at the lock until the ledger is ready for them.
	r.mu.Lock()
	defer r.mu.Unlock()
	for amf, nodes := range r.roster.served {
		for _, node := range nodes {
			// As ran.Options.Ramp spreads them. The ramp's end stands in for each
			// link's own start in the deadline, which keeps the queue in order.
			at := time.Duration(float64(r.opts.Ramp) * float64(node) / float64(len(r.network.Nodes)))
			r.waits.expect(&wait{link: link{node, amf}, kind: report.Setups, intended: at, deadline: r.opts.Ramp + r.opts.SetupTimeout})
		}
	}
	opts.Ramp = r.opts.Ramp
	fleet, err := ran.Start(r.network, opts)
	if err != nil {
		return nil, input.Mistake(err.Error(), "")
	}
	r.fleet, r.epoch = fleet, fleet.Epoch()
	return fleet, nil
}

// Close stops the nodes, leaves the AMFs and stops the embedded ones.
func (r *Runner) Close() (err error) {
	r.locked(func() { r.closed = true })
	if r.fleet != nil {
		err = r.fleet.Close()
	}
	for i := len(r.closers) - 1; i >= 0; i-- {
		err = errors.Join(err, r.closers[i]())
	}
	r.closers = nil
	return err
}

func (r *Runner) locked(do func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	do()
}

func (r *Runner) now() time.Duration { return time.Since(r.epoch) }

func (r *Runner) find(format string, args ...any) {
	r.locked(func() { r.books.find(fmt.Sprintf(format, args...)) })
}
