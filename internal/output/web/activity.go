package web

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

const (
	maxEntries = 100
	// An event joins a like entry among the last joinable ones, if that entry's
	// latest event is less than joinWithin old.
	joinable, joinWithin = 12, time.Second
)

// activity is the latest events, where the same event in many cells or nodes is one entry.
type activity struct {
	entries []entry // oldest first
	dropped int
}

type entry struct {
	topic       topic
	first, last time.Time
	// These say where the first event happened.
	node    string
	cell    cells.ID
	hasCell bool
	events  int
}

type topic struct {
	kind        ran.Kinds
	key         dedupe.Key
	hasKey      bool
	link        ran.LinkState
	amf, reason string
}

func (a *activity) add(e *ran.Event) {
	if e.Kind == ran.EventLink && e.Link != ran.LinkUp && e.Link != ran.LinkDown {
		return
	}
	about := topic{e.Kind, e.Key, e.HasKey && !e.All, e.Link, e.AMF, e.Reason}
	for i := len(a.entries) - 1; i >= max(0, len(a.entries)-joinable); i-- {
		old := &a.entries[i]
		if old.topic.kind != e.Kind {
			continue
		}
		// Retries that fail for the same reason share one entry until a link comes up.
		retry := e.Kind == ran.EventLink && e.Link == ran.LinkDown
		if old.topic == about && (retry || e.Time.Sub(old.last) < joinWithin) {
			old.last = e.Time
			old.events++
			return
		}
		if retry && old.topic.link == ran.LinkUp && old.topic.amf == e.AMF {
			break
		}
	}
	if len(a.entries) == maxEntries {
		a.dropped += a.entries[0].events
		a.entries = slices.Delete(a.entries, 0, 1)
	}
	a.entries = append(a.entries, entry{about, e.Time, e.Time, e.Node, e.Cell, e.HasCell, 1})
}

type entryView struct {
	Time    int64  `json:"time"`
	Event   string `json:"event"`
	Warning string `json:"warning,omitempty"`
	AMF     string `json:"amf,omitempty"`
	Reason  string `json:"reason,omitempty"`
	Place   string `json:"place"`
	Events  int    `json:"events"`
}

// view lists the entries, newest first.
func (a *activity) view() []entryView {
	views := make([]entryView, 0, len(a.entries))
	for _, e := range slices.Backward(a.entries) {
		t := e.topic
		v := entryView{e.first.UnixMilli(), t.kind.String(), "", t.amf, text.Printable(t.reason), e.node, e.events}
		if t.kind == ran.EventLink {
			v.Event += " " + t.link.String()
		}
		if t.hasKey {
			v.Warning = t.key.String()
		} else if t.kind == ran.EventCancel {
			v.Warning = "all"
		}
		if e.hasCell {
			v.Place = fmt.Sprintf("%s/%d", e.node, e.cell)
		}
		views = append(views, v)
	}
	return views
}
