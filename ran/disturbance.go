package ran

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// Direction selects the messages of a link that a Disturbance acts on.
type Direction string

// The directions. The empty Direction is ToNode.
const (
	ToNode   Direction = "to-node"
	ToAMF    Direction = "to-amf"
	BothWays Direction = "both"
)

// EveryMessage is a number of messages to lose or repeat that never runs out.
const EveryMessage = math.MaxInt32

// ErrUnknownLink is in the error for a Disturbance of a link that does not exist.
var ErrUnknownLink = errors.New("no such link")

// Disturbance changes a node's link with one AMF, at the node's end. A nil field
// stays as it is, and a zero ends what the field began. Messages keep their order,
// and those of NG Setup and S1 Setup are never disturbed.
type Disturbance struct {
	AMF       string
	Direction Direction
	// Delay holds up each message from now on.
	Delay *time.Duration
	// Lose is how many of the next messages are lost, and Repeat how many of those
	// after them come twice.
	Lose, Repeat *int
	// Outage ends the association and fails every dial, whatever the Direction. When
	// it is over, the node returns at the end of its back-off.
	Outage *bool
}

// Impairment is what one direction of a link does to its next messages.
type Impairment struct {
	Delay        time.Duration
	Lose, Repeat int
}

// String gives the impairment in words, or "" if there is none.
func (i Impairment) String() string {
	var parts []string
	if i.Delay > 0 {
		parts = append(parts, "delays by "+i.Delay.String())
	}
	for _, part := range []struct {
		verb  string
		count int
	}{{"loses", i.Lose}, {"repeats", i.Repeat}} {
		if part.count == EveryMessage {
			parts = append(parts, part.verb+" all")
		} else if part.count > 0 {
			parts = append(parts, fmt.Sprintf("%s the next %d", part.verb, part.count))
		}
	}
	return strings.Join(parts, ", ")
}

// Validate reports what is wrong with the disturbance for any node.
func (d Disturbance) Validate() error {
	var change Impairment
	d.applyTo(&change)
	switch {
	case d.AMF == "":
		return errors.New("name the AMF or MME whose links to disturb")
	case !slices.Contains([]Direction{"", ToNode, ToAMF, BothWays}, d.Direction):
		return fmt.Errorf("%q is not a direction; choose from %s, %s and %s", d.Direction, ToNode, ToAMF, BothWays)
	case d.Delay == nil && d.Lose == nil && d.Repeat == nil && d.Outage == nil:
		return errors.New("a disturbance needs a delay, a loss, a repetition or an outage")
	}
	return errors.Join(
		within("the delay", change.Delay, 0, maxWait),
		within("the number of messages to lose", change.Lose, 0, EveryMessage),
		within("the number of messages to repeat", change.Repeat, 0, EveryMessage),
	)
}

func (d Disturbance) applyTo(i *Impairment) {
	if d.Delay != nil {
		i.Delay = *d.Delay
	}
	if d.Lose != nil {
		i.Lose = *d.Lose
	}
	if d.Repeat != nil {
		i.Repeat = *d.Repeat
	}
}

const outageReason = "the link has an outage that was asked for"

// Disturb changes one of the node's links. After an error, nothing has changed.
func (n *Node) Disturb(now time.Duration, d Disturbance) error {
	if err := d.Validate(); err != nil {
		return err
	}
	i := slices.IndexFunc(n.links, func(l link) bool { return l.amf == d.AMF })
	if i < 0 {
		return fmt.Errorf("%w: node %s does not connect to %q", ErrUnknownLink, n.name, d.AMF)
	}
	n.broadcastDue(now)
	l := &n.links[i]
	if l.disturbed == nil {
		l.disturbed = &disturbed{}
	}
	for way, chosen := range [...]bool{inbound: d.Direction != ToAMF, outbound: d.Direction == ToAMF || d.Direction == BothWays} {
		lane := &l.disturbed.lanes[way]
		before := lane.Impairment
		if chosen {
			d.applyTo(&lane.Impairment)
		}
		if lane.Impairment != before {
			n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: describeLane(way, lane.Impairment)})
		}
	}
	if d.Outage != nil {
		l.disturbed.outage = *d.Outage
		if *d.Outage && l.state != LinkDown {
			n.loseHeld(now, l)
			n.dropAssociation(now, l, outageReason, "")
		}
	}
	return nil
}

func describeLane(way int, i Impairment) string {
	lane := [...]string{inbound: "the link to the node", outbound: "the link from the node"}[way]
	if i == (Impairment{}) {
		return lane + " is no longer disturbed"
	}
	return lane + " is disturbed: it " + i.String()
}
