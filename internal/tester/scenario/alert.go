package scenario

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// maxAlerts bounds the steps with a CAP file, each of which is set against all earlier ones.
const maxAlerts = 1000

// maxAlertOctets counts a CAP file once for each step that sends it.
const maxAlertOctets = 4 * capxml.MaxSize

// sentAlert is what Describe and Write need of a step with a CAP file.
type sentAlert struct {
	// path is absolute.
	path    string
	reasons []string
}

// asKeys rewrites advice that names the flags of "pwsim send".
var asKeys = strings.NewReplacer(
	"--circle", "circles", "--polygon", "polygons", "--tac", "area", "--second-language", "second_language",
	"--id", "id", "--serial", "serial", "--text", "text", "--info", "info", "--language", "language", "--period", "period",
)

// readAlert reads a send step with a CAP file. The alert is sent as of its own <sent>
// time, so that the result does not depend on the day of the run.
func (r *reader) readAlert(v input.Value) Requests {
	m := withRouting(v, "cap", "id", "serial", "etws", "info", "text", "coding", "language", "second_language",
		"period", "broadcasts", "concurrent", "area", "circles", "polygons", "max_wait")
	routes := r.readRoutes(m)
	opts := alert.Options{Nodes: r.alertNodes(v, routes), Earlier: r.plans, Overrides: r.readOverrides(m)}
	path, a := r.loadAlert(m.Need("cap"))
	// An Update or a Cancel may refer to an alert that had a mistake.
	if m.Err() != nil || r.alertFailed && len(a.References) > 0 {
		r.alertFailed = true
		return nil
	}
	// An alert that comes again is planned as it was the first time, which makes it a duplicate.
	first := slices.IndexFunc(r.plans, func(p *alert.Plan) bool { return p.Alert.Sender == a.Sender && p.Alert.Identifier == a.Identifier })
	if first >= 0 {
		opts.Earlier = r.plans[:first]
	}
	plan, err := alert.Translate(a, opts)
	if err != nil {
		r.alertFailed = true
		refusal := &input.Error{Cause: err.Error()}
		errors.As(err, &refusal)
		if strings.Contains(refusal.Remedy, "--replay") {
			refusal.Remedy = "a scenario sends it at its own <sent> time, so <expires> must be later than that"
		}
		m.Get("cap").Fail(refusal.Cause, asKeys.Replace(refusal.Remedy))
		return nil
	}
	if first < 0 {
		r.plans = append(r.plans, plan)
	}
	sent := sentAlert{path: path}
	for _, reason := range plan.Reasons {
		words := asKeys.Replace(reason.String())
		if sent.reasons = append(sent.reasons, words); reason.Omission {
			r.note(m.Line(), words)
		}
	}
	r.alerts[len(r.Steps)] = sent
	return r.routeAlert(m, routes, plan)
}

func (r *reader) routeAlert(m input.Map, routes []route, plan *alert.Plan) (list Requests) {
	for _, order := range plan.Orders {
		i := slices.IndexFunc(routes, func(way route) bool { return way.mme == order.Target.Nodes[0].ENB })
		if i < 0 {
			r.note(m.Line(), fmt.Sprintf("%s is not stopped in the %ss, because via names none of their peers", order.Key, order.Target.Nodes[0].Type()))
			continue
		}
		list = append(list, Request{order, routes[i].via})
		r.checkRequest(m, routes[i], list[len(list)-1])
	}
	return list
}

// alertNodes is the nodes that the routes reach. One with both cores gets the alert
// through the first.
func (r *reader) alertNodes(v input.Value, routes []route) (nodes []alert.Node) {
	for i := range r.Network.Nodes {
		node := &r.Network.Nodes[i]
		if way := slices.IndexFunc(routes, func(way route) bool { return way.has(node) }); way >= 0 && r.mention(v, len(node.Cells)) {
			id, _ := routes[way].serves(node)
			nodes = append(nodes, alert.Node{Name: node.Name, ID: id, Cells: node.Cells})
		}
	}
	return nodes
}

func (r *reader) readOverrides(m input.Map) alert.Overrides {
	o := alert.Overrides{
		ID: optionalScalar(m.Get("id"), cbs.ParseMessageID), Serial: optionalScalar(m.Get("serial"), compose.ParseSerial),
		Type: optionalScalar(m.Get("etws"), cbs.ParseWarningType), Info: int(m.Get("info").Uint(1, math.MaxUint16)),
		Text: m.Get("text").Text(), Coding: input.Scalar(m.Get("coding"), cbs.ParseCoding),
		Language: m.Get("language").Text(), SecondLanguage: m.Get("second_language").Text(),
		Period: optional(m.Get("period"), input.Value.Duration), Broadcasts: optional(m.Get("broadcasts"), readBroadcasts),
		Concurrent: optional(m.Get("concurrent"), input.Value.Bool),
		Where:      alert.Where{Shapes: readCoordinates(m), OMCID: m.Get("omc_id").Text()},
	}
	// The area only picks cells here, so one list may have both RATs.
	area := r.readArea(m.Get("area"))
	if o.Where.Area = r.resolve(area.Value, compose.Area{TACs: area.tacs, EmergencyAreas: area.emergencyAreas}); area.cells != nil {
		o.Where.Area.Form = cells.ByCell
	}
	for _, cell := range area.cells {
		o.Where.Area.Cells = append(o.Where.Area.Cells, r.cgi(cell))
	}
	for _, node := range r.readNodes(m) {
		o.Where.Nodes = append(o.Where.Nodes, IDsOf(node)...)
	}
	return o
}

// IDsOf lists the ids by which the cores know a node: two for an ng-eNB with MMEs.
func IDsOf(node *ran.NodeConfig) (ids []cells.NodeID) {
	for _, c := range []core{core5G, core4G} {
		if id, served := c.serves(node); served {
			ids = append(ids, id)
		}
	}
	return ids
}

func (r *reader) loadAlert(v input.Value) (path string, a *capxml.Alert) {
	path, err := filepath.Abs(r.beside(v.Text()))
	if r.alertSteps++; r.alertSteps > maxAlerts {
		v.Fail(fmt.Sprintf("a scenario has at most %d steps with a CAP file", maxAlerts), "split it")
	}
	if !v.Check(err) || v.Err() != nil {
		return "", nil
	}
	switch info, err := os.Stat(path); {
	case err != nil || !info.Mode().IsRegular():
		v.Fail(fmt.Sprintf("there is no CAP file %q", path), "a relative path starts at the folder of "+r.File)
	case info.Size() > capxml.MaxSize:
		v.Fail(fmt.Sprintf("the CAP file has %d bytes, and the limit is %d", info.Size(), capxml.MaxSize), "")
	default:
		if r.alertOctets += info.Size(); r.alertOctets > maxAlertOctets {
			v.Fail(fmt.Sprintf("the steps send more than %d MiB of CAP in all", maxAlertOctets>>20), "split the scenario")
			break
		}
		data, err := os.ReadFile(path)
		if err == nil {
			a, err = capxml.Read(v.Text(), data)
		}
		if err != nil {
			v.Fail(err.Error(), "")
		}
	}
	return path, a
}
