package ran

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/corelink"
)

// core is the core network at the far end of a link. An ng-eNB may have links to both.
type core uint8

const (
	core5G  core = iota // AMFs
	coreEPC             // MMEs
	cores
)

func coreOf(mme bool) core {
	if mme {
		return coreEPC
	}
	return core5G
}

// protocol gives the links to a core their codec, their PPID and their default port.
func (c core) protocol() *ap.Protocol { return corelink.Protocol(c == coreEPC) }

// coreSet has one bit for each core.
type coreSet uint8

func (c core) set() coreSet { return 1 << c }

func (s coreSet) has(c core) bool { return s&c.set() != 0 }

// idIn is the id by which a core knows the node.
func (n *Node) idIn(c core) cells.NodeID {
	id := n.ID()
	id.ENB = c == coreEPC
	return id
}
