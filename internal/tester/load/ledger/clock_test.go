package ledger

import (
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func TestAPauseIsNotTheAMFsTime(t *testing.T) {
	const timeout = 2 * time.Second
	l := New([]Peer{{"a", ngap.Protocol}}, time.Hour, timeout)
	now := time.Duration(0)
	runUntil := func(end time.Duration) {
		for ; now < end; now += 10 * time.Millisecond {
			l.Advance(now)
			l.WakeAt(now + 10*time.Millisecond)
			l.Settle(now)
		}
	}
	l.ExpectRelay(&Relay{Nodes: []int32{0, 1}, Deadline: timeout})
	l.ExpectProcedure(&Procedure{Kind: report.Reconnects, Deadline: timeout})
	runUntil(time.Second)
	// After the pause, messages are read before the timer fires.
	now += 3 * time.Second
	l.Arrived(now, RelayID{}, 0, nil)
	l.LinkUp(now, LinkID{})
	runUntil(20 * time.Second)
	l.ExpectRelay(&Relay{RelayID: RelayID{Cancel: true}, Nodes: []int32{0}, Deadline: now + timeout})
	runUntil(now + timeout + 50*time.Millisecond)

	m := l.Total()
	for kind, want := range map[report.Kind]report.Counts{
		report.Warnings:   {Expected: 2, Delivered: 1, Lost: 1, Doubtful: 1},
		report.Reconnects: {Expected: 1, Delivered: 1},
		report.Cancels:    {Expected: 1, Lost: 1},
	} {
		if got := m.Sum(kind); got != want {
			t.Errorf("%s: got %+v, want %+v", kind, got, want)
		}
	}
	if s := m.Simulator; s.Stall != 3000 || s.WorstSecond != 1000 {
		t.Errorf("%+v", s)
	}
}

func TestAnOverdueIndicationIsOnlyLost(t *testing.T) {
	l := New([]Peer{{"a", ngap.Protocol}}, time.Second, time.Minute)
	l.ExpectProcedure(&Procedure{Kind: report.Indications, Deadline: time.Minute})
	for unexpected := range uint64(2) {
		l.Indicated(time.Hour, LinkID{}, false)
		if m := l.Total(); m.Sum(report.Indications) != (report.Counts{Expected: 1, Lost: 1, Unexpected: unexpected}) {
			t.Errorf("%+v", m.Flows)
		}
	}
}
