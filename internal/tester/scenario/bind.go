package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// Endpoint is an address that a user gave for an AMF. Name is empty if the user
// gave none.
type Endpoint struct{ Name, Address string }

// Endpoints is where a user's own AMFs are.
type Endpoints struct {
	N2, SBI []Endpoint
	// Trigger, if set, makes the AMFs send, so that they need no SBI.
	Trigger *cbcf.Trigger
}

// BoundAMF is a user's AMF in the place of one of a scenario's.
type BoundAMF struct {
	ran.AMF
	SBI string
}

// Bind puts the user's AMFs in the places of amfs, and leaves out the places that
// stay empty. An endpoint with a name goes to the AMF of that name, and the others
// go in order to those that are left. Without an N2 endpoint, an AMF keeps the
// address that it has. The notes tell the user what was assumed.
func (e Endpoints) Bind(amfs []ran.AMF) (bound []BoundAMF, notes []string, err error) {
	var names []string
	var inOrder []int
	for i, amf := range amfs {
		names, inOrder = append(names, amf.Name), append(inOrder, i)
	}
	// Names that are all foreign to the scenario are the user's own, and so they
	// only tie each SBI to its N2.
	if !slices.ContainsFunc(slices.Concat(e.N2, e.SBI), func(p Endpoint) bool { return slices.Contains(names, p.Name) }) {
		for i, p := range e.N2[:min(len(e.N2), len(names))] {
			if p.Name != "" {
				names[i] = p.Name
				notes = append(notes, fmt.Sprintf("there is no AMF %s, so yours takes the place of AMF %s", p.Name, amfs[i].Name))
			}
		}
	}
	n2, taken, err := assign("--amf", e.N2, names, inOrder)
	if err != nil {
		return nil, nil, err
	}
	if len(e.N2) > 0 {
		inOrder = taken
	}
	sbi, _, err := assign("--sbi", e.SBI, names, inOrder)
	if err != nil {
		return nil, nil, err
	}
	for i, amf := range amfs {
		inFile := amf.Address
		switch {
		case n2[i] != "":
			amf.Address = n2[i]
		case sbi[i] == "" && (e.Trigger == nil || len(e.N2) > 0):
			amf.Address = ""
		}
		switch {
		case amf.Address == "" && sbi[i] != "":
			return nil, nil, input.Mistake("AMF "+names[i]+" has an --sbi, but no N2 address", "add --amf "+names[i]+"=ADDRESS")
		case amf.Address != "" && sbi[i] == "" && e.Trigger == nil:
			return nil, nil, input.Mistake("nothing makes AMF "+names[i]+" send", "add --sbi "+names[i]+"=URL, or use --trigger")
		case amf.Address != "":
			bound = append(bound, BoundAMF{amf, sbi[i]})
		}
		if inFile != "" && inFile != amf.Address {
			notes = append(notes, fmt.Sprintf("the flags replace or leave out AMF %s, so its address %s is not used", amf.Name, inFile))
		}
	}
	if len(bound) == 0 {
		return nil, nil, input.Mistake("no AMF has an address", "add --amf "+names[0]+"=ADDRESS")
	}
	return bound, notes, nil
}

// assign gives the address for each name, and the position that each endpoint took.
// Endpoints without a name take the first free position of inOrder.
func assign(flag string, given []Endpoint, names []string, inOrder []int) (addresses []string, taken []int, err error) {
	addresses, taken = make([]string, len(names)), make([]int, len(given))
	if len(given) > len(names) {
		return nil, nil, input.Mistake(fmt.Sprintf("%s: %d AMFs are given, and the scenario has %d", flag, len(given), len(names)), "")
	}
	for i, p := range given {
		if p.Name == "" {
			continue
		}
		if taken[i] = slices.Index(names, p.Name); taken[i] < 0 {
			return nil, nil, input.Mistake(flag+": there is no AMF "+input.Quote(p.Name), "the names are "+strings.Join(names, ", "))
		}
		if addresses[taken[i]] != "" {
			return nil, nil, input.Mistake(flag+": AMF "+p.Name+" is given twice", "")
		}
		addresses[taken[i]] = p.Address
	}
	for i, p := range given {
		if p.Name != "" {
			continue
		}
		free := slices.IndexFunc(inOrder, func(at int) bool { return addresses[at] == "" })
		if free < 0 {
			return nil, nil, input.Mistake(flag+": "+input.Quote(p.Address)+" belongs to no --amf", "write it as NAME="+p.Address)
		}
		taken[i], addresses[inOrder[free]] = inOrder[free], p.Address
	}
	return addresses, taken, nil
}
