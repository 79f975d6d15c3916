package dedupe

import (
	"testing"
	"time"
)

var (
	key    = Key{4370, 0x3000}
	policy = Policy{Window: 10 * time.Second, AMFs: 3}
)

func TestALateCopyIsDroppedOncePerAMFWithinTheWindow(t *testing.T) {
	var m Memory
	m.Start(key, 1)
	m.End(time.Second, key, Cancelled, policy)
	for _, c := range []struct {
		at   time.Duration
		from AMF
		want Verdict
	}{
		{2 * time.Second, 1, New},
		{2 * time.Second, 0, Cancelled},
		{3 * time.Second, 0, New},
		{11 * time.Second, 2, New},
	} {
		if got, first := m.Check(c.at, key, c.from); got != c.want || got != New && first != 1 {
			t.Errorf("from %d at %s: verdict %d, first AMF %d; want %d", c.from, c.at, got, first, c.want)
		}
	}
}

func TestNothingIsKeptWhenNoCopyCanCome(t *testing.T) {
	for _, p := range []Policy{{Window: 0, AMFs: 2}, {Window: time.Hour, AMFs: 1}} {
		var m Memory
		m.Start(key, 0)
		if m.End(0, key, Finished, p); len(m.entries) != 0 {
			t.Errorf("%+v keeps %v", p, m.entries)
		}
	}
}

func TestAFullMemoryForgetsTheOldestAndSaysSo(t *testing.T) {
	var m Memory
	m.Start(key, 0)
	for i := range Serial(MaxEnded + 1) {
		m.Start(Key{1, i}, 0)
		if kept := m.End(time.Duration(i), Key{1, i}, Finished, policy); kept != (i < MaxEnded) {
			t.Fatalf("ending warning %d reports %t", i, kept)
		}
	}
	for k, want := range map[Key]Verdict{{1, 0}: New, {1, 1}: Finished, key: Running} {
		if got, _ := m.Check(time.Second, k, 1); got != want {
			t.Errorf("%s: verdict %d, want %d", k, got, want)
		}
	}
}

func TestETWSIdentifiers(t *testing.T) {
	for id, want := range map[MessageID]bool{4351: false, 4352: true, 4359: true, 4360: false, 4411: false, 4412: true, 4422: true, 4423: false} {
		if id.IsETWS() != want {
			t.Errorf("%d: %t", id, !want)
		}
	}
}
