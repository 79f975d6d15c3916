package play

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// In real time, links are disturbed at the node's end, which works with any AMF.

func (l *live) disturb(d direction, lose, repeat *int) error {
	change := ran.Disturbance{AMF: l.amfName(d.amf), Direction: ran.ToAMF, Delay: new(l.links.delayOf(d)), Lose: lose, Repeat: repeat}
	if d.toNode {
		change.Direction = ran.ToNode
	}
	return l.applyDisturbance(d.node, change)
}

func (l *live) setAMF(index int, up bool) error {
	l.busy = time.Now()
	return l.applyDisturbance("", ran.Disturbance{AMF: l.amfName(index), Outage: new(!up)})
}

func (l *live) applyDisturbance(node string, d ran.Disturbance) error {
	// A step selects all nodes by default, also those that do not use its AMF.
	if err := l.fleet.Disturb(node, d); !errors.Is(err, ran.ErrUnknownLink) {
		return err
	}
	return nil
}

// withoutDown leaves out the AMFs that the scenario has taken down. They still run,
// and would otherwise take a request that no node then gets.
func (l *live) withoutDown(via cbcf.Via, order cbcf.Order) cbcf.Via {
	via.AMFs = slices.DeleteFunc(slices.Clone(via.AMFs), func(amf int) bool {
		if peer := l.Network.AMFs[amf]; l.links.down[amf] {
			l.note(Note{Kind: Remark, Who: Party{Role: CBCF}, Key: &order.Key, Text: couldNotSend(order.Key, PartyOf(peer), errDown(peer))})
		}
		return l.links.down[amf]
	})
	return via
}

func errDown(peer ran.AMF) error { return errors.New("the " + peer.Role() + " is down") }

func couldNotSend(key fmt.Stringer, through Party, err error) string {
	return fmt.Sprintf("could not send %s through %s: %v", key, through, err)
}

// fromLink takes a message that a node sent, received or lost.
func (l *live) fromLink(e *ran.Event) {
	lost, amf := e.Kind == ran.EventNotice, l.amfIndex(e.AMF)
	if e.Sent {
		// A node reports what it sends ahead of the disturbance. The loop's own lane has
		// the same rules, and tells when and how often the message leaves for the AMF.
		if !lost {
			l.carry(direction{e.Node, amf, false}, e.PDU, func() bool { return !l.links.down[amf] }, func() {})
		}
		return
	}
	protocol := l.links.protocols[e.AMF]
	if isSetup(protocol.TypeOf(e.PDU)) {
		return
	}
	m := l.linkMessage(e.Node, e.AMF, true)
	if d := l.match(e, protocol); d != nil {
		m.Sent = d.at
	}
	if lost {
		l.lose(m, e.Node, e.PDU)
	} else {
		l.arrived(m, e.PDU)
	}
}

func isSetup(t warning.Type) bool {
	return t == ap.TypeSetupRequest || t == ap.TypeSetupResponse || t == ap.TypeSetupFailure
}
