package cbcf

import (
	"cmp"
	"container/list"
	"errors"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Never is the wake time of a Core with nothing to do.
const Never = timeq.Never

// TransferID names the transfer of one order to one AMF.
type TransferID uint64

// Host does a Core's I/O. An AMF is known by its position in the list given to
// NewCore.
type Host interface {
	// Transfer starts a transfer, and must neither block nor call the Core. Later
	// the host calls Answered, or lets the Core's timeout pass.
	Transfer(id TransferID, amf int, o Order)
}

// AMF is one of a Core's AMFs.
type AMF struct {
	Name string
	// Own marks an AMF that is known to be pwsim's; see CheckSafe.
	Own bool
	// MME marks a peer of eNBs. Requests and reloads for other nodes pass it by.
	MME bool
	// role is set by a Centre.
	role string
	// unasked is set by a Centre while the AMF has not answered whose it is.
	unasked bool
	// trigger is set by a Centre if the AMF is reached by one.
	trigger *Trigger
	// silent is set from a transfer that timed out until the AMF is heard again.
	silent bool
	// absent is set from a user's request that did not reach the AMF, or may not have,
	// until the AMF is heard again. Only a paced Core sets it.
	absent    bool
	refreshes refreshPlan
	// current is the user's request that the AMF is working on, and queue those
	// that follow it. Only a paced Core has them.
	current *attempt
	queue   []*attempt
}

// Config is how a CBCF behaves. The zero value gives the defaults.
type Config struct {
	// AllowRealAlerts lifts CheckSafe.
	AllowRealAlerts bool
	// NoReload leaves restarted cells empty.
	NoReload bool
	// RestartWindow is how long a cell's second Restart Indication counts as a
	// copy of the first, unless a Failure Indication comes between. 0 is
	// DefaultRestartWindow; with a negative one, none is a copy.
	RestartWindow time.Duration
	// Timeout is how long an AMF may take to answer; DefaultTimeout if 0.
	Timeout time.Duration
	// OnEvent must not call the Core.
	OnEvent func(Event)
}

// DefaultTimeout is how long a core may take to answer, on any protocol.
const DefaultTimeout = namf.DefaultTimeout

// DefaultRestartWindow is a choice: TS 23.007 15A.1 names no time.
const DefaultRestartWindow = 5 * time.Second

// The bounds of a Core's tables. Reaching one causes an error or an event.
const (
	maxOpen  = 1 << 18
	maxDebts = 1 << 18
	maxLive  = 4096
	maxStops = 256
	maxCells = 1 << 20
)

// Core is a CBCF without I/O. Its methods take the time as an offset from the
// start of the run, which must never decrease. The same calls always have the
// same effects, in the same order. It is not safe for concurrent use.
type Core struct {
	config Config
	amfs   []AMF
	host   Host
	// paced is set by a Centre, whose transfers take time and may pass each other.
	// Any other host must deliver them in the order in which it gets them.
	paced bool

	lastRequest  RequestID
	lastTransfer TransferID
	// open holds the transfers without an answer, oldest first.
	open list.List
	byID map[TransferID]*list.Element
	// updates is those whose cancels wait.
	updates []update

	// live is the warnings that a restarted cell may need, oldest first.
	live        []*liveWarning
	lastWarning uint64
	debts       debts
	// lastCancel is when this CBCF last cancelled each key.
	lastCancel map[dedupe.Key]time.Duration
	// restarted is when each cell last restarted, and failed the cells that are
	// known to be out.
	restarted map[cells.CGI]time.Duration
	failed    set[cells.CGI]
}

// NewCore returns a CBCF with no warnings.
func NewCore(amfs []AMF, config Config, host Host) (*Core, error) {
	switch {
	case len(amfs) == 0:
		return nil, errors.New("a CBCF needs an AMF")
	case config.Timeout < 0:
		return nil, errors.New("the timeout cannot be negative")
	}
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	config.RestartWindow = cmp.Or(config.RestartWindow, DefaultRestartWindow)
	return &Core{
		config: config, amfs: slices.Clone(amfs), host: host, byID: map[TransferID]*list.Element{}, lastCancel: map[dedupe.Key]time.Duration{},
		restarted: map[cells.CGI]time.Duration{}, failed: map[cells.CGI]bool{},
	}, nil
}

// NextWake is when Advance next needs calling, or Never. Any other method may
// change it.
func (c *Core) NextWake() time.Duration {
	wake := Never
	if e := c.open.Front(); e != nil {
		wake = e.Value.(*attempt).deadline
	}
	if later := c.debts.later; len(later) > 0 {
		wake = min(wake, later[0].due)
	}
	for _, w := range c.live {
		wake = min(wake, w.end)
	}
	return wake
}

// Advance does all that is due up to and including now. The other methods that
// take a time do this first.
func (c *Core) Advance(now time.Duration) {
	for e := c.open.Front(); e != nil && e.Value.(*attempt).deadline <= now; e = c.open.Front() {
		c.conclude(now, e, Receipt{}, silence(c.config.Timeout))
	}
	c.end(now, EndRanOut, func(w *liveWarning) bool { return w.end <= now })
	c.dispatch(now)
}
