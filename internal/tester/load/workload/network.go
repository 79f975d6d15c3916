package workload

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// Prepare returns a copy of the nodes, changed as the workload needs them.
func (p *Plan) Prepare(nodes []ran.NodeConfig) []ran.NodeConfig {
	nodes = slices.Clone(nodes)
	hasEmergencyAreas := slices.ContainsFunc(nodes, func(n ran.NodeConfig) bool {
		return slices.ContainsFunc(n.Cells, func(c cells.Cell) bool { return len(c.EmergencyAreas) > 0 })
	})
	prepared := map[*ran.Settings]*ran.Settings{}
	for i := range nodes {
		node := &nodes[i]
		s := SettingsOf(node)
		if prepared[s] == nil {
			prepared[s] = p.prepareSettings(*s)
		}
		node.Settings = prepared[s]
		if p.Area == AreaEmergency && !hasEmergencyAreas {
			node.Cells = slices.Clone(node.Cells)
			for j, c := range node.Cells {
				node.Cells[j].EmergencyAreas = []cells.EmergencyAreaID{cells.EmergencyAreaID(c.TAC)}
			}
		}
	}
	return nodes
}

// prepareSettings keeps the nodes from adding load that the plan does not have.
func (p *Plan) prepareSettings(s ran.Settings) *ran.Settings {
	// A Restart Indication at start could also be taken for the workload's first.
	if p.Workload.SendsIndications() || !p.sets("restart_at_start") {
		s.RestartAtStart = false
	}
	// A node that gave up sooner would dial again, into the same storm.
	if s.SetupTimeout == defaultSettings.SetupTimeout && !p.sets("setup_timeout") {
		s.SetupTimeout = p.SetupTimeout
	}
	return &s
}

func (p *Plan) sets(name string) bool {
	return slices.ContainsFunc(p.Set, func(item string) bool {
		return strings.HasPrefix(strings.ReplaceAll(strings.ToLower(strings.TrimSpace(item)), "-", "_"), name)
	})
}

// Digest returns a hash that tells networks apart, and the number of cells.
func Digest(network ran.Network) (sum string, cellCount int) {
	h := sha256.New()
	for _, node := range network.Nodes {
		fmt.Fprintln(h, node.ID, node.AMFs)
		if len(node.MMEs) > 0 {
			fmt.Fprintln(h, node.MMEs)
		}
		for _, c := range node.Cells {
			fmt.Fprintln(h, uint16(c.ID), uint32(c.TAC), c.EmergencyAreas)
		}
		cellCount += len(node.Cells)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8]), cellCount
}

// SettingsOf returns a node's settings, or the defaults.
func SettingsOf(node *ran.NodeConfig) *ran.Settings {
	if node.Settings == nil {
		return defaultSettings
	}
	return node.Settings
}

var defaultSettings = ran.DefaultSettings()
