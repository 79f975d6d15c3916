package cbcf

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

const second = time.Second

var (
	plmn = cells.PLMN{0x00, 0xf1, 0x10}
	node = cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	far  = cells.NodeID{PLMN: plmn, Bits: 24, ID: 2}
	key  = dedupe.Key{MessageID: 4380, Serial: 1}
	// The node's cells. Cell 3 is in TAC 2, the others in TAC 1; only cell 1 is in
	// an emergency area.
	table = testenv.Must(cells.NewTable(node, []cells.Cell{{ID: 1, TAC: 1, EmergencyAreas: []cells.EmergencyAreaID{7}}, {ID: 2, TAC: 1}, {ID: 3, TAC: 2}}))
	area7 = cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{7, 8}}
)

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func byTAC(tacs ...cells.TAC) cells.Area {
	area := cells.Area{Form: cells.ByTAI}
	for _, tac := range tacs {
		area.TAIs = append(area.TAIs, cells.TAI{PLMN: plmn, TAC: tac})
	}
	return area
}

func byCell(ids ...cells.ID) cells.Area {
	area := cells.Area{Form: cells.ByCell}
	for _, id := range ids {
		area.Cells = append(area.Cells, node.CGI(id))
	}
	return area
}

func flood(area cells.Area) Warning {
	return Warning{Key: key, Text: "Flood", Period: 10 * second, Broadcasts: 5, Area: area}
}

// rig is a Core with two AMFs, and a Host that answers nothing by itself.
type rig struct {
	*Core
	now    time.Duration
	events []Event
}

func newRig(config Config) *rig {
	r := &rig{}
	config.OnEvent = func(e Event) { r.events = append(r.events, e) }
	r.Core = testenv.Must(NewCore([]AMF{{Name: "a", Own: true}, {Name: "b", Own: true}}, config, r))
	return r
}

func (*rig) Transfer(TransferID, int, Order) {}

func (r *rig) notify(amf int, given namf.Notification) {
	n, err := NamfNotification(given)
	r.Notified(r.now, amf, n, err)
}

// do sends a request through AMF a, which takes it.
func (r *rig) do(req Request) {
	testenv.Must(r.Submit(r.now, req, Via{AMFs: []int{0}}))
	r.answer(nil)
}

func (r *rig) answer(err error) { r.Answered(r.now, r.lastTransfer, Receipt{}, err) }

func (r *rig) hear(amf int, m ap.Message) {
	r.notify(amf, namf.Notification{Node: &node, PDU: testenv.Must(ngap.Encode(m))})
}

func listing(ids ...cells.ID) cells.Report {
	return cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: uncounted(byCell(ids...).Cells)}}}
}

func (r *rig) restart(amf int, ids ...cells.ID) {
	m := &warning.Restart{Node: node, Cells: byCell(ids...).Cells}
	for _, id := range ids {
		cell := table.Cells()[id-1]
		m.TAIs = slices.Compact(append(m.TAIs, byTAC(cell.TAC).TAIs...))
		m.EmergencyAreas = append(m.EmergencyAreas, cell.EmergencyAreas...)
	}
	r.hear(amf, m)
}

// story gives the events since the last call.
func (r *rig) story() string {
	var words []string
	for _, e := range r.events {
		word := strings.TrimSuffix(fmt.Sprint(e.Kind, ":", e.AMF, e.Reason), ":")
		if e.Kind == Done && e.Err != nil {
			word += "!"
		}
		words = append(words, word)
	}
	r.events = nil
	return strings.Join(words, " ")
}

// reloads decodes what was sent, so that it is the octets that are judged.
func (r *rig) reloads() (list []*warning.Request) {
	for _, e := range r.events {
		if e.Kind == Reload {
			list = append(list, testenv.Must(ngap.Decode(testenv.Must(NamfTransfer(*e.Order)).PDU)).(*warning.Request))
		}
	}
	return list
}

func TestAllAtOnceAndFailover(t *testing.T) {
	refusal := &finding.Error{Kind: finding.Refused}
	r := newRig(Config{})
	testenv.Must(r.Submit(0, flood(byTAC(1)), Via{}))
	r.answer(nil)
	r.Advance(r.NextWake())
	r.Answered(5*second, 1, Receipt{}, nil)
	equal(t, r.story(), "sent:a sent:b answered:b unanswered:a done")

	r = newRig(Config{Timeout: second})
	testenv.Must(r.Submit(0, flood(byTAC(1)), Via{Failover: true}))
	r.now = r.NextWake()
	r.Advance(r.now)
	r.answer(&finding.Error{Kind: finding.NonStandard})
	equal(t, r.story(), "sent:a unanswered:a sent:b answered:b done")
	equal(t, r.now, second)

	r = newRig(Config{})
	testenv.Must(r.Submit(0, flood(byTAC(1)), Via{AMFs: []int{1, 0}, Failover: true}))
	r.answer(refusal)
	r.answer(refusal)
	equal(t, r.story(), "sent:b unanswered:b sent:a unanswered:a done! ended:refused")
}

func TestFailoverDoesNotReviveACancelledWarning(t *testing.T) {
	r := newRig(Config{})
	testenv.Must(r.Submit(0, flood(byTAC(1)), Via{Failover: true}))
	testenv.Must(r.Submit(0, Cancel{Key: key}, Via{AMFs: []int{1}}))
	r.answer(nil)
	r.Advance(time.Minute)
	equal(t, r.story(), "sent:a sent:b answered:b ended:cancelled done unanswered:a done!")
}

func TestReload(t *testing.T) {
	r := newRig(Config{})
	w := flood(cells.Area{})
	w.Target.OMCID = "omc"
	r.do(w)
	r.events, r.now = nil, 25*second
	r.restart(1, 2)
	w.Area, w.Broadcasts, w.Target.Nodes = byCell(2), 2, []cells.NodeID{node}
	equal(t, testenv.Must(NamfTransfer(*r.events[1].Order)), testenv.Must(NamfTransfer(w)))
	r.answer(errors.New("down"))
	r.answer(nil)
	r.restart(0, 2)
	equal(t, r.story(), "restart:b reload:b unanswered:b reload:a answered:a done duplicate-restart:a")

	r.restart(0, 1, 2)
	equal(t, r.reloads()[0].Area, byCell(1))
	r.answer(nil)
	r.hear(0, &warning.Failure{Node: node, Cells: byCell(2).Cells})
	r.restart(0, 2)
	r.answer(nil)
	equal(t, r.story(), "duplicate-restart:a restart:a reload:a answered:a done failure:a restart:a reload:a answered:a done")

	r.now = 30 * second
	r.restart(0, 2)
	equal(t, r.reloads()[0].Broadcasts, 1)
	r.answer(nil)
	r.events, r.now = nil, r.NextWake()
	r.restart(0, 2)
	equal(t, r.story(), "ended:ran-out restart:a")
	equal(t, r.now, 40*second)
}

func TestReloadArea(t *testing.T) {
	send := func(area cells.Area, target Target, listed ...cells.ID) func(*rig) {
		return func(r *rig) {
			w := flood(area)
			w.Target = target
			r.do(w)
			if len(listed) > 0 {
				r.hear(0, &warning.Response{Key: key, Completed: listing(listed...)})
			}
		}
	}
	do := func(req Request) func(*rig) { return func(r *rig) { r.do(req) } }
	stopped := func(ids ...cells.ID) func(*rig) {
		return func(r *rig) { r.hear(0, &warning.CancelResponse{Key: key, Cancelled: listing(ids...)}) }
	}
	everywhere := send(cells.Area{}, Target{})
	other := Warning{Key: dedupe.Key{MessageID: 4381}, Text: "x", Broadcasts: 1, Area: byCell(1)}
	beside, idle := other, other
	beside.Concurrent, idle.Broadcasts = true, 0
	type steps = []func(*rig)
	for name, c := range map[string]struct {
		steps   steps
		restart []cells.ID
		want    []cells.Area
	}{
		"cells":                    {steps{send(byCell(1, 3), Target{})}, []cells.ID{1, 2}, []cells.Area{byCell(1)}},
		"one TAI":                  {steps{send(byTAC(1, 9), Target{})}, []cells.ID{1, 2}, []cells.Area{byCell(1, 2)}},
		"other TAI":                {steps{send(byTAC(1), Target{}, 1, 2)}, []cells.ID{3}, nil},
		"mixed TAIs":               {steps{send(byTAC(1, 9), Target{}, 1)}, []cells.ID{1, 2, 3}, []cells.Area{byTAC(1)}},
		"emergency area":           {steps{send(area7, Target{})}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"cells without one":        {steps{send(area7, Target{}, 1)}, []cells.ID{1, 2}, []cells.Area{{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{7}}}},
		"moved out":                {steps{send(area7, Target{}, 2)}, []cells.ID{2}, nil},
		"other node":               {steps{send(cells.Area{}, Target{Nodes: []cells.NodeID{far}})}, []cells.ID{1}, nil},
		"other RAT":                {steps{send(cells.Area{}, Target{RAT: new(cells.EUTRA)})}, []cells.ID{1}, nil},
		"node in other TAI":        {steps{send(cells.Area{}, Target{TAIs: byTAC(9).TAIs})}, []cells.ID{1}, nil},
		"node by its other TAI":    {steps{send(cells.Area{}, Target{TAIs: byTAC(2).TAIs}, 1, 2, 3)}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"sent twice":               {steps{everywhere, everywhere}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"cancelled":                {steps{everywhere, do(Cancel{Key: key})}, []cells.ID{1}, nil},
		"Cancel-All":               {steps{everywhere, do(Cancel{All: true, Area: byTAC(1)})}, []cells.ID{1}, nil},
		"other key cancelled":      {steps{everywhere, do(Cancel{})}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"cancelled in a cell":      {steps{everywhere, do(Cancel{Key: key, Area: byCell(2)})}, []cells.ID{1, 2}, []cells.Area{byCell(1)}},
		"cancelled in a TAI":       {steps{everywhere, do(Cancel{Key: key, Area: byTAC(1)}), stopped(1, 2)}, []cells.ID{1, 2, 3}, []cells.Area{byCell(3)}},
		"cancelled in other node":  {steps{everywhere, do(Cancel{Key: key, Target: Target{Nodes: []cells.NodeID{far}}})}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"cancelled by other CBCF":  {steps{everywhere, stopped(1)}, []cells.ID{1, 2}, []cells.Area{byCell(2)}},
		"cancelled and sent again": {steps{everywhere, do(Cancel{Key: key, Area: byCell(2)}), send(byCell(2), Target{})}, []cells.ID{2}, []cells.Area{byCell(2)}},
		"never widened":            {steps{send(byTAC(1), Target{}, 1, 2), do(Cancel{Key: key, Area: byCell(2)})}, []cells.ID{1, 3}, []cells.Area{byCell(1)}},
		"replaced":                 {steps{everywhere, do(other)}, []cells.ID{1, 2}, []cells.Area{byCell(2)}},
		"not by a concurrent one":  {steps{everywhere, do(beside)}, []cells.ID{1}, []cells.Area{byCell(1)}},
		"not by an idle one":       {steps{everywhere, do(idle)}, []cells.ID{1}, []cells.Area{byCell(1)}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(Config{})
			for _, step := range c.steps {
				step(r)
			}
			r.restart(0, c.restart...)
			var got []cells.Area
			for _, m := range r.reloads() {
				got = append(got, m.Area)
			}
			equal(t, got, c.want)
		})
	}
}

func TestEndlessWarningAndSwitches(t *testing.T) {
	w := flood(cells.Area{})
	w.Broadcasts, w.Concurrent = 0, true
	for want, config := range []Config{{NoReload: true}, {}, {RestartWindow: -1}} {
		r := newRig(config)
		r.do(w)
		equal(t, r.NextWake(), Never)
		r.now = 1000 * time.Hour
		r.restart(0, 1)
		r.restart(1, 1)
		equal(t, len(r.reloads()), want)
		for _, m := range r.reloads() {
			equal(t, m.Broadcasts, 0)
		}
	}
}

func TestListWithCountsWinsOverEmptyAnswer(t *testing.T) {
	r := newRig(Config{})
	counted := []cells.Reported{{CGI: node.CGI(1), Broadcasts: 3}}
	twice := cells.Report{Form: cells.ByEmergencyArea, Groups: []cells.Group{{EmergencyArea: 7, Cells: counted}, {EmergencyArea: 8, Cells: counted}}}
	r.hear(1, &warning.CancelResponse{Key: key})
	r.notify(0, namf.Notification{PDU: testenv.Must(ngap.Encode(&warning.CancelResponse{Key: key, Cancelled: twice})), EmptyNodes: []cells.NodeID{far}})
	r.notify(0, namf.Notification{PDU: []byte{0xff}})
	var tally Tally
	for _, e := range r.events {
		tally.Add(e)
	}
	equal(t, r.events[1].Cells, counted)
	equal(t, r.story(), "empty:b cancelled:a empty:a trouble:a")
	equal(t, tally.Cells(), counted)
	equal(t, tally.Empty(), []cells.NodeID{far})
}

// Fifteen pages take four segments, so a single broadcast is on air for 480 ms.
func TestCellThatRestartsDuringALongBroadcastIsReloaded(t *testing.T) {
	w := Warning{Key: key, Text: strings.Repeat("x", 1395), Broadcasts: 1}
	for after, want := range map[time.Duration]int{400 * time.Millisecond: 1, 480 * time.Millisecond: 0} {
		r := newRig(Config{})
		r.do(w)
		r.now = after
		r.restart(0, 1)
		equal(t, len(r.reloads()), want)
	}
}
