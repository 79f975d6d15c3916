package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

const (
	// These limit what is kept of one capture. Traffic that is only counted has no limit.
	maxRecords = 2_000_000
	maxOctets  = 256 << 20
	// MaxSpan keeps sums of times from overflowing, whatever the timestamps say.
	MaxSpan = 100 * 365 * 24 * time.Hour

	// CutRemedy is the advice for a capture that is too large.
	CutRemedy = "cut out the part that matters with editcap, or filter it with tshark"
)

// ReadFile reads a capture to its end, or as far as it can: see Err.
func ReadFile(ctx context.Context, file string, in io.Reader) (*Exchange, error) {
	source, err := capture.NewReader(in)
	if err != nil {
		return nil, input.At(file, 0, err)
	}
	return Read(ctx, file, source)
}

// Source yields messages as a capture.Reader does.
type Source interface {
	Next() (capture.Message, error)
	Stats() capture.Stats
}

// Read is ReadFile for messages that are already taken out of their frames.
func Read(ctx context.Context, file string, source Source) (*Exchange, error) {
	x := &Exchange{File: file, Protocol: ngap.Protocol, Others: map[string]int{}}
	r := reader{Exchange: x, pdus: map[pduKey]*PDU{}, byEnds: map[[2]netip.AddrPort]*association{}}
	for x.readErr == nil {
		if ctx.Err() != nil {
			return nil, errors.New("interrupted before the capture's end")
		}
		m, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if x.readErr = err; err == nil {
			x.readErr = r.add(m)
		}
	}
	x.Stats = source.Stats()
	// Frames from several interfaces, or from merged files, need not be in order.
	slices.SortStableFunc(x.Records, func(a, b *Record) int { return a.Time.Compare(b.Time) })
	for _, r := range x.Records {
		r.At = x.Offset(r.Time)
	}
	x.identify()
	x.pairAnswers()
	x.inferCells()
	x.markCopies()
	return x, nil
}

type pduKey struct {
	octets   string
	sib, lte bool
}

type reader struct {
	*Exchange
	pdus   map[pduKey]*PDU
	byEnds map[[2]netip.AddrPort]*association
	octets int
}

func (r *reader) add(m capture.Message) error {
	first := r.Messages+r.SIBs == 0
	if first || m.Time.Before(r.start) {
		r.start = m.Time
	}
	if first || m.Time.After(r.End) {
		r.End = m.Time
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
	if len(r.Records) == maxRecords || r.octets > maxOctets {
		return input.Mistake(fmt.Sprintf("frame %d: the limit of %d messages or %d MiB about warnings is reached", m.Frame, maxRecords, maxOctets>>20), CutRemedy)
	}
	rec := &Record{PDU: p, Frame: m.Frame, Time: m.Time}
	if p.SIB != nil {
		rec.Role, rec.association = RoleSIB, r.associationOf([2]netip.AddrPort{m.Src})
	} else if m.Src.Compare(m.Dst) <= 0 {
		rec.association = r.associationOf([2]netip.AddrPort{m.Src, m.Dst})
	} else {
		rec.association, rec.sender = r.associationOf([2]netip.AddrPort{m.Dst, m.Src}), 1
	}
	r.Records = append(r.Records, rec)
	return nil
}

// count tallies a message, and reports whether it is worth keeping.
func (r *reader) count(kind capture.Kind, p *PDU) bool {
	if kind == capture.SIB {
		if r.SIBs++; p.SIB == nil {
			r.unreadableSIBs++
			return false
		}
		return p.SIB.Last || p.SIB.Segment == 0
	}
	r.Messages++
	if p.Err == nil && roles[p.Type] == RoleOther {
		r.Others[MessageName(p.Message)]++
	}
	_, unmodelled := p.Message.(*ap.Other)
	return !unmodelled
}

func (r *reader) associationOf(ends [2]netip.AddrPort) *association {
	l := r.byEnds[ends]
	if l == nil {
		l = &association{ends: ends}
		if r.byEnds[ends] = l; ends[1].IsValid() {
			r.associations = append(r.associations, l)
		}
	}
	return l
}

func parse(m capture.Message) *PDU {
	if m.Kind == capture.Signalling {
		return ParsePDU(m.PDU)
	}
	p := &PDU{Octets: m.PDU}
	if block, err := sib.Decode(m.LTE, m.PDU); err == nil {
		p.SIB = &block
	}
	return p
}

// ParsePDU decodes one message between a node and its core.
func ParsePDU(octets []byte) *PDU {
	p := &PDU{Protocol: ngap.Protocol, Octets: octets}
	p.Type = p.Protocol.TypeOf(octets)
	p.Message, p.Err = p.Protocol.Decode(octets)
	return p
}

// MessageName also names the messages that pwsim does not model.
func MessageName(message ap.Message) string {
	other, unmodelled := message.(*ap.Other)
	switch {
	case !unmodelled:
		return message.Type().String()
	case other.Name != "":
		return other.Name
	}
	return fmt.Sprintf("procedure %d (%s)", other.ProcedureCode, other.Kind)
}
