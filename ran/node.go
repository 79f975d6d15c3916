package ran

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/scheduler"
)

// Never is the wake time of a node with nothing to do.
const Never = scheduler.Never

// Host does a Node's I/O. Its methods must neither block nor call the Node. An
// AMF is known by its position in the list given to NewNode.
type Host interface {
	// Dial opens an association. Later the host calls Connected or Disconnected.
	Dial(amf int)
	// Send queues one NGAP or S1AP message.
	Send(amf int, pdu []byte)
	// Hangup closes the association after what was sent, or gives up the dial.
	// The host tells the node nothing more about it.
	Hangup(amf int)
}

// NodeOptions is what the nodes of one run share.
type NodeOptions struct {
	// Epoch is the time that offset 0 stands for in events.
	Epoch time.Time
	// OnEvent gets the events whose kind is in Events. It must not call the Node.
	Events  Kinds
	OnEvent func(Event)
	// Counters may be nil.
	Counters *Counters
}

// Node is one gNB, ng-eNB or eNB. Its methods take the time as an offset from the
// start of the run, which must never decrease. It is not safe for concurrent use.
type Node struct {
	name     string
	slices   []cells.Slice
	settings *Settings
	opts     NodeOptions
	host     Host

	table    *cells.Table
	cells    []cell // by table index
	air      *scheduler.Scheduler
	warnings []*activeWarning // by Plan.ID; nil is a free place
	links    []link
	cores    coreSet // those that it has links to
	jitter   rand.PCG

	// startRestartsLeft is how many more links to each core get a Restart Indication
	// after their setup.
	startRestartsLeft [cores]int
	// off is set between a kill or shutdown and the next restart.
	off bool
	// reportsDue is the warnings that may be due a status report.
	reportsDue []*activeWarning
	// broadcastsNow is the number of broadcasts made at the current instant.
	broadcastsNow uint64
}

// cell is what a node knows of a cell besides its configuration and schedule.
type cell struct {
	memory  dedupe.Memory
	history history
	state   CellState
	// refuses is set while the cell takes no warnings.
	refuses bool
	// announced is set while the AMFs take the cell to have failed.
	announced bool
	// The cores for which an indication waits for a link.
	failurePending, restartPending coreSet
}

// NewNode returns a node that dials the named AMFs at time start. It does not
// look at config.AMFs; see Network.AMFsOf.
func NewNode(config NodeConfig, amfs []string, start time.Duration, host Host, opts NodeOptions) (*Node, error) {
	table, err := config.table()
	if err == nil && len(amfs) > AllAMFs {
		err = fmt.Errorf("a node connects to at most %d AMFs, not %d", AllAMFs, len(amfs))
	}
	if err == nil && opts.Events != 0 && opts.OnEvent == nil {
		err = errors.New("events are selected, but OnEvent is nil")
	}
	if err != nil {
		return nil, fmt.Errorf("node %q: %w", config.Name, err)
	}
	if opts.Counters == nil {
		opts.Counters = &Counters{}
	}
	s := config.settings()
	n := &Node{
		name: config.Name, slices: config.Slices, settings: s, opts: opts, host: host, table: table,
		cells: make([]cell, len(config.Cells)),
		air:   scheduler.New(len(config.Cells), s.SIPeriodicity, s.MaxWarnings),
		links: make([]link, len(amfs)),
	}
	for i, name := range amfs {
		c := coreOf(config.ID.ENB || slices.Contains(config.MMEs, name))
		n.links[i], n.cores = newLink(i, name, c, opts.Counters, start), n.cores|c.set()
	}
	// Seeding by name spreads a fleet's retries, and repeats in a virtual run.
	seed := fnv.New64a()
	_, _ = seed.Write([]byte(n.name)) // a hash never fails
	n.jitter.Seed(seed.Sum64(), uint64(config.ID.ID))
	if s.RestartAtStart {
		n.restartAfterSetup(s.IndicationAMFs)
	}
	return n, nil
}

// Name returns the node's name.
func (n *Node) Name() string { return n.name }

// ID returns the node's Global RAN Node ID or Global eNB ID.
func (n *Node) ID() cells.NodeID { return n.table.Node() }

// NextWake is when Advance next needs calling, or Never. Any other method may
// change it.
func (n *Node) NextWake() time.Duration {
	wake := n.air.Next()
	for i := range n.links {
		wake = min(wake, n.links[i].wake, n.links[i].nextArrival())
	}
	return wake
}

// Advance does all that is due up to and including now. The other methods that
// take a time do this first, so a broadcast due at the instant of a cancel is made.
func (n *Node) Advance(now time.Duration) {
	n.broadcastDue(now)
	for i := range n.links {
		l := &n.links[i]
		n.releaseDue(now, l)
		if l.wake <= now {
			n.wakeLink(now, l)
		}
	}
}
