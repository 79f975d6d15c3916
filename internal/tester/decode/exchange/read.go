package exchange

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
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

// ReadFile reads a capture to its end, or as far as it can: see Err. If assume
// is set, it is the protocol of the messages that the capture names none for.
func ReadFile(ctx context.Context, file string, in io.Reader, assume *ap.Protocol) (*Exchange, error) {
	source, err := capture.NewReader(in, Protocols...)
	if err != nil {
		return nil, input.At(file, 0, err)
	}
	source.Assume = assume
	x, err := Read(ctx, file, source)
	if err == nil {
		x.assumed = assume
	}
	return x, err
}

// Source yields messages as a capture.Reader does.
type Source interface {
	Next() (capture.Message, error)
	Stats() capture.Stats
	Skipped() []capture.Skipped
	OwnEnds() map[capture.Flow]capture.Ends
}

// Read is ReadFile for messages that are already taken out of their frames.
func Read(ctx context.Context, file string, source Source) (*Exchange, error) {
	x := &Exchange{File: file, Messages: map[*ap.Protocol]int{}, Others: map[*ap.Protocol]map[string]int{}}
	r := reader{Exchange: x, pdus: map[pduKey]*PDU{}, flows: map[flow]*flow{}}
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
	x.Stats, x.Skipped = source.Stats(), source.Skipped()
	x.associate(r.flowOf, source.OwnEnds())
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
	// protocol is nil for a SIB.
	protocol *ap.Protocol
	lte      bool
	// digest stands for the octets, which a key would hold a second time.
	digest [sha256.Size]byte
}

type reader struct {
	*Exchange
	pdus map[pduKey]*PDU
	// flowOf is by the position of the record, and points into flows.
	flowOf []*flow
	flows  map[flow]*flow
	octets int
}

func (r *reader) add(m capture.Message) error {
	first := len(r.Messages)+r.SIBs == 0
	if first || m.Time.Before(r.start) {
		r.start = m.Time
	}
	if first || m.Time.After(r.End) {
		r.End = m.Time
	}
	key := pduKey{m.Protocol, m.LTE, sha256.Sum256(m.PDU)}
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
	rec := &Record{PDU: p, Frame: m.Frame, Time: m.Time, FramingDeparture: m.Departure}
	if p.SIB != nil {
		rec.Role = RoleSIB
	}
	f := flow{m.Flow, capture.Ends{Src: m.Src, Dst: m.Dst}}
	if r.flows[f] == nil {
		r.flows[f] = new(f)
	}
	r.Records, r.flowOf = append(r.Records, rec), append(r.flowOf, r.flows[f])
	return nil
}

// count tallies a message, and reports whether it is worth keeping.
func (r *reader) count(kind capture.Kind, p *PDU) bool {
	if p.SIB != nil || p.Protocol != nil && (p.Type != ap.TypeOther || p.fit() > fitNothing) {
		r.readable++
	}
	if kind == capture.SIB {
		if r.SIBs++; p.SIB == nil {
			r.unreadableSIBs++
			return false
		}
		return p.SIB.Last || p.SIB.Segment == 0
	}
	r.Messages[p.Protocol]++
	if p.Err == nil && p.role() == RoleOther {
		if r.Others[p.Protocol] == nil {
			r.Others[p.Protocol] = map[string]int{}
		}
		r.Others[p.Protocol][p.Name()]++
	}
	_, unmodelled := p.Message.(*ap.Other)
	return !unmodelled
}

func parse(m capture.Message) *PDU {
	if m.Kind == capture.Signalling {
		return ParsePDU(m.Protocol, m.PDU)
	}
	p := &PDU{Octets: m.PDU}
	if block, err := sib.Decode(m.LTE, m.PDU); err == nil {
		p.SIB = &block
	}
	return p
}
