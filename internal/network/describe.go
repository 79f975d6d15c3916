package network

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// How much of a large network Describe shows.
const (
	amfsShown  = 16
	nodesShown = 10
	cellsShown = 8
)

// Describe prints a network for a person to check, with the identities that are
// derived from it. Of a long list it shows the start and the last item.
func Describe(w io.Writer, network ran.Network) error {
	buffer := bufio.NewWriter(w)
	out := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	cellCount := 0
	for _, node := range network.Nodes {
		cellCount += len(node.Cells)
	}
	fmt.Fprintf(out, "%s, %s, %s, %s\n\n", text.Count(len(network.Nodes), "node"), text.Count(cellCount, "cell"), text.Count(countTAIs(network.Nodes), "tracking area"), CountPeers(network))
	abridge(out, network.AMFs, amfsShown, "... %d more AMFs\n", func(amf ran.AMF) {
		fmt.Fprintf(out, "%s %s\t%s\n", amf.Role(), amf.Name, cmp.Or(amf.Address, "(no address)"))
	})
	abridge(out, network.Nodes, nodesShown, "\n... %d more nodes\n", func(node ran.NodeConfig) { describeNode(out, node) })
	return cmp.Or(out.Flush(), buffer.Flush())
}

// countTAIs keeps a bit for each TAC, since a network may have 16,000,000 TAIs.
func countTAIs(nodes []ran.NodeConfig) (n int) {
	seen := map[cells.TAI]uint64{}
	for _, node := range nodes {
		for _, cell := range node.Cells {
			for _, tai := range node.ID.TAIsOf(cell) {
				word, bit := cells.TAI{PLMN: tai.PLMN, TAC: tai.TAC / 64}, uint64(1)<<(tai.TAC%64)
				if bits := seen[word]; bits&bit == 0 {
					seen[word], n = bits|bit, n+1
				}
			}
		}
	}
	return n
}

// CountPeers says how many AMFs and MMEs a network has: "2 AMFs and 1 MME".
func CountPeers(network ran.Network) string {
	var counts []string
	for _, r := range []role{amfRole, mmeRole} {
		if n := len(r.names(network.AMFs)); n > 0 {
			counts = append(counts, text.Count(n, r.name))
		}
	}
	return cmp.Or(strings.Join(counts, " and "), text.Count(0, amfRole.name))
}

// chosenPeers returns the AMFs and the MMEs that a node names.
func chosenPeers(node ran.NodeConfig) (amfs, mmes []string) {
	if node.ID.ENB {
		return nil, node.AMFs
	}
	return node.AMFs, node.MMEs
}

func describeNode(out io.Writer, node ran.NodeConfig) {
	fmt.Fprintf(out, "\n%s: %s", node.Name, node.ID)
	if !node.ID.ENB {
		fmt.Fprintf(out, ", %s", join(node.Slices, cells.Slice.String))
	}
	fmt.Fprintln(out)
	amfs, mmes := chosenPeers(node)
	if amfs != nil {
		fmt.Fprintf(out, "  AMFs: %s\n", strings.Join(amfs, ", "))
	}
	if mmes != nil {
		fmt.Fprintf(out, "  MMEs: %s\n", strings.Join(mmes, ", "))
	}
	if node.Bind != "" {
		fmt.Fprintf(out, "  sends from %s\n", node.Bind)
	}
	if changed := changedSettings(orDefault(node.Settings), orDefault(nil)); changed != nil {
		fmt.Fprintf(out, "  %s\n", strings.Join(changed, ", "))
	}
	identity := map[cells.RAT]string{cells.NR: "NCI", cells.EUTRA: "ECI"}[node.ID.RAT]
	digits := int(node.ID.RAT.IdentityBits() / 4)
	abridge(out, node.Cells, cellsShown, "  ... %d more cells\n", func(cell cells.Cell) {
		fmt.Fprintf(out, "  cell %d\t%s 0x%0*x\tTAC %d", cell.ID, identity, digits, node.ID.CGI(cell.ID).Identity, cell.TAC)
		if len(cell.PLMNs) > 0 {
			fmt.Fprintf(out, " in %s", join(cell.PLMNs, cells.PLMN.String))
		}
		if p := cell.Position; p != nil {
			fmt.Fprintf(out, "\tat %s, %s", decimal(p.Lat), decimal(p.Lon))
		}
		if cell.RadiusKm != 0 {
			fmt.Fprintf(out, " with radius %s km", decimal(cell.RadiusKm))
		}
		if len(cell.EmergencyAreas) > 0 {
			fmt.Fprintf(out, "\temergency areas %s", join(cell.EmergencyAreas, areaText))
		}
		fmt.Fprintln(out)
	})
}

// abridge shortens a long list to its first items, then gap, then its last item.
func abridge[T any](out io.Writer, items []T, most int, gap string, show func(T)) {
	if len(items) > most {
		for _, item := range items[:most/2] {
			show(item)
		}
		fmt.Fprintf(out, gap, len(items)-most/2-1)
		items = items[len(items)-1:]
	}
	for _, item := range items {
		show(item)
	}
}
