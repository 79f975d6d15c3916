package scenario

import (
	"math"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

func readOctet(v input.Value) uint8 { return uint8(v.Uint(0, math.MaxUint8)) }

func readBroadcasts(v input.Value) uint16 { return uint16(v.Uint(0, math.MaxUint16)) }

func (r *reader) readSend(v input.Value) Requests {
	if v.LooseMap().Get("cap").Present() {
		return r.readAlert(v)
	}
	m := withRouting(v, "cap", "id", "serial", "text", "coding", "language", "content", "dcs", "recheck", "etws",
		"period", "broadcasts", "concurrent", "area", "circles", "polygons", "max_wait")
	w := cbcf.Warning{
		Key: readKey(m), Text: m.Get("text").Text(), Content: m.Get("content").Hex(), DCS: optional(m.Get("dcs"), readOctet),
		TextOptions: cbs.Options{Coding: input.Scalar(m.Get("coding"), cbs.ParseCoding), Language: m.Get("language").Text()},
		Type:        optionalScalar(m.Get("etws"), cbs.ParseWarningType),
		Period:      m.Get("period").Duration(),
		Broadcasts:  readBroadcasts(m.Get("broadcasts").Or("1")),
		Concurrent:  m.Get("concurrent").Bool(),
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
	return r.requests(m, r.readRoutes(m), func(area cells.Area, target cbcf.Target) cbcf.Request {
		w.Area, w.Target = area, target
		return w
	})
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

func (r *reader) readCancel(v input.Value) Requests {
	m := withRouting(v, "id", "serial", "all", "area")
	c := cbcf.Cancel{All: m.Get("all").Bool()}
	if !c.All || readOptionalKey(m) != nil {
		c.Key = readKey(m)
	}
	return r.requests(m, r.readRoutes(m), func(area cells.Area, target cbcf.Target) cbcf.Request {
		c.Area, c.Target = area, target
		return c
	})
}

func (r *reader) readRaw(v input.Value) Requests {
	m := withRouting(v, "pdu")
	pdu, routes := m.Need("pdu").Hex(), r.readRoutes(m)
	// SBc-AP carries no PDU. If the step leaves no other choice, it is refused for that.
	if len(routes) > 1 && !m.Get("via").Present() {
		routes = slices.DeleteFunc(routes, func(way route) bool { return way.mme })
	}
	return r.requests(m, routes, func(_ cells.Area, target cbcf.Target) cbcf.Request { return cbcf.Raw{PDU: pdu, Target: target} })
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
