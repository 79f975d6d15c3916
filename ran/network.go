package ran

import (
	"fmt"
	"slices"
)

// AMFsOf returns the names of a node's AMFs, in order of preference.
func (net *Network) AMFsOf(node *NodeConfig) ([]string, error) {
	if node.AMFs == nil {
		names := make([]string, len(net.AMFs))
		for i, amf := range net.AMFs {
			names[i] = amf.Name
		}
		return names, nil
	}
	for i, name := range node.AMFs {
		if !slices.ContainsFunc(net.AMFs, func(a AMF) bool { return a.Name == name }) {
			return nil, fmt.Errorf("node %q names AMF %q, which the network does not have", node.Name, name)
		}
		if slices.Contains(node.AMFs[:i], name) {
			return nil, fmt.Errorf("node %q names AMF %q twice", node.Name, name)
		}
	}
	return node.AMFs, nil
}
