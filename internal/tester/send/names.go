package send

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/compose"
)

// Names reads nodes, cells and tracking areas, as numbers and in each form in which
// pwsim prints them.
type Names struct {
	// PLMNs is what a bare number is in. A tracking area is in all of them, and
	// anything else in the first.
	PLMNs []cells.PLMN
	// Nodes is the network, if one is given.
	Nodes []alert.Node
	// MMEs makes enb an eNB, not an ng-eNB. OnlyMMEs makes a bare id one too.
	MMEs, OnlyMMEs bool
}

var (
	// The name that a node gets from its type and id, as in gnb-1.
	defaultName = regexp.MustCompile(`(?i)^(gnb|ng-enb|enb)-(\d+)$`)
	// NodeID.String, as in "gNB 001-01/1 (24 bits)".
	printedNode = regexp.MustCompile(`(?i)^(gnb|ng-enb|enb) (\d{3}-\d{2,3})/(\d+) \((\d+) bits\)$`)
	anyName     = regexp.MustCompile(`^\pL[^:]*$`)
	printedCGI  = regexp.MustCompile(`(?i)^(\d{3}-\d{2,3})/([0-9a-f]{9}|[0-9a-f]{7})$`)
)

// Node reads a name, a printed id, or [TYPE:]ID[/BITS].
func (n Names) Node(s string) (cells.NodeID, error) {
	node, err := n.node(input.Trim(s))
	return node.ID, err
}

func (n Names) node(s string) (alert.Node, error) {
	if i := slices.IndexFunc(n.Nodes, func(node alert.Node) bool { return node.Name == s }); i >= 0 {
		return n.Nodes[i], nil
	}
	id, sized, err := n.nodeID(s)
	if n.Nodes == nil {
		return alert.Node{ID: id}, err
	}
	var found []alert.Node
	var names []string
	for _, node := range n.Nodes {
		other := node.ID
		inPLMN := other.PLMN == id.PLMN || slices.Contains(n.PLMNs, other.PLMN)
		if err == nil && inPLMN && other.Type() == id.Type() && other.ID == id.ID && (!sized || other.Bits == id.Bits) {
			found = append(found, node)
		}
		names = append(names, node.Name)
	}
	if i := slices.IndexFunc(found, func(node alert.Node) bool { return node.ID == id }); sized && i >= 0 {
		return found[i], nil
	} else if len(found) == 1 {
		return found[0], nil
	} else if len(found) > 1 {
		return alert.Node{}, input.Mistake(input.Quote(s)+" fits several nodes of the network", "give the node's name")
	}
	remedy := ""
	if nearest, ok := input.Nearest(s, names); ok {
		remedy = "did you mean " + nearest + "?"
	}
	return alert.Node{}, input.Mistake("the network has no node "+input.Quote(s), remedy)
}

// nodeID also reports whether the text gave the length of the id.
func (n Names) nodeID(s string) (id cells.NodeID, sized bool, err error) {
	plmn, typed := n.PLMNs[0], s
	name, _, sized := strings.Cut(s, "/")
	if m := printedNode.FindStringSubmatch(s); m != nil {
		if plmn, err = network.ParsePLMN(m[2]); err != nil {
			return id, sized, err
		}
		typed, n.MMEs = m[1]+":"+m[3]+"/"+m[4], true
	} else if m := defaultName.FindStringSubmatch(name); m != nil && sized {
		return id, sized, input.Mistake(input.Quote(s)+" is a cell", "give it to --cell")
	} else if m != nil {
		typed, n.MMEs = m[1]+":"+m[2], true
	} else if anyName.MatchString(input.Fold(s)) {
		return id, sized, input.Mistake(input.Quote(s)+" is not a node", "write gnb-7 or gnb:7/22, or give the network with -c to use its names")
	} else if n.OnlyMMEs && !strings.Contains(s, ":") {
		typed = "enb:" + s
	}
	if kind, rest, _ := strings.Cut(typed, ":"); n.MMEs && strings.EqualFold(kind, "enb") {
		idText, bitsText, _ := strings.Cut(rest, "/")
		number, idErr := input.ParseUint(idText, 0, math.MaxUint32)
		bits, bitsErr := input.ParseUint(cmp.Or(bitsText, fmt.Sprint(network.DefaultIDBits(cells.EUTRA))), 18, 28)
		id = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: uint8(bits), ID: uint32(number)}
		return id, sized, cmp.Or(idErr, bitsErr, id.Validate())
	}
	id, err = network.ParseNodeID(plmn, typed)
	return id, sized, err
}

// Cells reads CGIs and NODE/CELL, where CELL may be a range. A bare number is an
// identity of the given RAT or, after NODE/CELL, another cell of that node.
func (n Names) Cells(items []string, rat *cells.RAT) ([]cells.CGI, error) {
	var node *alert.Node
	lists, err := input.ParseEach(items, func(s string) ([]cells.CGI, error) {
		s = input.Trim(s)
		if printedCGI.MatchString(s) {
			node = nil
			cgi, err := network.ParseCGI(s)
			return []cells.CGI{cgi}, err
		}
		if slash := strings.LastIndex(s, "/"); slash >= 0 {
			named, err := n.node(s[:slash])
			if err != nil {
				return nil, err
			}
			node, s = &named, s[slash+1:]
		}
		if node != nil {
			return cellsOf(*node, s)
		} else if rat == nil {
			return nil, input.Mistake(input.Quote(s)+" is not a cell", "write NODE/CELL or a CGI, such as gnb-1/2 or 001-01/000001002")
		}
		ids, err := input.ParseNumbers([]string{s}, uint64(1)<<rat.IdentityBits()-1)
		list := make([]cells.CGI, len(ids))
		for i, id := range ids {
			list[i] = cells.CGI{PLMN: n.PLMNs[0], RAT: *rat, Identity: id}
		}
		return list, err
	})
	all := slices.Concat(lists...)
	if i := slices.IndexFunc(all, func(c cells.CGI) bool { return rat != nil && c.RAT != *rat }); err == nil && i >= 0 {
		return nil, input.Mistake(fmt.Sprintf("%s is an %s cell", all[i], all[i].RAT), "give it to --cell")
	}
	return all, err
}

func cellsOf(node alert.Node, numbers string) (list []cells.CGI, err error) {
	ids, err := input.ParseNumbers([]string{numbers}, node.ID.MaxCell())
	for _, id := range ids {
		cell := cells.Cell{ID: id}
		if i := slices.IndexFunc(node.Cells, func(c cells.Cell) bool { return c.ID == id }); i >= 0 {
			cell = node.Cells[i]
		} else if node.Cells != nil {
			return nil, fmt.Errorf("%s has no cell %d", node.Name, id)
		}
		list = append(list, node.ID.CGIOf(cell))
	}
	return list, err
}

// TAIs reads codes and their ranges, each with or without MCC-MNC/ in front.
func (n Names) TAIs(items []string) ([]cells.TAI, error) {
	total := 0
	lists, err := input.ParseEach(items, func(s string) ([]cells.TAI, error) {
		plmns := n.PLMNs
		if plmnText, code, printed := strings.Cut(s, "/"); printed {
			plmn, err := network.ParsePLMN(plmnText)
			if err != nil {
				return nil, err
			}
			plmns, s = []cells.PLMN{plmn}, code
		}
		tacs, err := input.ParseNumbers([]string{s}, cells.MaxTAC)
		if total += len(tacs) * len(plmns); total > cells.MaxAreaItems {
			return nil, fmt.Errorf("a list has at most %d items", cells.MaxAreaItems)
		}
		return compose.TAIs(tacs, plmns...), err
	})
	return slices.Concat(lists...), err
}
