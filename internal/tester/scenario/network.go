package scenario

import (
	"os"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/network/importer"
	"github.com/pwsim/pwsim/ran"
)

func (r *reader) readNetwork(top input.Map) (err error) {
	r.network = top.Need("network")
	if err := top.Err(); err != nil {
		return err
	}
	if r.network.IsScalar() {
		err = r.readNetworkFile(r.network)
	}
	if err == nil && r.plan == nil {
		r.Network, err = network.Parse(r.network, network.Options{AddressesOptional: true, MMEs: true})
	}
	if err != nil {
		return err
	}
	if r.Network, err = network.OverrideSettings(top.Get("settings"), r.Network); err != nil {
		return err
	}
	r.peers = r.Network.AMFs
	if r.outside != nil {
		r.fitNetwork(top.Get("network"))
	} else {
		r.noteUnusedAddresses()
	}
	r.nodes = make(map[string]*ran.NodeConfig, len(r.Network.Nodes))
	for i := range r.Network.Nodes {
		r.nodes[r.Network.Nodes[i].Name] = &r.Network.Nodes[i]
	}
	r.indexPLMNs()
	return top.Err()
}

// readNetworkFile sets r.network to the document of a network file, or reads a cell plan.
func (r *reader) readNetworkFile(named input.Value) error {
	path := r.beside(named.Text())
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		named.Fail("there is no network file "+input.Quote(path), "name one from the scenario's folder, or write the network here")
		return named.Err()
	}
	text, err := input.ReadLargeText(path)
	if err != nil {
		return err
	}
	if !importer.IsPlan(text) {
		r.network, err = text.YAML()
		return err
	}
	plan, err := importer.ReadPlan(text, importer.Options{})
	if err != nil {
		return err
	}
	for _, note := range plan.Notes {
		// The flags that a note advises are those of import.
		if fact, advice, _ := strings.Cut(note, "; "); strings.Contains(advice, " --") {
			note = fact + "; to change that, use pwsim import"
		}
		r.Notes = append(r.Notes, named.Text()+": "+note)
	}
	r.Network = plan.WithoutPlaceholders()
	r.plan = new(r.Network)
	return nil
}
