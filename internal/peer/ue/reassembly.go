package ue

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

const (
	// segmentLifetime is how long a warning may take to complete.
	segmentLifetime = 3 * time.Hour
	maxBuffers      = 64
	// maxGivenUp bounds what Missing can tell about dropped buffers.
	maxGivenUp = 64
)

// reassembly joins segments, which come in any order (TS 38.331 5.2.2.4.8 and
// 5.2.2.4.9). Each CMAS key has a buffer, while ETWS has one for all keys.
type reassembly struct {
	// Both hold the oldest first.
	buffers []*buffer
	givenUp []Outcome
}

type buffer struct {
	key          dedupe.Key
	cmas         bool
	first, heard time.Duration
	// segments is indexed by number, and ends with the highest one heard.
	segments []*sib.Block
}

// add stores a segment. It returns the warning as one block if that completed
// it, and an outcome for each buffer that had to go.
func (r *reassembly) add(now time.Duration, key dedupe.Key, b sib.Block) (whole *sib.Block, dropped []Outcome) {
	cmas := b.Type.IsCMAS()
	own := func(buf *buffer) bool { return buf.key == key && buf.cmas == cmas }
	dropped = slices.Concat(
		r.drop(now, "3 hours passed", func(buf *buffer) bool { return now-buf.first >= segmentLifetime }),
		r.drop(now, "another ETWS secondary notification took the only buffer", func(buf *buffer) bool { return !cmas && !buf.cmas && !own(buf) }),
		r.drop(now, "other segments came under the same key", func(buf *buffer) bool { return own(buf) && buf.contradicts(&b) }),
	)
	at := slices.IndexFunc(r.buffers, own)
	if at < 0 {
		if len(r.buffers) == maxBuffers {
			oldest := r.buffers[0]
			why := fmt.Sprintf("the phone joins at most %d warnings at once", maxBuffers)
			dropped = append(dropped, r.drop(now, why, func(buf *buffer) bool { return buf == oldest })...)
		}
		at = len(r.buffers)
		r.buffers = append(r.buffers, &buffer{key: key, cmas: cmas, first: now})
	}
	buf := r.buffers[at]
	for len(buf.segments) <= int(b.Segment) {
		buf.segments = append(buf.segments, nil)
	}
	buf.segments[b.Segment], buf.heard = &b, now
	if whole = buf.join(); whole != nil {
		r.buffers = slices.Delete(r.buffers, at, at+1)
		r.givenUp = slices.DeleteFunc(r.givenUp, func(o Outcome) bool { return o.Key == key })
	}
	return whole, dropped
}

func (r *reassembly) drop(now time.Duration, why string, matches func(*buffer) bool) (dropped []Outcome) {
	r.buffers = slices.DeleteFunc(r.buffers, func(buf *buffer) bool {
		if !matches(buf) {
			return false
		}
		o := buf.incomplete()
		o.At, o.Reason = now, o.Reason+"; dropped because "+why
		dropped = append(dropped, o)
		return true
	})
	r.givenUp = append(r.givenUp, dropped...)
	r.givenUp = r.givenUp[max(0, len(r.givenUp)-maxGivenUp):]
	return dropped
}

func (r *reassembly) missing(key dedupe.Key) (Outcome, bool) {
	if i := slices.IndexFunc(r.buffers, func(buf *buffer) bool { return buf.key == key }); i >= 0 {
		return r.buffers[i].incomplete(), true
	}
	for _, o := range slices.Backward(r.givenUp) {
		if o.Key == key {
			return o, true
		}
	}
	return Outcome{}, false
}

func (buf *buffer) hasLast() bool { return buf.segments[len(buf.segments)-1].Last }

// contradicts reports whether b cannot be of the same message as the segments
// held, so that joining them would make a text that nobody sent.
func (buf *buffer) contradicts(b *sib.Block) bool {
	n, highest := int(b.Segment), len(buf.segments)-1
	if n > highest {
		return buf.hasLast()
	}
	if held := buf.segments[n]; held != nil {
		return held.Last != b.Last || !bytes.Equal(held.Data, b.Data) || !bytes.Equal(held.Coordinates, b.Coordinates)
	}
	return b.Last
}

func (buf *buffer) join() *sib.Block {
	if !buf.hasLast() || slices.Contains(buf.segments, nil) {
		return nil
	}
	whole := buf.segments[0]
	for _, b := range buf.segments[1:] {
		whole.Data = append(whole.Data, b.Data...)
		whole.Coordinates = append(whole.Coordinates, b.Coordinates...)
	}
	return whole
}

func (buf *buffer) incomplete() Outcome {
	var lacks []string
	for n, b := range buf.segments {
		if b == nil {
			lacks = append(lacks, strconv.Itoa(n))
		}
	}
	if !buf.hasLast() {
		lacks = append(lacks, fmt.Sprintf("all after %d", len(buf.segments)-1))
	}
	return Outcome{At: buf.heard, Key: buf.key, Verdict: Incomplete, Reason: "segments missing: " + strings.Join(lacks, ", ")}
}
