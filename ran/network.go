package ran

import (
	"fmt"
	"slices"
)

// AMFsOf returns the names of a node's AMFs, in order of preference, and then
// those of its MMEs.
func (net *Network) AMFsOf(node *NodeConfig) ([]string, error) {
	names := node.AMFs
	if names == nil {
		names = make([]string, 0, len(net.AMFs))
		for _, amf := range net.AMFs {
			if amf.MME == node.ID.ENB {
				names = append(names, amf.Name)
			}
		}
	} else if err := net.checkNames(node, names, node.ID.ENB); err != nil {
		return nil, err
	}
	if err := net.checkNames(node, node.MMEs, true); err != nil {
		return nil, err
	}
	return append(slices.Clip(names), node.MMEs...), nil
}

func (net *Network) checkNames(node *NodeConfig, names []string, mme bool) error {
	role := AMF{MME: mme}.Role()
	for i, name := range names {
		switch at := slices.IndexFunc(net.AMFs, func(a AMF) bool { return a.Name == name }); {
		case at < 0:
			return fmt.Errorf("node %q names %s %q, which the network does not have", node.Name, role, name)
		case net.AMFs[at].MME != mme:
			return fmt.Errorf("node %q names %s %q, which is an %s", node.Name, role, name, net.AMFs[at].Role())
		case slices.Contains(names[:i], name):
			return fmt.Errorf("node %q names %s %q twice", node.Name, role, name)
		}
	}
	return nil
}

// Role is "AMF" or "MME".
func (a AMF) Role() string {
	if a.MME {
		return "MME"
	}
	return "AMF"
}

// String gives the name and the address in braces, and marks an MME.
func (a AMF) String() string {
	if a.MME {
		return "{" + a.Name + " " + a.Address + " MME}"
	}
	return "{" + a.Name + " " + a.Address + "}"
}
