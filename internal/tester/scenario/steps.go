package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

const maxTimes = 1_000_000

var actions = func() []string {
	list := []string{"send", "cancel", "raw", "link", "amf", "mme", "walk", "expect"}
	for _, kind := range ran.FaultKinds() {
		list = append(list, string(kind))
	}
	return list
}()

func (r *reader) readSteps(v input.Value) {
	items := v.List()
	if len(items) == 0 || len(items) > MaxSteps {
		v.Fail(fmt.Sprintf("a scenario has 1 to %d steps, not %d", MaxSteps, len(items)), "")
	}
	if v.Err() != nil {
		return
	}
	for i := 0; i < len(items) && !r.tooLarge(); i++ {
		v.Isolate(func() { r.readStep(items[i]) })
	}
}

func (r *reader) readStep(v input.Value) {
	m := v.Map(append([]string{"at", "say"}, actions...)...)
	step := Step{At: r.End, Line: v.Line(), Say: m.Get("say").Text()}
	if at := m.Get("at"); at.Present() {
		v.Isolate(func() {
			// After a step that is out of order, the next is held to that one alone,
			// since either of the two times may be the wrong one.
			if t := readTime(at); at.Err() == nil {
				if step.At = t; t < r.End {
					at.Fail(fmt.Sprintf("%s is before the step above, at %s", t, r.End), "put the steps in order of time")
				}
			}
		})
	}
	present := slices.DeleteFunc(slices.Clone(actions), func(name string) bool { return !m.Get(name).Present() })
	switch {
	case len(present) == 1:
		v.Isolate(func() { step.Action = r.readAction(present[0], m.Get(present[0])) })
	case len(present) > 1:
		v.Fail("a step does one thing, and this one has "+strings.Join(present, " and "), "start a new step with a dash")
	case step.Say == "":
		v.Fail("the step does nothing", "add one of "+strings.Join(actions, ", "))
	}
	r.Steps, r.End = append(r.Steps, step), step.At
}

func (r *reader) readAction(name string, v input.Value) Action {
	switch name {
	case "send":
		return r.readSend(v)
	case "cancel":
		return r.readCancel(v)
	case "raw":
		return r.readRaw(v)
	case "link":
		return r.readLink(v)
	case "amf":
		return readAMF(v, r.amf)
	case "mme":
		return readAMF(v, r.mme)
	case "walk":
		m := v.Map("phone", "lat", "lon")
		return Walk{Phone: r.phone(m.Need("phone")), Position: readOptionalPosition(m)}
	case "expect":
		return r.readExpectations(v)
	}
	return r.readFaults(ran.FaultKind(name), v)
}

func readTimes(v input.Value) int { return int(v.Uint(0, maxTimes)) }

func (r *reader) readLink(v input.Value) Link {
	m := v.Map("amf", "mme", "nodes", "direction", "delay", "lose", "repeat")
	direction := m.Get("direction").Or("to-node").OneOf("to-node", "to-amf", "to-mme", "both")
	l := Link{
		AMF: r.peer(m), ToNode: direction == "to-node" || direction == "both", ToAMF: direction != "to-node",
		Delay: optional(m.Get("delay"), readTime), Lose: optional(m.Get("lose"), readTimes), Repeat: optional(m.Get("repeat"), readTimes),
	}
	for _, item := range some(m.Get("nodes")) {
		l.Nodes = append(l.Nodes, r.node(item).Name)
	}
	if l.Nodes == nil && r.mention(v, len(r.Network.Nodes)) {
		for _, node := range r.Network.Nodes {
			l.Nodes = append(l.Nodes, node.Name)
		}
	}
	if l.Delay == nil && l.Lose == nil && l.Repeat == nil {
		v.Fail("the step changes nothing", "add delay, lose or repeat")
	}
	return l
}

func readAMF(v input.Value, find func(name input.Value) int) AMF {
	m := v.Map("name", "state", "delay")
	a := AMF{
		AMF:   find(m.Need("name")),
		Up:    optional(m.Get("state"), func(v input.Value) bool { return v.OneOf("up", "down") == "up" }),
		Delay: optional(m.Get("delay"), readTime),
	}
	if a.Up == nil && a.Delay == nil {
		v.Fail("the step changes nothing", "add state or delay")
	}
	return a
}

// readFaults reads a list of cells or nodes, or a mapping that has them under "cells".
func (r *reader) readFaults(kind ran.FaultKind, v input.Value) (faults Faults) {
	fault, places := ran.Fault{Kind: kind}, v
	if v.IsMap() {
		m := v.Map("cells", "silent", "emergency_areas")
		fault.Silent, fault.EmergencyAreas, places = m.Get("silent").Bool(), readEmergencyAreas(each(m.Get("emergency_areas"))), m.Need("cells")
	}
	if kind == ran.Move && (!v.IsMap() || !v.LooseMap().Get("emergency_areas").Present()) {
		v.Fail("move needs the new emergency areas", "write {cells: node/1, emergency_areas: [200]}")
	}
	index := map[string]int{}
	for _, item := range some(places) {
		node, ids := r.place(item)
		i, seen := index[node.Name]
		switch {
		case !seen:
			fault.Cells, index[node.Name] = ids, len(faults)
			faults = append(faults, NodeFault{node.Name, fault})
			item.Check(fault.Validate())
		case ids == nil || faults[i].Cells == nil:
			item.Fail(fmt.Sprintf("node %s is named as a whole, and again", node.Name), "")
		default:
			faults[i].Cells = append(faults[i].Cells, ids...)
		}
	}
	return faults
}

func readEmergencyAreas(items []input.Value) (ids []cells.EmergencyAreaID) {
	for _, v := range items {
		ids = append(ids, cells.EmergencyAreaID(v.Uint(0, uint64(cells.MaxEmergencyAreaID))))
	}
	return ids
}
