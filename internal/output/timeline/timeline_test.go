package timeline

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

var epoch = time.Unix(1e9, 0)

func tell(nodes int, events func(add func(time.Duration, ran.Event))) []string {
	var out strings.Builder
	t := New(&out, Options{Epoch: epoch, Nodes: nodes})
	events(func(at time.Duration, e ran.Event) {
		e.Time = epoch.Add(at)
		t.Drain(e.Time)
		t.Event(e)
	})
	t.Flush()
	var lines []string
	for line := range strings.Lines(out.String()) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

func TestTheSameTroubleOnAThousandNodesIsOneLine(t *testing.T) {
	got := tell(1000, func(add func(time.Duration, ran.Event)) {
		for round, state := range []ran.LinkState{ran.LinkDown, ran.LinkDown, ran.LinkDown, ran.LinkUp, ran.LinkDown} {
			for i := range 1000 {
				e := ran.Event{Kind: ran.EventLink, Node: fmt.Sprint(i), AMF: "a", Link: state}
				if state == ran.LinkDown {
					e.Reason, e.Detail = "refused", fmt.Sprint("TAC ", i)
				}
				add(time.Duration(round*10000+i*5)*time.Millisecond, e)
			}
		}
	})
	want := []string{
		"0.00s 1,000 nodes no link to AMF a: refused", "TAC 0",
		"30.00s 1,000 nodes connected to AMF a",
		"40.00s 1,000 nodes no link to AMF a: refused", "TAC 0",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCellsFoldAndNetworkTextCannotSteerTheTerminal(t *testing.T) {
	dcs, content, err := cbs.Encode("run\x1b[2J\n\u202eaway", cbs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	key := dedupe.Key{MessageID: 4370, Serial: 1}
	got := tell(1, func(add func(time.Duration, ran.Event)) {
		add(0, ran.Event{Kind: ran.EventWarning, Node: "n", AMF: "a", HasKey: true, Key: key, Request: &ran.Request{DCS: &dcs, Content: content}})
		for _, id := range []cells.ID{1, 2, 3, 7} {
			add(0, ran.Event{Kind: ran.EventBroadcast, Node: "n", HasCell: true, Cell: id, HasKey: true, Key: key, SIB: 8, Count: 1})
		}
	})
	if diff := cmp.Diff([]string{"\"run\ufffd[2J \ufffdaway\"", "0.00s n/1-3,7 broadcast 4370/0x0001 #1 (SIB8)"}, got[2:]); diff != "" {
		t.Error(diff)
	}
}

func TestWhatASlowTerminalMissesIsCounted(t *testing.T) {
	var out strings.Builder
	story := New(&out, Options{})
	for i := range uint32(maxLines + 5) {
		story.Event(ran.Event{Kind: ran.EventBroadcast, HasKey: true, Count: i})
	}
	if story.Flush(); !strings.Contains(out.String(), "... 5 events not shown") {
		t.Errorf("it ends with %q", out.String()[out.Len()-200:])
	}
}

func TestWaitingLinesDoNotHoldTheFleetsNames(t *testing.T) {
	var out strings.Builder
	story := New(&out, Options{Nodes: 100})
	for count := range 10 {
		for node := range 100 {
			at := epoch.Add(time.Duration(count) * time.Second)
			story.Event(ran.Event{Time: at, Kind: ran.EventBroadcast, Node: fmt.Sprint(node), HasCell: true, HasKey: true, Count: uint32(count)})
		}
	}
	names := 0
	for _, l := range story.lines {
		names += len(l.where.nodes)
	}
	if story.Flush(); names != 100 || strings.Count(out.String(), "100 cells, 100 nodes") != 10 {
		t.Errorf("%d names were held for:\n%s", names, &out)
	}
}
