package ran_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"
	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

const tick = time.Second / ticksPerSecond

var (
	plmn      = cells.PLMN{0x00, 0xf1, 0x10}
	guest     = cells.PLMN{0x00, 0xf1, 0x20}
	modelAMFs = []string{"a", "b", "c"}
	modelKeys = []dedupe.Key{{MessageID: 4370, Serial: 1}, {MessageID: 4370, Serial: 2}, {MessageID: 4352, Serial: 1}, {MessageID: 4353, Serial: 1}}
	sibRoles  = map[string]string{
		"SIB6": "primary", "SIB7": "secondary", "SIB8": "cmas", "SIB10": "primary", "SIB11": "secondary", "SIB12": "cmas",
	}
)

// The seed is fixed so that CI is repeatable. Look further with, for example,
// go test ./ran -run Model -rapid.seed=7 -rapid.checks=100000.
func TestNodeAgreesWithTheModel(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "400", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := f.Value.Set(value); err != nil {
				t.Fatal(err)
			}
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		p := newPair(t)
		t.Repeat(map[string]func(*rapid.T){
			"write": p.write, "write again": p.write, "copy": p.copyLast, "cancel": p.cancel, "fault": p.fault, "wait": p.wait, "": p.compare,
		})
		p.compareMetrics(t)
	})
}

// pair is a node and the model, which get the same inputs.
type pair struct {
	model
	real       *ran.Node
	protocol   *ap.Protocol
	counters   ran.Counters
	sent       [3][]ap.Message
	last       *warning.Request
	events     map[cells.ID]map[dedupe.Key]int
	duplicates map[string]float64
}

func (p *pair) Dial(int)   {}
func (p *pair) Hangup(int) {}
func (p *pair) Send(amf int, pdu []byte) {
	m, _ := p.protocol.Decode(pdu) // a nil message fails the comparison
	p.sent[amf] = append(p.sent[amf], m)
}
func (p *pair) Each(read func(*ran.Node)) { read(p.real) }
func (p *pair) Counters() *ran.Counters   { return &p.counters }
func (p *pair) time() time.Duration       { return time.Duration(p.now) * tick }

func newPair(t *rapid.T) *pair {
	p := &pair{events: map[cells.ID]map[dedupe.Key]int{}, duplicates: map[string]float64{}}
	p.node = rapid.SampledFrom([]cells.NodeID{
		{PLMN: plmn, Bits: 24, ID: 1}, {PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: 21, ID: 3}, {PLMN: plmn, RAT: cells.EUTRA, Bits: 18, ID: 2},
	}).Draw(t, "node")
	if p.protocol = ngap.Protocol; p.node.ENB {
		p.protocol = s1ap.Protocol
	}
	shared := rapid.Bool().Draw(t, "shared")
	p.window = rapid.SampledFrom([]int{50, 0, 250}).Draw(t, "window")
	p.limit, p.primaries = rapid.IntRange(2, 4).Draw(t, "limit"), rapid.IntRange(1, 3).Draw(t, "primaries")
	s := ran.DefaultSettings()
	s.RestartAtStart, s.SegmentSize = false, pieceSize
	s.LateCopyWindow, s.MaxWarnings, s.PrimarySends = time.Duration(p.window)*tick, p.limit, p.primaries
	config := ran.NodeConfig{Name: "n", ID: p.node, Slices: []cells.Slice{{SST: 1}}, Settings: s}
	for id := range cells.ID(3) {
		c := cells.Cell{ID: id + 1, TAC: cells.TAC(1 + id/2), EmergencyAreas: []cells.EmergencyAreaID{1, 2}[:id]}
		if shared {
			c.PLMNs = [][]cells.PLMN{nil, {guest, plmn}, {guest}}[id]
		}
		config.Cells, p.events[c.ID] = append(config.Cells, c), map[dedupe.Key]int{}
		p.cells = append(p.cells, &modelCell{Cell: c, state: "ready", freeAt: map[string]int{}, byKey: map[dedupe.Key]int{}, bySIB: map[string]int{}})
	}
	var err error
	p.real, err = ran.NewNode(config, modelAMFs, 0, p, ran.NodeOptions{Counters: &p.counters, Events: ran.EventBroadcast, OnEvent: func(e ran.Event) {
		if !e.Uncounted {
			p.events[e.Cell][e.Key]++
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	p.real.Advance(0)
	for amf := range modelAMFs {
		p.real.Connected(0, amf)
		p.tell(t, amf, &ap.SetupResponse{Name: "x", GUAMIs: []ap.GUAMI{{PLMN: plmn}}, PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: config.Slices}}})
	}
	return p
}

func (p *pair) tell(t *rapid.T, amf int, m ap.Message) {
	pdu, err := p.protocol.Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	p.sent = [3][]ap.Message{}
	p.real.Receive(p.time(), amf, pdu)
}

// ask checks that a request gets one response, on its own link, with its key
// and the wanted cells.
func (p *pair) ask(t *rapid.T, amf int, request ap.Message, key dedupe.Key, want map[cells.ID]int) {
	p.tell(t, amf, request)
	if len(p.sent[amf]) != 1 || len(p.sent[0])+len(p.sent[1])+len(p.sent[2]) != 1 {
		t.Fatalf("answers: %v", p.sent)
	}
	var report cells.Report
	var echoed dedupe.Key
	switch m := p.sent[amf][0].(type) {
	case *warning.Response:
		report, echoed = m.Completed, m.Key
	case *warning.CancelResponse:
		report, echoed = m.Cancelled, m.Key
	}
	got := map[cells.ID]int{}
	for _, g := range report.Groups {
		for _, c := range g.Cells {
			i := slices.IndexFunc(p.cells, func(own *modelCell) bool { return p.cgi(own) == c.CGI })
			if i < 0 || report.Form == cells.ByTAI && !p.inTAI(p.cells[i], g.TAI) {
				t.Fatalf("the response lists %s under %s", c.CGI, g.TAI)
			}
			got[p.cells[i].ID] = int(c.Broadcasts)
		}
	}
	if echoed != key || !maps.Equal(got, want) {
		t.Fatalf("the response has key %s and cells %v; the model wants %s and %v", echoed, got, key, want)
	}
}

func (p *pair) area(t *rapid.T) cells.Area {
	a := cells.Area{Form: cells.Form(rapid.IntRange(0, 3).Draw(t, "form"))}
	for _, n := range rapid.SliceOfN(rapid.IntRange(1, 4), 1, 4).Draw(t, "items") {
		in := rapid.SampledFrom([]cells.PLMN{plmn, plmn, guest}).Draw(t, "plmn")
		switch a.Form {
		case cells.ByCell:
			a.Cells = append(a.Cells, cells.CGI{PLMN: in, RAT: p.node.RAT, Identity: p.node.CGI(cells.ID(n)).Identity})
		case cells.ByTAI:
			a.TAIs = append(a.TAIs, cells.TAI{PLMN: in, TAC: cells.TAC(n)})
		case cells.ByEmergencyArea:
			a.EmergencyAreas = append(a.EmergencyAreas, cells.EmergencyAreaID(n))
		}
	}
	return a
}

func (p *pair) write(t *rapid.T) {
	p.last = &warning.Request{
		Key: rapid.SampledFrom(modelKeys).Draw(t, "key"), Area: p.area(t), Concurrent: rapid.Bool().Draw(t, "concurrent"),
		Period:     rapid.SampledFrom([]uint32{1, 2, 0, 3}).Draw(t, "period"),
		Broadcasts: rapid.SampledFrom([]uint16{3, 1, 0, 9}).Draw(t, "broadcasts"),
	}
	parts := rapid.SampledFrom([]string{"dcs content", "dcs content type", "type", "content"}).Draw(t, "parts")
	if strings.Contains(parts, "dcs") {
		p.last.DCS = new(uint8(15))
	}
	if strings.Contains(parts, "content") {
		p.last.Content = make([]byte, rapid.IntRange(1, 80).Draw(t, "size"))
	}
	if strings.Contains(parts, "type") {
		p.last.WarningType = new(uint16(0x0180))
	}
	p.copyLast(t)
}

func (p *pair) copyLast(t *rapid.T) {
	if p.last == nil {
		t.Skip()
	}
	amf := rapid.IntRange(0, 2).Draw(t, "amf")
	want, copied := p.model.write(p.last, amf)
	if copied {
		p.duplicates[modelAMFs[amf]]++
	}
	p.ask(t, amf, p.last, p.last.Key, want)
}

func (p *pair) cancel(t *rapid.T) {
	m := &warning.Cancel{Key: rapid.SampledFrom(modelKeys).Draw(t, "key"), Area: p.area(t), All: rapid.IntRange(0, 5).Draw(t, "all") == 5}
	p.ask(t, rapid.IntRange(0, 2).Draw(t, "amf"), m, m.Key, p.model.cancel(m))
}

func (p *pair) fault(t *rapid.T) {
	kinds := []ran.FaultKind{ran.Resume, ran.Bar, ran.Restart, ran.Fail, ran.Resume, ran.Sleep, ran.Disable, ran.Move}
	f := ran.Fault{Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), Silent: rapid.Bool().Draw(t, "silent")}
	for _, id := range rapid.SliceOfN(rapid.IntRange(1, 3), 0, 2).Draw(t, "cells") {
		f.Cells = append(f.Cells, cells.ID(id))
	}
	if f.Kind == ran.Move {
		f.EmergencyAreas = []cells.EmergencyAreaID{cells.EmergencyAreaID(rapid.IntRange(1, 3).Draw(t, "area"))}
	}
	p.sent = [3][]ap.Message{}
	if err := p.real.Apply(p.time(), f); err != nil {
		t.Fatal(err)
	}
	var got [3][2]int
	for amf, messages := range p.sent {
		for _, message := range messages {
			switch m := message.(type) {
			case *warning.Failure:
				got[amf][0] += len(m.Cells)
			case *warning.Restart:
				got[amf][1] += len(m.Cells)
			}
		}
	}
	failed, restarted := p.model.fault(f)
	if want := [3][2]int{{failed, restarted}, {failed, restarted}}; got != want {
		t.Fatalf("cells in Failure and Restart, by AMF: %v; the model wants %v", got, want)
	}
}

// wait wakes the node only when it asks, so a wrong NextWake shows.
func (p *pair) wait(t *rapid.T) {
	p.advanceTo(p.now + rapid.SampledFrom([]int{1, 3, 4, 25, 50, 110}).Draw(t, "ticks"))
	for p.real.NextWake() <= p.time() {
		p.real.Advance(p.real.NextWake())
	}
}

func (p *pair) compare(t *rapid.T) {
	p.play()
	for _, c := range p.cells {
		if !maps.Equal(c.byKey, p.events[c.ID]) {
			t.Fatalf("cell %d: the events count %v, the model %v", c.ID, p.events[c.ID], c.byKey)
		}
	}
	for _, key := range modelKeys {
		if diff := cmp.Diff(p.query(key), p.real.Query(key)); diff != "" {
			t.Fatalf("status of %s (-model +node):\n%s", key, diff)
		}
	}
}

func (p *pair) compareMetrics(t *rapid.T) {
	want := map[string]float64{}
	for _, amf := range modelAMFs {
		want["pwsim_duplicates_total "+amf] = p.duplicates[amf]
	}
	for _, c := range p.cells {
		for _, role := range sibRoles {
			want[fmt.Sprint("pwsim_cell_broadcasts_total ", c.ID, role)] = float64(c.bySIB[role])
		}
		want[fmt.Sprint("pwsim_cell_active_warnings ", c.ID)] = float64(len(c.onAir))
		want[fmt.Sprint("pwsim_cell_available ", c.ID)] = map[bool]float64{true: 1}[c.state == "ready"]
		want[fmt.Sprint("pwsim_cell_info ", c.ID)] = 1
		for _, key := range modelKeys {
			series := fmt.Sprintf("%d/%d/%d", c.ID, key.MessageID, key.Serial)
			if w := find(slices.Concat(c.onAir, c.ended[:min(16, len(c.ended))]), key); w != nil {
				want["pwsim_cell_warning_broadcasts "+series] = float64(w.broadcasts())
			}
			if find(c.onAir, key) != nil {
				want["pwsim_cell_warning_running "+series] = 1
			}
		}
	}
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(metrics.NewCollector(p, metrics.Options{WarningSeries: 100}))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]float64{}
	for _, f := range families {
		for _, m := range f.GetMetric() {
			labels := map[string]string{}
			for _, l := range m.GetLabel() {
				labels[l.GetName()] = l.GetValue()
			}
			if labels["serial"] != "" {
				labels["cell"] += "/" + labels["message_id"] + "/" + labels["serial"]
			}
			if labels["cell"] != "" || f.GetName() == "pwsim_duplicates_total" {
				got[f.GetName()+" "+labels["amf"]+labels["cell"]+sibRoles[labels["sib"]]] = m.GetCounter().GetValue() + m.GetGauge().GetValue()
			}
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("metrics (-model +node):\n%s", diff)
	}
}
