package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// Endpoint is an address that a user gave for an AMF or an MME. Name is empty if the
// user gave none.
type Endpoint struct {
	Name, Address string
	// SBc is the Address as it was understood, if it is one of SBc-AP.
	SBc *cbcf.SBcPeer
}

// Endpoints is where a user's own AMFs and MMEs are.
type Endpoints struct {
	N2, S1 []Endpoint
	// SBc has MMEs, and PWS-IWFs that take the place of an AMF's SBI.
	SBI, SBc []Endpoint
	// Trigger, if set, makes them all send, so that they need neither SBI nor SBc.
	Trigger *cbcf.Trigger
}

// BoundAMF is a user's AMF or MME in the place of one of a scenario's. Without a
// trigger, it has either SBI or SBc.
type BoundAMF struct {
	ran.AMF
	SBI string
	SBc *cbcf.SBcPeer
}

// core is the words and flags for one of the two kinds of peer.
type core struct {
	mme bool
	// link is the interface towards the nodes, and control that towards the CBCF.
	role, link, linkFlag, controlFlag, controlValue string
}

var (
	core5G = core{role: "AMF", link: "N2", linkFlag: "--amf", controlFlag: "--sbi", controlValue: "URL"}
	core4G = core{mme: true, role: "MME", link: "S1", linkFlag: "--mme", controlFlag: "--sbc", controlValue: "ADDRESS"}
)

func coreOf(peer ran.AMF) core {
	if peer.MME {
		return core4G
	}
	return core5G
}

// of returns one core's endpoints.
func (e Endpoints) of(c core) (links, controls []Endpoint) {
	controls = slices.DeleteFunc(slices.Clone(e.SBc), func(p Endpoint) bool { return (p.SBc.Role == cbcf.MME) != c.mme })
	if c.mme {
		return e.S1, controls
	}
	return e.N2, slices.Concat(e.SBI, controls)
}

// Bind puts the user's AMFs and MMEs in the places of peers, and leaves out the places
// that stay empty. An endpoint with a name goes to the peer of that name, and the others
// go in order to those of their kind that are left. Without an N2 or S1 endpoint, a peer
// keeps the address that it has. The notes tell the user what was assumed.
func (e Endpoints) Bind(peers []ran.AMF) (bound []BoundAMF, notes []string, err error) {
	for _, c := range []core{core5G, core4G} {
		places := slices.DeleteFunc(slices.Clone(peers), func(p ran.AMF) bool { return p.MME != c.mme })
		if links, controls := e.of(c); len(places) == 0 {
			if len(links)+len(controls) > 0 {
				notes = append(notes, fmt.Sprintf("the scenario has no %s, so yours are not used", c.role))
			}
			continue
		}
		some, more, err := e.bindCore(c, places)
		if err != nil {
			return nil, nil, err
		}
		bound, notes = append(bound, some...), append(notes, more...)
	}
	return bound, notes, nil
}

func (e Endpoints) bindCore(c core, peers []ran.AMF) (bound []BoundAMF, notes []string, err error) {
	givenLinks, givenControls := e.of(c)
	var names []string
	var inOrder []int
	for i, peer := range peers {
		names, inOrder = append(names, peer.Name), append(inOrder, i)
	}
	// Names that are all foreign to the scenario are the user's own, and so they
	// only tie a peer's two addresses together.
	if !slices.ContainsFunc(slices.Concat(givenLinks, givenControls), func(p Endpoint) bool { return slices.Contains(names, p.Name) }) {
		for i, p := range givenLinks[:min(len(givenLinks), len(names))] {
			if p.Name != "" {
				names[i] = p.Name
				notes = append(notes, fmt.Sprintf("there is no %s %s, so yours takes the place of %[1]s %[3]s", c.role, p.Name, peers[i].Name))
			}
		}
	}
	links, taken, err := c.assign(c.linkFlag, givenLinks, names, inOrder)
	if err != nil {
		return nil, nil, err
	}
	if len(givenLinks) > 0 {
		inOrder = taken
	}
	controlFlag := c.controlFlag
	if len(e.SBI) == 0 {
		controlFlag = core4G.controlFlag
	}
	controls, _, err := c.assign(controlFlag, givenControls, names, inOrder)
	if err != nil {
		return nil, nil, err
	}
	for i, peer := range peers {
		inFile, name, control := peer.Address, names[i], controls[i]
		switch {
		case links[i].Address != "":
			peer.Address = links[i].Address
		case control.Address == "" && (e.Trigger == nil || len(givenLinks) > 0):
			peer.Address = ""
		}
		switch {
		case peer.Address == "" && control.Address != "":
			return nil, nil, input.Mistake(fmt.Sprintf("%s %s has an %s, but no %s address", c.role, name, controlFlag, c.link), c.addLink(name))
		case peer.Address != "" && control.Address == "" && e.Trigger == nil:
			return nil, nil, input.Mistake("nothing makes "+c.role+" "+name+" send", c.addControl(name)+", or use --trigger")
		case peer.Address != "" && control.SBc != nil:
			bound = append(bound, BoundAMF{AMF: peer, SBc: control.SBc})
		case peer.Address != "":
			bound = append(bound, BoundAMF{AMF: peer, SBI: control.Address})
		}
		if inFile != "" && inFile != peer.Address {
			notes = append(notes, fmt.Sprintf("the flags replace or leave out %s %s, so its address %s is not used", c.role, peer.Name, inFile))
		}
	}
	if len(bound) == 0 && peers[0].Address != "" {
		return nil, nil, input.Mistake("nothing makes "+c.role+" "+names[0]+" send", c.addControl(names[0]))
	} else if len(bound) == 0 {
		return nil, nil, input.Mistake("no "+c.role+" has an address", c.addLink(names[0]))
	}
	return bound, notes, nil
}

func (c core) addLink(name string) string { return "add " + c.linkFlag + " " + name + "=ADDRESS" }

func (c core) addControl(name string) string {
	return "add " + c.controlFlag + " " + name + "=" + c.controlValue
}

// assign gives the endpoint for each name, and the position that each endpoint took.
// Endpoints without a name take the first free position of inOrder.
func (c core) assign(flag string, given []Endpoint, names []string, inOrder []int) (byName []Endpoint, taken []int, err error) {
	byName, taken = make([]Endpoint, len(names)), make([]int, len(given))
	if len(given) > len(names) {
		return nil, nil, input.Mistake(fmt.Sprintf("%s: %d %ss are given, and the scenario has %d", flag, len(given), c.role, len(names)), "")
	}
	for i, p := range given {
		if p.Name == "" {
			continue
		}
		if taken[i] = slices.Index(names, p.Name); taken[i] < 0 {
			return nil, nil, input.Mistake(flag+": there is no "+c.role+" "+input.Quote(p.Name), "the names are "+strings.Join(names, ", "))
		}
		if byName[taken[i]].Address != "" {
			return nil, nil, input.Mistake(flag+": "+c.role+" "+p.Name+" is given twice", "")
		}
		byName[taken[i]] = p
	}
	for i, p := range given {
		if p.Name != "" {
			continue
		}
		free := slices.IndexFunc(inOrder, func(at int) bool { return byName[at].Address == "" })
		if free < 0 {
			return nil, nil, input.Mistake(flag+": "+input.Quote(p.Address)+" belongs to no "+c.linkFlag, "write it as NAME="+p.Address)
		}
		taken[i], byName[inOrder[free]] = inOrder[free], p
	}
	return byName, taken, nil
}
