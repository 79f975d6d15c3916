package web

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// maxTroubles bounds the reasons shown for one AMF's links.
const maxTroubles = 3

// view is one refresh of the page. Times are Unix milliseconds.
type view struct {
	Run   string    `json:"run"`
	Time  int64     `json:"time"`
	Links []amfView `json:"links"`
	// Broadcasts is the run's total by SIB number.
	Broadcasts map[uint8]uint64 `json:"broadcasts"`
	Cells      []cellRun        `json:"cells"`
	Cell       *cellView        `json:"cell,omitempty"`
	Warnings   []warningSummary `json:"warnings"`
	Warning    *warningView     `json:"warning,omitempty"`
	Activity   []entryView      `json:"activity"`
	// Older counts the events that have left Activity.
	Older   int           `json:"older"`
	Missed  missed        `json:"missed"`
	Latency []latencyView `json:"latency,omitempty"`
}

// cellRun is a number of consecutive cells and what they share: their state and,
// of the chosen warning, the outcome, count, first AMF and copies dropped.
type cellRun [6]uint32

type amfView struct {
	AMF      string    `json:"amf"`
	Up       int       `json:"up"`
	All      int       `json:"all"`
	Troubles []trouble `json:"troubles,omitempty"`
}

type trouble struct {
	Reason string `json:"reason"`
	Node   string `json:"node"` // the first node with this reason
	Nodes  int    `json:"nodes"`
}

// cellView is the cell under the cursor.
type cellView struct {
	Index          int                     `json:"index"`
	Type           string                  `json:"type"`
	CGI            string                  `json:"cgi"`
	EmergencyAreas []cells.EmergencyAreaID `json:"emergency_areas,omitempty"`
	Links          []string                `json:"links,omitempty"`
	Running        int                     `json:"running"`
	Broadcasts     uint64                  `json:"broadcasts"`
}

// buildView builds one refresh. It locks each node once, just long enough to read its cells.
func (s *site) buildView(key *dedupe.Key, cursor int) *view {
	m := s.opts.Feed.snapshot(key)
	v := &view{
		Run: s.topology.Run, Time: time.Now().UnixMilli(), Links: make([]amfView, len(s.topology.AMFs)), Broadcasts: map[uint8]uint64{},
		Warnings: make([]warningSummary, len(m.warnings)), Activity: m.activity.view(), Older: m.activity.dropped, Missed: m.missed,
	}
	for i, name := range s.topology.AMFs {
		v.Links[i].AMF = name
	}
	var sent [256]uint64
	index := 0
	s.opts.Fleet.Each(func(n *ran.Node) {
		if index == s.topology.cells {
			return // the node has just been added
		}
		for l := range n.Links() {
			v.Links[slices.Index(s.topology.AMFs, l.AMF)].add(n.Name(), l)
		}
		for c := range n.Cells() {
			for _, s := range c.Sent {
				sent[s.SIB] += s.Broadcasts
			}
			v.addCell(c.State, m.chosen.resultOf(index, n, c.ID))
			if index == cursor {
				v.Cell = cellViewOf(index, n, c)
			}
			index++
		}
	})
	for sib, n := range sent {
		if n > 0 {
			v.Broadcasts[uint8(sib)] = n
		}
	}
	for i := range m.warnings {
		v.Warnings[i] = m.warnings[i].summary()
	}
	if m.chosen != nil {
		v.Warning = m.chosen.view(s.topology.AMFs)
	}
	if s.opts.Latency != nil {
		v.Latency = latencyViews(s.opts.Latency())
	}
	return v
}

// resultOf returns a cell's result, with its present count if the warning still runs there.
func (w *history) resultOf(index int, n *ran.Node, id cells.ID) cellResult {
	if w == nil {
		return cellResult{}
	}
	f := w.results[index]
	if f.outcome == running {
		for status := range n.Warnings(id) {
			if status.Key == w.key {
				f.count = status.Count
				break
			}
		}
	}
	return f
}

func (v *view) addCell(state ran.CellState, f cellResult) {
	run := cellRun{1, uint32(state), uint32(f.outcome), f.count, uint32(f.first), uint32(f.copies)}
	if last := len(v.Cells) - 1; last >= 0 && [5]uint32(v.Cells[last][1:]) == [5]uint32(run[1:]) {
		v.Cells[last][0]++
		return
	}
	v.Cells = append(v.Cells, run)
}

func (a *amfView) add(node string, l ran.LinkStatus) {
	a.All++
	if l.State == ran.LinkUp {
		a.Up++
	} else if l.Trouble != "" {
		a.addTrouble(node, l.Trouble)
	}
	if l.ToNode != (ran.Impairment{}) || l.ToAMF != (ran.Impairment{}) {
		a.addTrouble(node, linkStatusOf(l).disturbance())
	}
}

func (a *amfView) addTrouble(node, reason string) {
	if i := slices.IndexFunc(a.Troubles, func(t trouble) bool { return t.Reason == reason }); i >= 0 {
		a.Troubles[i].Nodes++
	} else if len(a.Troubles) < maxTroubles {
		a.Troubles = append(a.Troubles, trouble{reason, node, 1})
	}
}

func cellViewOf(index int, n *ran.Node, c ran.CellStatus) *cellView {
	v := &cellView{Index: index, Type: n.ID().Type(), CGI: c.CGI.String(), EmergencyAreas: c.EmergencyAreas, Running: c.Warnings}
	for _, s := range c.Sent {
		v.Broadcasts += s.Broadcasts
	}
	for l := range n.Links() {
		v.Links = append(v.Links, text.Printable(l.AMF+" "+l.State.String()))
	}
	return v
}
