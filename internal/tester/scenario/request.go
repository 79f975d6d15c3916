package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// withRouting opens a request's mapping, with the keys that all requests have.
func withRouting(v input.Value, keys ...string) input.Map {
	return v.Map(append(keys, "via", "failover", "nodes", "omc_id")...)
}

func readOctet(v input.Value) uint8 { return uint8(v.Uint(0, math.MaxUint8)) }

func (r *reader) readSend(v input.Value) Request {
	m := withRouting(v, "id", "serial", "text", "coding", "language", "content", "dcs", "recheck", "etws",
		"period", "broadcasts", "concurrent", "area", "circles", "polygons", "max_wait")
	w := cbcf.Warning{
		Key: readKey(m), Text: m.Get("text").Text(), Content: m.Get("content").Hex(), DCS: optional(m.Get("dcs"), readOctet),
		TextOptions: cbs.Options{Coding: input.Scalar(m.Get("coding"), cbs.ParseCoding), Language: m.Get("language").Text()},
		Type:        optional(m.Get("etws"), func(v input.Value) cbs.WarningType { return input.Scalar(v, cbs.ParseWarningType) }),
		Period:      m.Get("period").Duration(),
		Broadcasts:  uint16(m.Get("broadcasts").Or("1").Uint(0, math.MaxUint16)),
		Concurrent:  m.Get("concurrent").Bool(),
		Area:        r.readArea(m.Get("area")),
		Coordinates: readCoordinates(m),
	}
	if w.Broadcasts != 1 && !m.Get("period").Present() {
		m.Get("broadcasts").Fail("repeated broadcasts need a period", "add one, such as period: 10s, or period: 0 to send just that")
	}
	if recheck := m.Get("recheck"); recheck.Present() {
		if w.Content != nil || w.Text != "" {
			recheck.Fail("a geo-fencing trigger has no other content", "")
		}
		w.Content, w.DCS = readTrigger(recheck), new(cbs.TriggerDCS)
	}
	w.Target = r.readTarget(m, w.Area)
	return r.request(m, w)
}

func readTrigger(v input.Value) []byte {
	var trigger cbs.Trigger
	for _, item := range some(v) {
		trigger.Keys = append(trigger.Keys, readKey(item.Map("id", "serial")))
	}
	content, err := trigger.Encode()
	v.Check(err)
	return content
}

func (r *reader) readCancel(v input.Value) Request {
	m := withRouting(v, "id", "serial", "all", "area")
	c := cbcf.Cancel{All: m.Get("all").Bool(), Area: r.readArea(m.Get("area"))}
	if !c.All || readOptionalKey(m) != nil {
		c.Key = readKey(m)
	}
	c.Target = r.readTarget(m, c.Area)
	return r.request(m, c)
}

func (r *reader) readRaw(v input.Value) Request {
	m := withRouting(v, "pdu")
	return r.request(m, cbcf.Raw{PDU: m.Need("pdu").Hex(), Target: r.readTarget(m, cells.Area{})})
}

// request adds the AMFs, and builds the request once to find its mistakes now.
func (r *reader) request(m input.Map, request cbcf.Request) Request {
	via := cbcf.Via{Failover: m.Get("failover").Bool()}
	for _, item := range some(m.Get("via")) {
		amf := r.amf(item)
		if slices.Contains(via.AMFs, amf) {
			item.Fail("the AMF is named twice", "to have a message come twice, use a link step with repeat")
		}
		via.AMFs = append(via.AMFs, amf)
	}
	if m.Err() == nil {
		order, err := request.Order()
		if m.Check(err) && (r.outside == nil || m.Check(r.outside.check(order))) {
			r.noteIneffective(m.Line(), order)
		}
	}
	return Request{request, via}
}

func (r *reader) noteIneffective(line int, order cbcf.Order) {
	var notes []string
	if w, ok := order.Message.(*warning.Request); ok && order.Raw == nil {
		notes = compose.Remarks(w)
	}
	if r.outside != nil && r.outside.Trigger != nil {
		if parts := r.outside.Trigger.Omitted(order); parts != nil {
			notes = append(notes, "the trigger is not told "+strings.Join(parts, " or "))
		}
	}
	for _, note := range notes {
		r.Notes = append(r.Notes, fmt.Sprintf("line %d: %s", line, note))
	}
}

func (r *reader) readTarget(m input.Map, area cells.Area) cbcf.Target {
	target := cbcf.Target{OMCID: m.Get("omc_id").Text()}
	for _, item := range some(m.Get("nodes")) {
		target.Nodes = append(target.Nodes, r.node(item).ID)
	}
	// An outside AMF may have other nodes too, which "everywhere" must not reach.
	if r.outside != nil && r.outside.Trigger == nil && target.Nodes == nil && area.Form != cells.ByTAI && r.mention(m.Value, len(r.Network.Nodes)) {
		for _, node := range r.Network.Nodes {
			target.Nodes = append(target.Nodes, node.ID)
		}
	}
	return target
}

func (r *reader) readArea(v input.Value) cells.Area {
	m := v.Map("cells", "tacs", "emergency_areas")
	if v.Present() && len(v.Entries()) != 1 {
		v.Check(compose.ErrOneList)
	}
	var typed compose.Area
	for _, c := range r.cells(some(m.Get("cells"))...) {
		typed.Cells = append(typed.Cells, r.nodes[c.Node].ID.CGI(c.ID))
	}
	for _, item := range some(m.Get("tacs")) {
		typed.TACs = append(typed.TACs, r.tac(item))
	}
	typed.EmergencyAreas = readEmergencyAreas(some(m.Get("emergency_areas")))
	area, err := typed.Resolve(r.plmns()...)
	v.Check(err)
	r.mention(v, len(area.Cells)+len(area.TAIs)+len(area.EmergencyAreas))
	return area
}

// plmns lists the PLMNs of the network's nodes, each once.
func (r *reader) plmns() []cells.PLMN {
	if r.plmnList == nil {
		seen := map[cells.PLMN]bool{}
		for _, node := range r.Network.Nodes {
			if plmn := node.ID.PLMN; !seen[plmn] {
				seen[plmn], r.plmnList = true, append(r.plmnList, plmn)
			}
		}
	}
	return r.plmnList
}

func readCoordinates(m input.Map) (c cbs.Coordinates) {
	const largestRadiusKm = 16383
	c.MaxWait = input.Scalar(m.Get("max_wait"), compose.ParseMaxWait)
	for _, item := range some(m.Get("circles")) {
		circle := item.Map("lat", "lon", "radius_km")
		c.Circles = append(c.Circles, cbs.Circle{Centre: readPosition(circle), Radius: 1000 * circle.Need("radius_km").Float(0, largestRadiusKm)})
	}
	for _, item := range some(m.Get("polygons")) {
		var polygon cbs.Polygon
		for _, corner := range item.List() {
			polygon = append(polygon, readPosition(corner.Map("lat", "lon")))
		}
		c.Polygons = append(c.Polygons, polygon)
	}
	return c
}
