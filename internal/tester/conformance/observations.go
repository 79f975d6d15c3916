package conformance

import (
	"slices"
	"sync"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// maxObserved bounds what one check keeps of each kind; the oldest go first.
const maxObserved = 1024

// observations is what the nodes and the subscriber have seen during one check.
type observations struct {
	mu sync.Mutex
	// links is each node's latest link event that said up or down.
	links map[string]ran.Event
	// events is the nodes' NGAP messages and broadcasts.
	events        []ran.Event
	notifications []notification
	// unreadable is why the latest faulty notification could not be read.
	unreadable error
}

type notification struct {
	namf.Notification
	message ap.Message
}

func keep[T any](list []T, item T) []T {
	return append(list[max(0, len(list)+1-maxObserved):], item)
}

func (o *observations) event(e ran.Event) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case e.Kind == ran.EventN2 || e.Kind == ran.EventBroadcast:
		o.events = keep(o.events, e)
	case e.Kind == ran.EventLink && (e.Link == ran.LinkUp || e.Link == ran.LinkDown):
		if o.links == nil {
			o.links = map[string]ran.Event{}
		}
		o.links[e.Node] = e
	}
}

func (o *observations) notified(n namf.Notification, err error) {
	var message ap.Message
	if err == nil {
		message, err = ngap.Decode(n.PDU)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if err != nil {
		o.unreadable = err
		return
	}
	o.notifications = keep(o.notifications, notification{n, message})
}

func (o *observations) forget() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.events, o.notifications, o.unreadable = nil, nil, nil
}

// link reports false until the node's attempt to connect has ended.
func (o *observations) link(node string) (ran.Event, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	e, ended := o.links[node]
	return e, ended
}

func (o *observations) up(node string) bool {
	e, _ := o.link(node)
	return e.Link == ran.LinkUp
}

// aired counts the broadcasts of a warning in all cells.
func (o *observations) aired(key dedupe.Key) (n int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, e := range o.events {
		if e.Kind == ran.EventBroadcast && e.Key == key {
			n++
		}
	}
	return n
}

// pdus returns a node's messages of one type: those it received or, for the two
// warning indications, those it sent.
func (o *observations) pdus(node string, t warning.Type) (pdus [][]byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, e := range o.events {
		sent := t == warning.TypeFailure || t == warning.TypeRestart
		if e.Kind == ran.EventN2 && e.Node == node && e.Sent == sent && ngap.TypeOf(e.PDU) == t {
			pdus = append(pdus, e.PDU)
		}
	}
	return pdus
}

// copies returns what a node has received of a transfer, intact or not.
func (o *observations) copies(node string, t namf.Transfer) [][]byte {
	return slices.DeleteFunc(o.pdus(node, ngap.TypeOf(t.PDU)), func(pdu []byte) bool { return !hasKey(pdu, t.Key) })
}

func hasKey(pdu []byte, want dedupe.Key) bool {
	key, ok := ngap.PeekKey(pdu)
	return ok && key == want
}

// heard returns the notifications that match.
func (o *observations) heard(match func(notification) bool) []notification {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(o.notifications), func(n notification) bool { return !match(n) })
}

// explanation is what may explain why something did not arrive.
func (o *observations) explanation() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.unreadable != nil {
		return "; a notification could not be read: " + o.unreadable.Error()
	}
	for _, node := range []string{firstGNB, secondGNB} {
		if e := o.links[node]; e.Link != ran.LinkUp {
			return "; the link of " + node + " is down: " + e.Reason
		}
	}
	return ""
}
