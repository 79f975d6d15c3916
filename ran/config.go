package ran

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// Network is the nodes of a fleet and the AMFs they connect to.
type Network struct {
	AMFs  []AMF
	Nodes []NodeConfig
}

// AMF is a peer on N2, or an MME on S1. Wherever this package says AMF, an eNB
// has an MME.
type AMF struct {
	Name string
	// Address is sctp://host[:port], sctp+raw://host[:port] or sctp+udp://host[:port].
	Address string
	// MME marks a peer of eNBs. The others serve gNBs and ng-eNBs.
	MME bool
}

// NodeConfig describes one gNB, ng-eNB or eNB. Nodes may share their slices and
// Settings, which are only read.
type NodeConfig struct {
	Name   string
	ID     cells.NodeID
	Slices []cells.Slice
	Cells  []cells.Cell
	// AMFs names the node's AMFs, in order of preference. Nil means all
	// that serve its kind of node.
	AMFs []string
	// MMEs names the MMEs of an ng-eNB that is an eNB as well. Its cells then drop
	// duplicates across the two cores (TS 23.041 9.1.3.4.1).
	MMEs []string
	// Bind is the node's source IP address. If it is empty, the host chooses.
	Bind string
	// Settings may be nil, for DefaultSettings.
	Settings *Settings
}

// Settings is the behaviour that the standard leaves to a node. Start from
// DefaultSettings: a zero is a value here, not a default.
type Settings struct {
	// SIPeriodicity is the least time between two segments of one SIB type in
	// a cell: 80 ms, doubled up to 5.12 s.
	SIPeriodicity time.Duration
	// SegmentSize caps the content octets in one SIB. With 0, segments are as
	// large as an SI message allows.
	SegmentSize int
	// PrimarySends is how often an ETWS primary notification goes out.
	PrimarySends int
	// MaxWarnings is how many warnings a cell holds at once.
	MaxWarnings int
	// LateCopyWindow is how long after a warning's end a copy from another AMF
	// is still dropped. With 0 the node knows only running warnings, as in
	// plain TS 38.413.
	LateCopyWindow time.Duration
	// IndicationAMFs is how many AMFs get each Failure or Restart Indication.
	// AllAMFs sends to every one.
	IndicationAMFs int
	// RestartAtStart sends a Restart Indication after the node's first NG Setup.
	RestartAtStart bool
	// StatusReports is how many Report events a warning causes while it runs.
	StatusReports int
	// SetupTimeout is how long an NG Setup Request may stay unanswered.
	SetupTimeout time.Duration
	// RetryMin and RetryMax bound the back-off between attempts to connect.
	RetryMin, RetryMax time.Duration
}

// AllAMFs is the most AMFs that one node connects to.
const AllAMFs = dedupe.MaxAMFs

const (
	maxSlices   = 1024 // maxnoofSliceItems
	maxWarnings = 4096
	maxWait     = 24 * time.Hour
)

// DefaultSettings returns the settings of a node that names none.
func DefaultSettings() *Settings {
	radio := sib.DefaultRadio(cells.NR)
	return &Settings{
		SIPeriodicity:  radio.Periodicity,
		PrimarySends:   radio.PrimarySends,
		MaxWarnings:    64,
		LateCopyWindow: 10 * time.Second,
		IndicationAMFs: 2,
		RestartAtStart: true,
		SetupTimeout:   5 * time.Second,
		RetryMin:       500 * time.Millisecond,
		RetryMax:       10 * time.Second,
	}
}

var (
	defaultSettings = DefaultSettings()
	// TS 38.331 6.3.2, si-Periodicity: 8 to 512 frames of 10 ms.
	siPeriodicitiesMs = []time.Duration{80, 160, 320, 640, 1280, 2560, 5120}
)

// Validate reports the first setting that is out of range.
func (s *Settings) Validate() error {
	if s.SIPeriodicity%time.Millisecond != 0 || !slices.Contains(siPeriodicitiesMs, s.SIPeriodicity/time.Millisecond) {
		return fmt.Errorf("si-Periodicity is 80ms, 160ms, 320ms, 640ms, 1.28s, 2.56s or 5.12s, not %s", s.SIPeriodicity)
	}
	for _, err := range []error{
		within("the segment size", s.SegmentSize, 0, 9600),
		within("the number of primary sends", s.PrimarySends, 1, 65535),
		within("the number of warnings in a cell", s.MaxWarnings, 1, maxWarnings),
		within("the late-copy window", s.LateCopyWindow, 0, maxWait),
		within("the number of AMFs that get indications", s.IndicationAMFs, 1, AllAMFs),
		within("the number of status reports", s.StatusReports, 0, 65535),
		within("the NG Setup timeout", s.SetupTimeout, time.Millisecond, maxWait),
		within("the shortest retry wait", s.RetryMin, time.Millisecond, maxWait),
		within("the longest retry wait", s.RetryMax, s.RetryMin, maxWait),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

func within[T int | time.Duration](what string, v, low, high T) error {
	if v < low || v > high {
		return fmt.Errorf("%s must be %v to %v, not %v", what, low, high, v)
	}
	return nil
}

// Validate reports the first reason why the node could not run, leaving aside
// whether its AMFs exist.
func (c *NodeConfig) Validate() error {
	_, err := c.table()
	return err
}

func (c *NodeConfig) table() (*cells.Table, error) {
	switch {
	case c.Name == "":
		return nil, errors.New("a node needs a name")
	case len(c.MMEs) > 0 && (c.ID.ENB || c.ID.RAT != cells.EUTRA):
		return nil, errors.New("only an ng-eNB has MMEs beside its AMFs; those of an eNB are its AMFs")
	case c.ID.ENB: // S1AP has no slices
	case len(c.Slices) == 0 || len(c.Slices) > maxSlices:
		return nil, fmt.Errorf("NG Setup needs 1 to %d slices, not %d", maxSlices, len(c.Slices))
	case slices.ContainsFunc(c.Slices, func(s cells.Slice) bool { return s.SD>>24 != 0 }):
		return nil, errors.New("a slice's SD is above the largest, 0xffffff")
	}
	if _, err := c.source(); err != nil {
		return nil, err
	}
	if err := c.settings().Validate(); err != nil {
		return nil, err
	}
	if len(c.MMEs) > 0 {
		asENB := c.ID
		asENB.ENB = true
		if _, err := cells.NewTable(asENB, c.Cells); err != nil {
			return nil, fmt.Errorf("towards its MMEs: %w", err)
		}
	}
	return cells.NewTable(c.ID, c.Cells)
}

func (c *NodeConfig) source() (netip.Addr, error) {
	if c.Bind == "" {
		return netip.Addr{}, nil
	}
	source, err := netip.ParseAddr(c.Bind)
	if err != nil {
		return source, fmt.Errorf("the source address %q is not an IP address", c.Bind)
	}
	return source, nil
}

func (c *NodeConfig) settings() *Settings {
	if c.Settings == nil {
		return defaultSettings
	}
	return c.Settings
}
