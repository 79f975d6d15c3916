package report

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
)

// faults lists what each sender did against the standard.
func (p *reporter) faults() (lines []string) {
	type fault struct {
		// core and cbc are nil for the nodes, which are named together.
		core *exchange.AMF
		cbc  *exchange.CBC
		// unknown is set if the capture does not show the sender.
		unknown bool
		what    string
	}
	var groups lists.Groups[fault, *exchange.Record]
	for _, r := range p.Records {
		if r.SIB != nil {
			continue
		}
		add := func(what string) {
			f := fault{cbc: r.CBC, what: what}
			if !r.FromClient() {
				f = fault{core: r.AMF, unknown: !r.FromCore(), what: what}
			}
			groups.Add(f, r)
		}
		if r.Err != nil {
			add("cannot be used: " + r.Err.Error())
		}
		if r.FramingDeparture != "" {
			add(fmt.Sprintf("read as %s, though %s", r.Protocol.Name, r.FramingDeparture))
		}
		for _, departure := range r.Departures {
			add(fmt.Sprintf("read as %s, though %s", r.Name(), departure))
		}
	}
	for _, f := range groups.Keys[:min(len(groups.Keys), maxRows)] {
		list := groups.ByKey[f]
		sender := describe.Clients(list)
		if f.unknown {
			sender += " or " + f.core.Title()
		} else if f.core != nil {
			sender = f.core.Title()
		}
		where := fmt.Sprint("frame ", list[0].Frame)
		if len(list) > 1 {
			where = fmt.Sprintf("%s from %s on", text.Count(len(list), "message"), where)
		}
		lines = append(lines, fmt.Sprintf("%s, %s: %s", sender, where, f.what))
	}
	if more := len(groups.Keys) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprint("and ", more, " more"))
	}
	return lines
}
