package alert

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/geo"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Node is a node of the cell plan.
type Node struct {
	Name  string
	ID    cells.NodeID
	Cells []cells.Cell
}

// Where picks cells from a plan. A cell must meet every field that is set.
type Where struct {
	// Shapes picks the cells whose circles touch one of them.
	Shapes cbs.Coordinates
	Area   cells.Area
	Nodes  []cells.NodeID
	RAT    *cells.RAT
	// OMCID picks nothing. It goes into the cores' trace records.
	OMCID string
}

// HasPlace reports whether w has shapes or an area list.
func (w Where) HasPlace() bool { return w.Shapes.HasShapes() || w.Area.Form != cells.Everywhere }

func (w Where) reaches(node cells.NodeID) bool {
	return (w.RAT == nil || *w.RAT == node.RAT) && (len(w.Nodes) == 0 || slices.Contains(w.Nodes, node))
}

// Selection is the cells of an area, and the coordinates that go with them.
type Selection struct {
	Parts       []Part
	Coordinates cbs.Coordinates
	Reasons     []Reason
}

// Select picks the cells by the exact shapes, and then simplifies those for the
// phones. It fails if that leaves no cell.
func (w Where) Select(nodes []Node) (s Selection, err error) {
	area, all, unplaced := geo.NewArea(w.Shapes), 0, 0
	var chosen []cells.Cell
	s.Parts = split(nodes, func(n Node) []cells.Cell {
		chosen = chosen[:0]
		listed, tableErr := w.listed(n)
		if all += len(n.Cells); tableErr != nil {
			err = tableErr
		}
		for _, c := range listed {
			switch {
			case !w.Shapes.HasShapes():
				return listed
			case c.Position == nil:
				unplaced++
			case area.Touches(cbs.Circle{Centre: *c.Position, Radius: 1000 * c.ReachKm()}):
				chosen = append(chosen, c)
			}
		}
		return chosen
	})
	switch {
	case err != nil:
		return s, err
	case len(s.Parts) == 0 && unplaced > 0 && unplaced == all:
		return s, input.Mistake("no cell of the network has a position, so a shape cannot choose any", "give the cells lat and lon")
	case len(s.Parts) == 0 && unplaced > 0:
		return s, input.Mistake(fmt.Sprintf("no cell is known to be in the area: %s of the network's %s have no position", text.Grouped(unplaced), text.Count(all, "cell")), "")
	case len(s.Parts) == 0:
		return s, needless{input.Mistake("no cell is in the area: the network has "+text.Count(all, "cell")+", all elsewhere", "")}
	}
	cellCount, nodeCount := Count(s.Parts)
	s.say(false, "%s of the network's %s, in %s", text.Grouped(cellCount), text.Count(all, "cell"), text.Count(nodeCount, "node"))
	if unplaced > 0 {
		s.say(true, "left out for want of a position: %s", text.Count(unplaced, "cell"))
	}
	s.cover(w.Shapes)
	return s, nil
}

// listed returns the cells of a node that meet all but the shapes.
func (w Where) listed(n Node) (listed []cells.Cell, err error) {
	if !w.reaches(n.ID) {
		return nil, nil
	} else if w.Area.Form == cells.Everywhere {
		return n.Cells, nil
	}
	table, err := cells.NewTable(n.ID, n.Cells)
	if err != nil {
		return nil, err
	}
	for _, i := range table.Match(w.Area).Cells {
		listed = append(listed, table.Cells()[i])
	}
	return listed, nil
}

func (s *Selection) cover(shapes cbs.Coordinates) {
	covering, err := geo.Cover(shapes)
	if err != nil {
		s.say(false, "no coordinates are sent, so every phone in those cells shows the warning: %v", err)
		return
	}
	if s.Coordinates = covering.Coordinates; covering.Simplified {
		s.say(false, "the coordinates hold %s in place of %s, which adds %s to the %s and leaves nothing out",
			describeShapes(covering.Coordinates), describeShapes(shapes), squareKm(covering.Added), squareKm(covering.Original))
	} else if shapes.HasShapes() {
		s.say(false, "the coordinates hold %s of %s, and rounding outwards adds %s", describeShapes(shapes), squareKm(covering.Original), squareKm(covering.Added))
	}
}

func (s *Selection) say(omission bool, format string, args ...any) {
	s.Reasons = append(s.Reasons, Reason{"area", fmt.Sprintf(format, args...), omission})
}

func squareKm(size float64) string {
	if size < 10 {
		return fmt.Sprintf("%.2g km²", size)
	}
	return text.Grouped(int(size+0.5)) + " km²"
}

func describeShapes(c cbs.Coordinates) string {
	corners := 0
	for _, polygon := range c.Polygons {
		corners += len(polygon)
	}
	circles, polygons := text.Count(len(c.Circles), "circle"), text.Count(len(c.Polygons), "polygon")+" with "+text.Count(corners, "corner")
	switch {
	case corners == 0:
		return circles
	case len(c.Circles) == 0:
		return polygons
	}
	return circles + " and " + polygons
}
