// Package decode explains a PDU or a capture in plain words, and turns a capture
// into a scenario. docs/decode.md says what is inferred, and how.
package decode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

const (
	// What is kept of one capture. Traffic that is only counted has no limit.
	maxRecords = 2_000_000
	maxOctets  = 256 << 20
	// maxSpan keeps sums of times from overflowing, whatever the timestamps say.
	maxSpan = 100 * 365 * 24 * time.Hour

	cutRemedy = "cut out the part that matters with editcap, or filter it with tshark"
)

// Capture is what a capture says about warnings.
type Capture struct {
	file       string
	start, end time.Time
	records    []*record
	links      []*link
	nodes      []*node
	amfs       []*amf
	// others counts the NGAP messages that are not about warnings, by name.
	others                     map[string]int
	ngap, sibs, unreadableSIBs int
	stats                      capture.Stats
	damage                     error
}

// pdu is shared by all the records that have the same octets.
type pdu struct {
	octets []byte
	typ    warning.Type
	// One of these is set.
	message ap.Message
	block   *sib.Block
	fault   error
}

// role is the part that a record plays in a warning.
type role uint8

const (
	aside role = iota
	request
	response
	indication
	onAir
)

// record is one message of the capture.
type record struct {
	*pdu
	frame int
	time  time.Time
	// at counts from the first message.
	at   time.Duration
	link *link
	// sender is a position in link.ends.
	sender int
	role   role
	node   *node
	amf    *amf
	// answer is a request's response or Error Indication, and answers the reverse.
	answer, answers *record
	// copyOf is the same cancel or indication on the node's link to another AMF.
	copyOf *record
	// routine marks an NG Setup Request that was answered, the first Response on
	// a link, and a Restart Indication before anything was on air.
	routine  bool
	findings []finding
}

// Read reads a capture to its end, or as far as it can: see Err.
func Read(ctx context.Context, file string, in io.Reader) (*Capture, error) {
	source, err := capture.NewReader(in)
	if err != nil {
		return nil, input.At(file, 0, err)
	}
	return read(ctx, file, source)
}

// source is a capture.Reader.
type source interface {
	Next() (capture.Message, error)
	Stats() capture.Stats
}

func read(ctx context.Context, file string, source source) (*Capture, error) {
	c := &Capture{file: file, others: map[string]int{}}
	r := reader{Capture: c, pdus: map[pduKey]*pdu{}, byEnds: map[[2]netip.AddrPort]*link{}}
	for c.damage == nil {
		if ctx.Err() != nil {
			return nil, errors.New("interrupted before the capture's end")
		}
		m, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if c.damage = err; err == nil {
			c.damage = r.add(m)
		}
	}
	c.stats = source.Stats()
	// Frames from several interfaces, or from merged files, need not be in order.
	slices.SortStableFunc(c.records, func(a, b *record) int { return a.time.Compare(b.time) })
	for _, r := range c.records {
		r.at = c.since(r.time)
	}
	c.identify()
	c.pairAnswers()
	c.inferCells()
	if err := c.judge(); err != nil {
		c.damage = err
	}
	return c, nil
}

// Err says why only a part of the capture is explained, or is nil.
func (c *Capture) Err() error { return input.At(c.file, 0, c.damage) }

func (c *Capture) since(t time.Time) time.Duration { return min(t.Sub(c.start), maxSpan) }

type pduKey struct {
	octets   string
	sib, lte bool
}

type reader struct {
	*Capture
	pdus   map[pduKey]*pdu
	byEnds map[[2]netip.AddrPort]*link
	octets int
}

func (r *reader) add(m capture.Message) error {
	first := r.ngap+r.sibs == 0
	if first || m.Time.Before(r.start) {
		r.start = m.Time
	}
	if first || m.Time.After(r.end) {
		r.end = m.Time
	}
	key := pduKey{string(m.PDU), m.Kind == capture.SIB, m.LTE}
	p, known := r.pdus[key]
	if !known {
		p = parse(m)
	}
	if !r.count(m.Kind, p) {
		return nil
	}
	if !known {
		r.pdus[key], r.octets = p, r.octets+len(m.PDU)
	}
	if len(r.records) == maxRecords || r.octets > maxOctets {
		return input.Mistake(fmt.Sprintf("frame %d: the limit of %d messages or %d MiB about warnings is reached", m.Frame, maxRecords, maxOctets>>20), cutRemedy)
	}
	rec := &record{pdu: p, frame: m.Frame, time: m.Time}
	if p.block != nil {
		rec.role, rec.link = onAir, r.linkOf([2]netip.AddrPort{m.Src})
	} else if m.Src.Compare(m.Dst) <= 0 {
		rec.link = r.linkOf([2]netip.AddrPort{m.Src, m.Dst})
	} else {
		rec.link, rec.sender = r.linkOf([2]netip.AddrPort{m.Dst, m.Src}), 1
	}
	r.records = append(r.records, rec)
	return nil
}

func parse(m capture.Message) *pdu {
	p := &pdu{octets: m.PDU}
	if m.Kind == capture.NGAP {
		p.typ = ngap.TypeOf(m.PDU)
		p.message, p.fault = ngap.Decode(m.PDU)
	} else if block, err := sib.Decode(m.LTE, m.PDU); err == nil {
		p.block = &block
	}
	return p
}

// count tallies a message, and reports whether it is worth keeping.
func (r *reader) count(kind capture.Kind, p *pdu) bool {
	if kind == capture.SIB {
		if r.sibs++; p.block == nil {
			r.unreadableSIBs++
			return false
		}
		return p.block.Last || p.block.Segment == 0
	}
	r.ngap++
	if p.fault == nil && roles[p.typ] == aside {
		r.others[messageName(p.message)]++
	}
	_, unmodelled := p.message.(*ap.Other)
	return !unmodelled
}

func (r *reader) linkOf(ends [2]netip.AddrPort) *link {
	l := r.byEnds[ends]
	if l == nil {
		l = &link{ends: ends}
		if r.byEnds[ends] = l; ends[1].IsValid() {
			r.links = append(r.links, l)
		}
	}
	return l
}
