package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// withRouting opens a request's mapping, with the keys that all requests have.
func withRouting(v input.Value, keys ...string) input.Map {
	return v.Map(append(keys, "via", "failover", "nodes", "omc_id")...)
}

// route is a step's way through one core.
type route struct {
	core
	via cbcf.Via
}

// readRoutes divides a step's peers by core, because an MME cannot take over from an AMF.
func (r *reader) readRoutes(m input.Map) (routes []route) {
	var peers []int
	for _, item := range some(m.Get("via")) {
		peer := r.amf(item)
		if slices.Contains(peers, peer) {
			item.Fail("the "+r.Network.AMFs[peer].Role()+" is named twice", "to have a message come twice, use a link step with repeat")
		}
		peers = append(peers, peer)
	}
	for i := 0; i < len(r.Network.AMFs) && !m.Get("via").Present(); i++ {
		peers = append(peers, i)
	}
	for _, peer := range peers {
		c := coreOf(r.Network.AMFs[peer])
		i := slices.IndexFunc(routes, func(known route) bool { return known.core == c })
		if i < 0 {
			i, routes = len(routes), append(routes, route{c, cbcf.Via{Failover: m.Get("failover").Bool()}})
		}
		routes[i].via.AMFs = append(routes[i].via.AMFs, peer)
	}
	return routes
}

// serves returns the id by which the core knows a node. An ng-eNB may have both cores.
func (c core) serves(node *ran.NodeConfig) (id cells.NodeID, ok bool) {
	id = node.ID
	id.ENB = c.mme
	return id, node.ID.ENB == c.mme || c.mme && len(node.MMEs) > 0
}

// sbcRoles lists the kinds of SBc-AP peer on a route.
func (r *reader) sbcRoles(way route) []cbcf.SBcRole {
	switch {
	case r.outside != nil && r.outside.Trigger != nil:
	case way.mme:
		return []cbcf.SBcRole{cbcf.MME}
	case r.outside != nil && slices.ContainsFunc(way.via.AMFs, func(i int) bool { return r.Bound[i].SBc != nil }):
		return []cbcf.SBcRole{cbcf.IWF}
	}
	return nil
}

// requests gives each core the share of a step that is its own. Cores that are asked
// the same get one request.
func (r *reader) requests(m input.Map, routes []route, build func(cells.Area, cbcf.Target) cbcf.Request) (list Requests) {
	area, nodes := r.readArea(m.Value.LooseMap().Get("area")), r.readNodes(m)
	for _, way := range routes {
		typed, hasCells := r.areaIn(way.core, area)
		own := slices.DeleteFunc(slices.Clone(nodes), func(n *ran.NodeConfig) bool { return !way.has(n) })
		if m.Err() != nil {
			return nil
		}
		if !hasCells || len(own) == 0 && len(nodes) > 0 {
			if m.Get("via").Present() {
				m.Get("via").Fail("no "+way.role+" serves the step's cells and nodes", "leave the "+way.role+"s out of via")
			}
			continue
		}
		resolved := r.resolve(area.Value, typed)
		request := Request{build(resolved, r.target(m, way, resolved, own)), way.via}
		r.checkRequest(m, way, request)
		if len(list) > 0 && !way.via.Failover && reflect.DeepEqual(list[0].Request, request.Request) {
			list[0].Via.AMFs = append(list[0].Via.AMFs, way.via.AMFs...)
		} else {
			list = append(list, request)
		}
	}
	if len(list) == 0 {
		m.Fail("no AMF or MME serves both the step's area and its nodes", "")
	}
	return list
}

func (c core) has(node *ran.NodeConfig) bool {
	_, served := c.serves(node)
	return served
}

func (r *reader) readNodes(m input.Map) (nodes []*ran.NodeConfig) {
	for _, item := range some(m.Get("nodes")) {
		nodes = append(nodes, r.node(item))
	}
	return nodes
}

func (r *reader) target(m input.Map, way route, area cells.Area, nodes []*ran.NodeConfig) cbcf.Target {
	target, onSBc := cbcf.Target{OMCID: m.Get("omc_id").Text()}, r.sbcRoles(way) != nil
	// An outside core may have other nodes too, which "everywhere" must not reach.
	implied := r.outside != nil && r.outside.Trigger == nil && len(nodes) == 0 && area.Form != cells.ByTAI
	if implied && r.mention(m.Value, len(r.Network.Nodes)) {
		for i := range r.Network.Nodes {
			nodes = append(nodes, &r.Network.Nodes[i])
		}
	}
	listed := map[cells.TAI]bool{}
	for _, node := range nodes {
		id, served := way.serves(node)
		if !served {
			continue
		}
		target.Nodes = append(target.Nodes, id)
		// SBc-AP is routed by tracking area, and the node's id is only a hint (TS 23.041 9.2.16).
		if !onSBc || area.Form == cells.ByTAI || !r.mention(m.Value, len(node.Cells)) {
			continue
		}
		for _, c := range node.Cells {
			for _, tai := range id.TAIsOf(c) {
				if !listed[tai] {
					listed[tai], target.TAIs = true, append(target.TAIs, tai)
				}
			}
		}
	}
	// A Stop Warning Request cannot name the nodes of an emergency area (TS 29.168 4.3.4.2.3).
	if implied && onSBc && area.Form == cells.ByEmergencyArea {
		target.Nodes = nil
	}
	return target
}

// checkRequest builds a request once, to find its mistakes now.
func (r *reader) checkRequest(m input.Map, way route, request Request) {
	if m.Err() != nil {
		return
	}
	order, err := request.Order()
	if !m.Check(err) || r.outside != nil && !m.Check(r.outside.check(order)) {
		return
	}
	for _, role := range r.sbcRoles(way) {
		_, err := cbcf.SBcRequests(order, role)
		m.Check(err)
	}
	if w, ok := order.Message.(*warning.Request); ok && order.Raw == nil {
		r.note(m.Line(), compose.Remarks(w)...)
	}
	if r.outside != nil && r.outside.Trigger != nil {
		if parts := r.outside.Trigger.Omitted(order); parts != nil {
			r.note(m.Line(), "the trigger is not told "+strings.Join(parts, " or "))
		}
	}
}

// note names, once, what takes no effect in a step.
func (r *reader) note(line int, notes ...string) {
	for _, note := range notes {
		if note = fmt.Sprintf("line %d: %s", line, note); !r.noted[note] {
			r.noted[note], r.Notes = true, append(r.Notes, note)
		}
	}
}
