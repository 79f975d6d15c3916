package capture

import (
	"bytes"
	"net/netip"
	"slices"
	"time"

	"github.com/google/gopacket/layers"
)

const (
	// fragmentLifetime keeps a packet from being completed by a later one with the
	// same identification. Linux waits as long.
	fragmentLifetime = 30 * time.Second
	maxWaiting       = 256
	maxDatagram      = 1 << 16
)

// defragmenter joins the fragments of IPv4 and IPv6 packets.
type defragmenter struct {
	stats *Stats
	// waiting holds the oldest first.
	waiting []*partial
	// others counts the packets that were given up, and are not known to matter.
	others int
}

type fragmentKey struct {
	src, dst netip.Addr
	protocol layers.IPProtocol
	id       uint32
}

type partial struct {
	key   fragmentKey
	since time.Time
	// isSCTP is set for SCTP and for tunnels, to tell their loss from that of other UDP traffic.
	isSCTP bool
	// pieces ascend by offset, do not overlap, and hold filled octets in all.
	pieces []piece
	filled int
}

type piece struct {
	offset int
	more   bool
	data   []byte
}

func (p piece) end() int { return p.offset + len(p.data) }

// add returns the whole datagram once its last missing fragment has come.
func (f *defragmenter) add(now time.Time, d datagram, id uint32, offset int, more bool) (whole datagram, done bool) {
	for len(f.waiting) > 0 && now.Sub(f.waiting[0].since) > fragmentLifetime {
		f.abandon(1)
	}
	key := fragmentKey{d.src, d.dst, d.protocol, id}
	at := slices.IndexFunc(f.waiting, func(p *partial) bool { return p.key == key })
	if at < 0 {
		if len(f.waiting) == maxWaiting {
			f.abandon(1)
		}
		at = len(f.waiting)
		f.waiting = append(f.waiting, &partial{key: key, since: now})
	}
	p := f.waiting[at]
	p.isSCTP = p.isSCTP || d.mayHoldSCTP(offset)
	if !p.insert(piece{offset, more, bytes.Clone(d.payload)}) {
		if p.isSCTP {
			f.stats.Malformed++
		} else {
			f.others++
		}
		f.waiting = slices.Delete(f.waiting, at, at+1)
		return d, false
	}
	if last := p.pieces[len(p.pieces)-1]; last.more || last.end() != p.filled {
		return d, false
	}
	f.waiting = slices.Delete(f.waiting, at, at+1)
	d.payload, d.joined = make([]byte, 0, p.filled), true
	for _, held := range p.pieces {
		d.payload = append(d.payload, held.data...)
	}
	return d, true
}

// insert reports false for a fragment that contradicts the others. An exact copy
// is harmless: a capture of several interfaces sees a packet more than once.
func (p *partial) insert(added piece) bool {
	at, found := slices.BinarySearchFunc(p.pieces, added.offset, func(held piece, offset int) int { return held.offset - offset })
	switch {
	case found:
		return p.pieces[at].more == added.more && bytes.Equal(p.pieces[at].data, added.data)
	case len(added.data) == 0, added.end() > maxDatagram,
		at > 0 && (p.pieces[at-1].end() > added.offset || !p.pieces[at-1].more),
		at < len(p.pieces) && (added.end() > p.pieces[at].offset || !added.more):
		return false
	}
	p.pieces = slices.Insert(p.pieces, at, added)
	p.filled += len(added.data)
	return true
}

// abandon gives up the n oldest packets.
func (f *defragmenter) abandon(n int) {
	for _, p := range f.waiting[:n] {
		if p.isSCTP {
			f.stats.Incomplete++
		} else {
			f.others++
		}
	}
	f.waiting = slices.Delete(f.waiting, 0, n)
}
