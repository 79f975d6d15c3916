package sib

import (
	"errors"
	"fmt"
)

// MaxSegments is how many segments the 6-bit segment number can count.
const MaxSegments = 64

// The largest SI message in octets: 2976 bits in NR (TS 38.331 5.2.1), and
// 2216 bits in LTE with DCI format 1A (TS 36.331 5.2.1.1).
const (
	maxNR  = 372
	maxLTE = 277
)

// Content is an ETWS secondary notification or a CMAS warning.
type Content struct {
	MessageID, Serial uint16
	DCS               uint8
	// Data and Coordinates are carried unparsed.
	Data, Coordinates []byte
}

// room is how many octets of content and coordinates together fit a segment
// that has no DCS. With coordinates it allows for the longest lengths and a DCS.
func room(t Type, coordinates bool) int {
	switch {
	case t == SIB7:
		return maxNR - 9
	case t == SIB11:
		return maxLTE - 9
	case t == SIB8 && coordinates:
		return maxNR - 13
	case t == SIB8:
		return maxNR - 10
	case coordinates:
		return maxLTE - 20
	}
	return maxLTE - 13
}

// Segments returns one pass of a warning: a BCCH-DL-SCH message per segment.
//
// A segment holds at most maxPiece octets of Data; 0, or more than an SI message
// has room for, means as many as fit. Coordinates are spread evenly over the
// segments, as they share the content's segment number and last flag. ETWS has
// no field for them, so there they are dropped.
func Segments(t Type, c Content, maxPiece int) ([][]byte, error) {
	if t.isSecondary() {
		c.Coordinates = nil
	} else if !t.IsCMAS() {
		return nil, fmt.Errorf("%s carries no warning content", t)
	}
	if len(c.Data) == 0 {
		return nil, errors.New("the warning has no content")
	}
	cut := cutter{t: t, rest: c, room: room(t, len(c.Coordinates) > 0), maxPiece: maxPiece}
	if maxPiece <= 0 || maxPiece > cut.room {
		cut.maxPiece = cut.room
	}
	if err := cut.count(); err != nil {
		return nil, err
	}

	// A dry run sizes one buffer for all the messages.
	total, dry := 0, cut
	for range cut.segments {
		b := dry.next()
		total += b.size()
	}
	buf := make([]byte, total)
	pdus := make([][]byte, cut.segments)
	for i := range pdus {
		b := cut.next()
		n := b.size()
		pdus[i], buf = buf[:n:n], buf[n:]
		b.encode(pdus[i])
	}
	return pdus, nil
}

// cutter hands out the segments of one warning in order.
type cutter struct {
	t              Type
	rest           Content
	room, maxPiece int
	// dcsOctet is 1 if the DCS takes room from the first segment.
	dcsOctet       int
	segments, done int
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// count finds the fewest segments that hold the warning.
func (c *cutter) count() error {
	data, coordinates := len(c.rest.Data), len(c.rest.Coordinates)
	if coordinates == 0 {
		c.dcsOctet = 1
	}
	c.segments = max(divideUp(data+coordinates+c.dcsOctet, c.room), divideUp(data, c.maxPiece))
	switch {
	case c.segments > MaxSegments:
		return fmt.Errorf("%d octets of content and %d of coordinates need %d segments of %s, with up to %d octets of content in each, but a warning has at most %d",
			data, coordinates, c.segments, c.t, c.maxPiece, MaxSegments)
	case c.segments > data && c.t == SIB8:
		return fmt.Errorf("%d octets of coordinates need %d segments of SIB8, each with some of the content, but the content has only %d octets",
			coordinates, c.segments, data)
	}
	return nil
}

func (c *cutter) next() Block {
	left := c.segments - c.done
	b := Block{Type: c.t, MessageID: c.rest.MessageID, Serial: c.rest.Serial, Segment: uint8(c.done), Last: left == 1}
	coordinates := divideUp(len(c.rest.Coordinates), left)
	free := c.room - coordinates
	if c.done == 0 {
		b.HasDCS, b.DCS = true, c.rest.DCS
		free -= c.dcsOctet
	}
	// Keep an octet back for each later segment, as far as the content goes.
	data := min(free, c.maxPiece, len(c.rest.Data), max(len(c.rest.Data)-(left-1), 1))
	b.Data, c.rest.Data = c.rest.Data[:data], c.rest.Data[data:]
	b.Coordinates, c.rest.Coordinates = c.rest.Coordinates[:coordinates], c.rest.Coordinates[coordinates:]
	c.done++
	return b
}
