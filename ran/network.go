package ran

import (
	"fmt"
	"slices"
)

// AMFsOf returns the names of a node's AMFs, in order of preference.
func (net *Network) AMFsOf(node *NodeConfig) ([]string, error) {
	if node.AMFs == nil {
		names := make([]string, 0, len(net.AMFs))
		for _, amf := range net.AMFs {
			if amf.MME == node.ID.ENB {
				names = append(names, amf.Name)
			}
		}
		return names, nil
	}
	role := AMF{MME: node.ID.ENB}.Role()
	for i, name := range node.AMFs {
		switch at := slices.IndexFunc(net.AMFs, func(a AMF) bool { return a.Name == name }); {
		case at < 0:
			return nil, fmt.Errorf("node %q names %s %q, which the network does not have", node.Name, role, name)
		case net.AMFs[at].MME != node.ID.ENB:
			return nil, fmt.Errorf("node %q names %q, which is an %s, but %ss connect to %ss", node.Name, name, net.AMFs[at].Role(), node.ID.Type(), role)
		case slices.Contains(node.AMFs[:i], name):
			return nil, fmt.Errorf("node %q names %s %q twice", node.Name, role, name)
		}
	}
	return node.AMFs, nil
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
