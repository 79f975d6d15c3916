package web

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// oneNode is the node n, whose cell 1 is the first of a fleet of this size.
func oneNode(size int) *topology {
	return &topology{AMFs: []string{"a", "b"}, cells: size, byName: map[string]*topologyNode{"n": {Cells: []cells.ID{1}}}}
}

// tell gives a feed events of one warning at one second, like e but for their kinds.
func tell(f *Feed, second, serial int, e ran.Event, kinds ...ran.Kinds) {
	e.Time, e.Node, e.Cell, e.HasKey, e.Key.Serial = time.Unix(int64(second), 0), "n", 1, true, dedupe.Serial(serial)
	for _, e.Kind = range kinds {
		e.HasCell = e.Kind != ran.EventWarning
		f.Event(&e)
	}
}

var fromA = ran.Event{AMF: "a", Request: &ran.Request{}}

func TestFeedForgetsEndedWarningsFirstAndCountsThem(t *testing.T) {
	var f Feed
	f.attach(oneNode(1))
	tell(&f, 0, 0, fromA, ran.EventWarning, ran.EventScheduled)
	for serial := 1; serial < maxWarnings+2; serial++ {
		tell(&f, 0, serial, fromA, ran.EventWarning, ran.EventScheduled, ran.EventFinished)
	}
	tell(&f, 1, 1, fromA, ran.EventWarning, ran.EventScheduled) // too soon to come back
	m := f.snapshot(&dedupe.Key{Serial: 1})
	if len(m.warnings) != maxWarnings || m.missed.Warnings != 2 || m.chosen.key.Serial != 0 || m.warnings[maxWarnings-2].key.Serial != 3 {
		t.Fatalf("%d warnings, %+v missed, %s chosen", len(m.warnings), m.missed, m.chosen.key)
	}
	tell(&f, 60, 1, ran.Event{AMF: "a", FirstAMF: "b", Reason: "cancelled", Request: &ran.Request{}}, ran.EventWarning, ran.EventDuplicate)
	w := f.snapshot(&dedupe.Key{Serial: 1}).chosen
	if !w.partial || w.results[0] != (cellResult{first: 1, copies: 1, outcome: cancelled}) || w.amfs[0].late != 1 {
		t.Errorf("a late copy of a forgotten warning gave %+v", w)
	}
}

func TestAVeryLargeFleetKeepsFewerWarnings(t *testing.T) {
	var f Feed
	f.attach(oneNode(maxCellResults / 5))
	for serial := range 8 {
		tell(&f, 0, serial, fromA, ran.EventWarning, ran.EventScheduled)
	}
	if m := f.snapshot(nil); len(m.warnings) != 5 || m.missed.Warnings != 3 {
		t.Errorf("%d warnings, %+v missed", len(m.warnings), m.missed)
	}
}

func TestEventsBeforeServeAreKeptOrCounted(t *testing.T) {
	var f Feed
	tell(&f, 0, 7, fromA, ran.EventWarning, ran.EventScheduled)
	for range maxEarly {
		tell(&f, 0, 7, fromA, ran.EventWarning)
	}
	f.attach(oneNode(1))
	if m := f.snapshot(nil); m.chosen.results[0].outcome != running || m.missed.Events != 2 {
		t.Errorf("%+v, %+v missed", m.chosen.results, m.missed)
	}
}

func TestAKeyUsedAgainShowsItsNewContent(t *testing.T) {
	var f Feed
	f.attach(oneNode(1))
	again := ran.Event{AMF: "b", Request: &ran.Request{Broadcasts: 9}}
	tell(&f, 0, 1, fromA, ran.EventWarning, ran.EventScheduled, ran.EventFinished)
	tell(&f, 99, 1, again, ran.EventWarning, ran.EventScheduled)
	if w := f.snapshot(nil).chosen; w.request != again.Request || w.results[0] != (cellResult{first: 1, outcome: running}) {
		t.Errorf("%+v", w)
	}
}

func TestActivityJoinsLikeEventsAndIsBounded(t *testing.T) {
	var f Feed
	for i, state := range []ran.LinkState{ran.LinkDown, ran.LinkConnecting, ran.LinkDown, ran.LinkUp, ran.LinkDown} {
		f.Event(&ran.Event{Time: time.Unix(int64(10*i), 0), Kind: ran.EventLink, Node: "n", AMF: "a", Link: state})
	}
	tell(&f, 50, 1, fromA, ran.EventScheduled, ran.EventBroadcast, ran.EventScheduled)
	want := []entryView{
		{50000, "scheduled", "0/0x0001", "a", "", "n/1", 2},
		{40000, "link down", "", "a", "", "n", 1}, {30000, "link up", "", "a", "", "n", 1}, {0, "link down", "", "a", "", "n", 2},
	}
	if diff := cmp.Diff(want, f.activity.view()); diff != "" {
		t.Error(diff)
	}
	for serial := range maxEntries {
		tell(&f, 60, serial, fromA, ran.EventFinished)
	}
	if a := f.activity; len(a.entries) != maxEntries || a.dropped != 6 {
		t.Errorf("%d entries, %d events dropped", len(a.entries), a.dropped)
	}
}
