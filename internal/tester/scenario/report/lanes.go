package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

// The AMFs get at most maxLanes lanes, and so do the nodes.
const maxLanes = 4

// lanes is the columns of the sequence chart. The CBCF has the first.
type lanes struct {
	Lanes     []string
	index     map[play.Party]int
	firstNode int
	folded    []string
}

func (h *history) lanes() lanes {
	l := lanes{Lanes: []string{"CBCF"}, index: map[play.Party]int{}}
	var amfs, nodes []play.Party
	for _, amf := range h.Scenario.Network.AMFs {
		amfs = append(amfs, play.PartyOf(amf))
	}
	l.addRole(amfs, min(len(amfs), maxLanes-1), peerWord(h.Scenario.Network.AMFs))
	l.firstNode = len(l.Lanes)
	for _, node := range h.Scenario.Network.Nodes {
		nodes = append(nodes, play.Party{Role: play.Node, Name: node.Name})
	}
	faulty := h.faultyNodes()
	if len(nodes) > maxLanes {
		nodes = toFront(nodes, func(p play.Party) bool { return faulty[p.Name] })
	}
	l.addRole(nodes, min(len(faulty), maxLanes-1), "node")
	return l
}

// peerWord is what the peers that share a lane are called.
func peerWord(peers []ran.AMF) string {
	if peers[0].MME != peers[len(peers)-1].MME {
		return "core node"
	}
	return peers[0].Role()
}

// faultyNodes returns the nodes that failed, restarted or lost a message. They are
// the first to get a lane of their own.
func (h *history) faultyNodes() map[string]bool {
	faulty := map[string]bool{}
	for i := range h.Events {
		if e := h.Events[i]; e.Kind&(ran.EventFailure|ran.EventRestart) != 0 {
			faulty[e.Node] = true
		}
	}
	for _, what := range h.History {
		if m := what.Message; m != nil && m.Lost && m.To.Role == play.Node {
			faulty[m.To.Name] = true
		}
	}
	return faulty
}

// addRole gives each party a lane or, if they are too many, only the first few.
func (l *lanes) addRole(parties []play.Party, few int, role string) {
	if len(parties) <= maxLanes {
		few = len(parties)
	}
	for _, p := range parties[:few] {
		l.index[p], l.Lanes = len(l.Lanes), append(l.Lanes, p.String())
	}
	rest := parties[few:]
	if len(rest) == 0 {
		return
	}
	for _, p := range rest {
		l.index[p] = len(l.Lanes)
	}
	if few > 0 {
		role = "other " + role
	}
	name := text.Count(len(rest), role)
	l.Lanes, l.folded = append(l.Lanes, name), append(l.folded, name+" share one lane.")
}

func (l *lanes) with(list []int, p play.Party) []int {
	if lane := l.index[p]; !slices.Contains(list, lane) {
		return append(list, lane)
	}
	return list
}

// percent is a position across a drawing, from 0 to 100.
type percent float64

func (p percent) String() string { return fmt.Sprintf("%.4g%%", float64(p)) }

// x is the position of a lane's line, which is at lane + 0.5.
func (l *lanes) x(lane float64) percent { return percent(100 * lane / float64(len(l.Lanes))) }

// drawing is the shapes of one row.
type drawing struct {
	From, To percent
	Marks    []mark
	// Late messages are under way on tracks between the AMFs and the nodes.
	// A track leaves this row, passes it or enters it.
	Leaves, Passes, Enters []percent
}

// mark is a shape defined in the page's template.
type mark struct {
	Shape string
	X     percent
}

func (s *sequence) draw() {
	const tracks = 4 // more messages than this share them
	var busy [tracks]int
	taken := map[*row]int{}
	x := func(track int) percent { return s.x(float64(s.firstNode) + 0.17*(float64(track)-1.5)) }
	for _, r := range s.Rows {
		d, from, to := &r.Drawing, s.centres(r.from), s.centres(r.to)
		rightwards := to != nil && from[0] < to[0]
		if r.departure != nil {
			track := taken[r.departure]
			busy[track]--
			from, d.Enters = nil, []percent{x(track)}
		}
		for track, n := range busy {
			if n > 0 {
				d.Passes = append(d.Passes, x(track))
			}
		}
		if r.Kind == departed {
			taken[r] = slices.Index(busy[:], slices.Min(busy[:]))
			busy[taken[r]]++
			to, d.Leaves = nil, []percent{x(taken[r])}
		}
		head := map[bool]string{true: "right", false: "left"}[rightwards]
		switch r.Kind {
		case lost:
			head, to = "cross", []percent{s.x(float64(s.firstNode))}
			if d.Enters != nil {
				to = d.Enters
			}
		case dropped:
			head = "stop"
		}
		d.addMarks(cmp.Or(map[string]string{fault: "warn", remark: "square"}[r.Kind], "dot"), from)
		d.addMarks(head, to)
		if ends := slices.Concat(from, to, d.Enters, d.Leaves); r.to != nil {
			d.From, d.To = slices.Min(ends), slices.Max(ends)
		}
	}
}

func (l *lanes) centres(list []int) (xs []percent) {
	for _, lane := range list {
		xs = append(xs, l.x(float64(lane)+0.5))
	}
	return xs
}

func (d *drawing) addMarks(shape string, xs []percent) {
	for _, x := range xs {
		d.Marks = append(d.Marks, mark{shape, x})
	}
}
