package send

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
)

// procedure is the orders that start one key, or those that stop it.
type procedure struct {
	key dedupe.Key
	// response is the type of the nodes' answers.
	response warning.Type
	orders   []cbcf.Order
	tally    cbcf.Tally
}

type procedures []*procedure

func proceduresOf(orders []cbcf.Order) (all procedures) {
	for _, o := range orders {
		response := warning.TypeResponse
		if _, cancels := o.Message.(*warning.Cancel); cancels {
			response = warning.TypeCancelResponse
		}
		p := all.find(o.Key, response)
		if p == nil {
			p = &procedure{key: o.Key, response: response}
			all = append(all, p)
		}
		p.orders = append(p.orders, o)
	}
	return all
}

func (all procedures) find(key dedupe.Key, response warning.Type) *procedure {
	if i := slices.IndexFunc(all, func(p *procedure) bool { return p.key == key && p.response == response }); i >= 0 {
		return all[i]
	}
	return nil
}

func (p *procedure) cancels() bool { return p.response == warning.TypeCancelResponse }

// summarise prints the responses so far.
func (v *view) summarise() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.summarised = true
	idle := 0
	for _, p := range v.procedures {
		switch {
		case !v.planned:
			v.out.Printf("%s", p.listing())
		case !p.cancels():
			v.out.Printf("%s", p.coverage())
		case len(p.tally.Cells()) > 0:
			v.out.Printf("%s: %s", p.key, p.listing())
		default:
			idle++
		}
	}
	if idle > 0 {
		v.out.Printf("No cell reported a stop for %s", text.Count(idle, "key"))
	}
}

// listing names every cell that answered.
func (p *procedure) listing() string {
	listed, verb, counted := p.tally.Cells(), "Scheduled", false
	if cancel, ok := p.orders[0].Message.(*warning.Cancel); ok {
		verb, counted = "Cancelled", !cancel.All
	}
	var summary strings.Builder
	fmt.Fprintf(&summary, "%s in %s", verb, text.Count(len(listed), "cell"))
	for _, cell := range listed {
		fmt.Fprintf(&summary, "\n  %s", cell.CGI)
		if counted {
			fmt.Fprintf(&summary, " after %s", text.Count(int(cell.Broadcasts), "broadcast"))
		}
	}
	if empty := p.tally.Empty(); len(empty) > 0 {
		fmt.Fprintf(&summary, "\nNothing %s by %s: %s", strings.ToLower(verb), text.Count(len(empty), "node"), someOf(empty))
	}
	return summary.String()
}

// coverage compares the cells that answered with those that were asked.
func (p *procedure) coverage() string {
	listed := map[cells.CGI]bool{}
	for _, cell := range p.tally.Cells() {
		listed[cell.CGI] = true
	}
	var missing []cells.CGI
	asked := 0
	for _, o := range p.orders {
		for _, cell := range o.Area().Cells {
			if asked++; !listed[cell] {
				missing = append(missing, cell)
			}
		}
	}
	line := fmt.Sprintf("%s: Scheduled in %s of %s", p.key, text.Grouped(asked-len(missing)), text.Count(asked, "cell"))
	if len(missing) > 0 {
		line += "\n  not confirmed: " + someOf(missing)
	}
	return line
}

// verdict demands a cell for each warning. Cancels need one between them, and only
// if they come alone: what an Update refers to may have run out.
func (v *view) verdict() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	acted := false
	for _, p := range v.procedures {
		listed := len(p.tally.Cells()) > 0
		if acted = acted || listed; !listed && !p.cancels() {
			return errors.New("no cell is known to have scheduled the warning")
		}
	}
	if !acted {
		return errors.New("no cell is known to have stopped anything")
	}
	return nil
}
