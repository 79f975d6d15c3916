package network

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// Write prints a network file that loads as the same network. The first node
// gives the PLMN, slices and settings at the top; default settings are left out.
func Write(w io.Writer, network ran.Network) error {
	if len(network.Nodes) == 0 {
		return errors.New("a network needs at least one node")
	}
	out, top := bufio.NewWriter(w), network.Nodes[0]
	fmt.Fprintf(out, "plmn: %s\n", top.ID.PLMN)
	if len(top.Slices) > 0 {
		fmt.Fprintf(out, "slices: %s\n", flowList(top.Slices, flowSlice))
	}
	writeSettings(out, "", top.Settings, nil)
	amfRole.write(out, network.AMFs)
	mmeRole.write(out, network.AMFs)
	fmt.Fprintln(out, "nodes:")
	for _, node := range network.Nodes {
		writeNode(out, node, top)
	}
	return out.Flush()
}

func (r role) write(out io.Writer, peers []ran.AMF) {
	if r.names(peers) != nil {
		fmt.Fprintf(out, "%s:\n", r.key)
	}
	for _, peer := range peers {
		switch {
		case peer.MME != r.mme:
		case peer.Address == "":
			fmt.Fprintf(out, "  - %s\n", scalar(peer.Name))
		default:
			fmt.Fprintf(out, "  - {name: %s, address: %q}\n", scalar(peer.Name), peer.Address)
		}
	}
}

func writeNode(out io.Writer, node, top ran.NodeConfig) {
	fmt.Fprintf(out, "  - name: %s\n    type: %s\n    id: %d\n    id_bits: %d\n", scalar(node.Name), typeName(node.ID), node.ID.ID, node.ID.Bits)
	if node.ID.PLMN != top.ID.PLMN {
		fmt.Fprintf(out, "    plmn: %s\n", node.ID.PLMN)
	}
	if !node.ID.ENB && !slices.Equal(node.Slices, top.Slices) {
		fmt.Fprintf(out, "    slices: %s\n", flowList(node.Slices, flowSlice))
	}
	amfs, mmes := chosenPeers(node)
	if amfs != nil {
		fmt.Fprintf(out, "    amfs: %s\n", flowList(amfs, scalar))
	}
	if mmes != nil {
		fmt.Fprintf(out, "    mmes: %s\n", flowList(mmes, scalar))
	}
	if node.Bind != "" {
		fmt.Fprintf(out, "    bind: %q\n", node.Bind)
	}
	writeSettings(out, "    ", node.Settings, top.Settings)
	fmt.Fprintln(out, "    cells:")
	for _, cell := range node.Cells {
		fmt.Fprintf(out, "      - {id: %d, tac: %d", cell.ID, cell.TAC)
		if len(cell.PLMNs) > 0 {
			fmt.Fprintf(out, ", plmns: %s", flowList(cell.PLMNs, cells.PLMN.String))
		}
		if len(cell.EmergencyAreas) > 0 {
			fmt.Fprintf(out, ", emergency_areas: %s", flowList(cell.EmergencyAreas, areaText))
		}
		if p := cell.Position; p != nil {
			fmt.Fprintf(out, ", lat: %s, lon: %s", decimal(p.Lat), decimal(p.Lon))
			if cell.RadiusKm != 0 {
				fmt.Fprintf(out, ", radius_km: %s", decimal(cell.RadiusKm))
			}
		}
		fmt.Fprintln(out, "}")
	}
}

func writeSettings(out io.Writer, indent string, s, base *ran.Settings) {
	if s == base {
		return
	}
	if changed := changedSettings(orDefault(s), orDefault(base)); changed != nil {
		fmt.Fprintf(out, "%ssettings: {%s}\n", indent, strings.Join(changed, ", "))
	}
}

func join[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}

func flowList[T any](items []T, text func(T) string) string { return "[" + join(items, text) + "]" }

func flowSlice(s cells.Slice) string {
	if s.HasSD {
		return fmt.Sprintf("{sst: %d, sd: 0x%06x}", s.SST, s.SD)
	}
	return fmt.Sprintf("{sst: %d}", s.SST)
}

func areaText(id cells.EmergencyAreaID) string { return strconv.Itoa(int(id)) }

func decimal(f float64) string { return strconv.FormatFloat(f, 'f', -1, 64) }

var plain = regexp.MustCompile(`^\pL( ?[\pL\d_.-])*$`)

// scalar quotes a name unless it is plain text wherever it stands.
func scalar(name string) string {
	if plain.MatchString(name) && !strings.EqualFold(name, "null") {
		return name
	}
	return strconv.Quote(name)
}
