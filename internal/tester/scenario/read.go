package scenario

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// version is the newest format that this release reads.
const version = 1

// What one scenario may hold.
const (
	MaxLength = 31 * 24 * time.Hour
	MaxSteps  = 20_000
	maxPhones = 10_000
	// maxMentions bounds the cells and nodes that all steps name, added up, since
	// a node's name stands for all its cells.
	maxMentions     = 2_000_000
	maxExpectations = 2_000_000
)

// IsScenario tells a scenario's document from a network's.
func IsScenario(root input.Value) bool {
	m := root.LooseMap()
	return m.Get("steps").Present() || m.Get("network").Present()
}

// reader is the state of reading one file. A mistake is stored in the document, so
// the methods return no error, and go on with harmless values after one.
type reader struct {
	*Scenario
	outside *Outside
	nodes   map[string]*ran.NodeConfig
	// peers is all the AMFs and MMEs in the file. There may be fewer outside ones.
	peers []ran.AMF
	tacs  map[cells.TAC]cells.TAC
	// plmns is those that the cells broadcast, and sharedCells the cells with their own.
	plmns       []cells.PLMN
	sharedCells map[Cell]cells.CGI
	// plans is the CAP alerts so far, for an Update or a Cancel to refer to.
	plans []*alert.Plan
	// alertFailed is set once a mistake has kept an alert out of plans.
	alertFailed bool
	// phones is their positions by name. One with a mistake is there too.
	phones map[string]int
	noted  map[string]bool
	// These are totals so far.
	mentions, expectations, alertSteps int
	alertOctets                        int64
}

// tooLarge reports whether a limit is passed, which every later step would pass again.
func (r *reader) tooLarge() bool {
	return r.mentions > maxMentions || r.expectations > maxExpectations || r.alertSteps > maxAlerts || r.alertOctets > maxAlertOctets
}

// Parse reads a scenario. With outside set, it is fitted to the user's own AMFs,
// and steps that those cannot or must not take are mistakes.
func Parse(root input.Value, outside *Outside) (*Scenario, error) {
	// The version is checked first, since a later format would have keys that this release does not know.
	if v := root.LooseMap().Get("version"); v.Uint(1, math.MaxUint32) > version {
		v.Fail(fmt.Sprintf("the file has format %s, and this pwsim reads up to %d", v.Text(), version), "install a newer pwsim")
	}
	if !IsScenario(root) && root.LooseMap().Get("nodes").Present() {
		root.Fail("this is a network file, not a scenario", "run it with pwsim ran -c")
	}
	top := root.Map("version", "name", "description", "network", "settings", "cbcf", "aggregate", "phones", "steps", "until")
	file := filepath.Base(root.File())
	r := reader{outside: outside, noted: map[string]bool{}, phones: map[string]int{}, Scenario: &Scenario{
		Name:        input.Scalar(top.Get("name").Or(strings.TrimSuffix(file, filepath.Ext(file))), network.ParseName),
		Description: top.Get("description").Text(),
		File:        root.File(),
		Aggregate:   top.Get("aggregate").Bool(),
		source:      root,
		alerts:      map[int]sentAlert{},
	}}
	if err := r.readNetwork(top); err != nil {
		return nil, err
	}
	if r.Aggregate {
		top.Isolate(func() { r.needOwnAMF(top.Get("aggregate")) })
	}
	top.Isolate(func() { r.readCBCF(top.Get("cbcf")) })
	// Without all the phones, the steps that name one would seem wrong.
	if r.readPhones(top.Get("phones")) {
		top.Isolate(func() { r.readSteps(top.Need("steps")) })
	}
	top.Isolate(func() { r.readUntil(top.Get("until")) })
	return r.Scenario, root.Err()
}

func (r *reader) readUntil(v input.Value) {
	if !v.Present() {
		return
	}
	until := readTime(v)
	if until < r.End {
		v.Fail(fmt.Sprintf("the run would end before its last step, at %s", r.End), "")
	}
	r.End = until
}

// beside returns where a file that the scenario names is.
func (r *reader) beside(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(r.File), path)
}

func (r *reader) readCBCF(v input.Value) {
	m := v.Map("reload", "restart_window", "timeout")
	r.CBCF.NoReload = !m.Get("reload").Or("true").Bool()
	r.CBCF.Timeout = readTime(m.Get("timeout"))
	if window := m.Get("restart_window"); window.Present() {
		if r.CBCF.RestartWindow = readTime(window); r.CBCF.RestartWindow == 0 {
			r.CBCF.RestartWindow = -1 // the CBCF takes 0 for its default
		}
	}
}

// readPhones reports whether it found the name of each.
func (r *reader) readPhones(v input.Value) (named bool) {
	var items []input.Value
	if !v.Isolate(func() {
		if items = v.List(); len(items) > maxPhones {
			v.Fail(fmt.Sprintf("%d phones pass the limit of %d", len(items), maxPhones), "")
		}
	}) {
		return false
	}
	for i := 0; i < len(items) && !r.tooLarge(); i++ {
		v.Isolate(func() { r.readPhone(items[i]) })
	}
	_, unnamed := r.phones[""]
	return !unnamed
}

func (r *reader) readPhone(v input.Value) {
	m := v.Map("name", "cell", "lat", "lon", "test_phone", "search_list", "ignore_warnings")
	p := Phone{Name: input.Scalar(m.Need("name"), network.ParseName), Config: ue.Config{
		Position: readOptionalPosition(m), TestPhone: m.Get("test_phone").Bool(), IgnoreWarnings: m.Get("ignore_warnings").Bool(),
	}}
	for _, id := range some(m.Get("search_list")) {
		p.SearchList = append(p.SearchList, input.Scalar(id, cbs.ParseMessageID))
	}
	if _, twice := r.phones[p.Name]; twice {
		m.Get("name").Fail("two phones are named "+input.Quote(p.Name), "")
	}
	if p.Cell = r.oneCell(m.Need("cell")); v.Err() == nil {
		cell := r.cgi(p.Cell)
		p.LTE, p.PLMN = cell.RAT == cells.EUTRA, cell.PLMN
	}
	r.phones[p.Name], r.Phones = len(r.Phones), append(r.Phones, p)
}

func readTime(v input.Value) time.Duration {
	d := v.Duration()
	if d < 0 || d > MaxLength {
		v.Fail(fmt.Sprintf("%s is not within 0 and %s, the longest scenario", d, MaxLength), "")
		return 0
	}
	return d
}

func readPosition(m input.Map) cells.Position {
	return cells.Position{Lat: m.Need("lat").Float(-90, 90), Lon: m.Need("lon").Float(-180, 180)}
}

func readOptionalPosition(m input.Map) *cells.Position {
	if !m.Get("lat").Present() && !m.Get("lon").Present() {
		return nil
	}
	return new(readPosition(m))
}

// each reads a list, or a single value as a list of one.
func each(v input.Value) []input.Value {
	if v.IsList() || !v.Present() {
		return v.List()
	}
	return []input.Value{v}
}

// some is like each, but refuses an empty list. The value may still be absent.
func some(v input.Value) []input.Value {
	items := each(v)
	if v.Present() && len(items) == 0 {
		v.Fail("the list is empty", "give at least one, or leave the key out")
	}
	return items
}

// optional reads a value that may be absent.
func optional[T any](v input.Value, read func(input.Value) T) *T {
	if !v.Present() {
		return nil
	}
	return new(read(v))
}

func optionalScalar[T any](v input.Value, parse func(string) (T, error)) *T {
	return optional(v, func(v input.Value) T { return input.Scalar(v, parse) })
}
