package transport

import "bytes"

const (
	// pionMTU is the size of pion's read buffer, which no option changes.
	pionMTU = 8192
	// maxPiece is the most user data that fits in it.
	maxPiece = pionMTU - headerSize - dataHeaderSize
	// maxUnread keeps the unread TSNs within half the range of 16-bit sequence numbers.
	maxUnread = 1 << 14
	// maxHeld bounds the tails of a peer that ignores the window.
	maxHeld = 4 * receiveWindow
)

// dataRewriter rewrites each DATA chunk into a whole message on stream 0, numbered by
// its TSN, with the fragment flags in place of the PPID. Pion then hands over
// these pieces in TSN order, where the fragments of a message are neighbours
// (RFC 9260 section 6.9). So one reader serves all streams, a message may exceed
// the window, and a chunk may exceed pion's buffer, as those of Linux do on
// loopback and with jumbo frames: its tail waits here.
type dataRewriter struct {
	first, next uint32            // the peer's initial TSN, and that of the piece to be read
	accepted    uint32            // pion has all TSNs before this one, by its latest SACK
	tails       map[uint32][]byte // by TSN
	ppid        uint32            // the one expected
	otherPPIDs  map[uint32]uint32 // by TSN, of the unread pieces that came with another
	held        int               // octets in tails
	advertised  int               // the window in the latest SACK
	freed       int               // octets read since
}

func newDataRewriter(initialTSN, ppid uint32) dataRewriter {
	return dataRewriter{first: initialTSN, next: initialTSN, accepted: initialTSN, ppid: ppid, advertised: receiveWindow}
}

// rewrite rewrites a chunk in place. It returns false for one that must be dropped;
// if that is for lack of room, the peer sends it again.
func (f *dataRewriter) rewrite(c chunk) (chunk, bool) {
	if len(c) <= dataHeaderSize {
		return nil, false
	}
	tsn := be.Uint32(c[4:])
	ahead := int32(tsn - f.next)
	if ahead >= maxUnread {
		return nil, false
	}
	if limit := dataHeaderSize + maxPiece; len(c) > limit {
		if ahead >= 0 && !f.hold(tsn, c[limit:]) {
			return nil, false
		}
		c = c[:limit]
	}
	if ppid := be.Uint32(c[12:]); ppid != f.ppid && ahead >= 0 {
		if f.otherPPIDs == nil {
			f.otherPPIDs = map[uint32]uint32{}
		}
		f.otherPPIDs[tsn] = ppid
	}
	be.PutUint16(c[8:], 0)
	be.PutUint16(c[10:], uint16(tsn-f.first))
	be.PutUint32(c[12:], uint32(c.flags()))
	if c.flags()&flagEnd != 0 {
		// The SACK tells a parked reader of the message. The bundler may delay it.
		c[1] |= flagImmediate
	}
	c[1] = c.flags()&flagImmediate | flagBeginning | flagEnd
	return c, true
}

func (f *dataRewriter) hold(tsn uint32, tail []byte) bool {
	if f.tails[tsn] != nil {
		return true
	}
	if f.held >= maxHeld && tsn != f.next {
		return false
	}
	if f.tails == nil {
		f.tails = map[uint32][]byte{}
	}
	f.tails[tsn] = bytes.Clone(tail)
	f.held += len(tail)
	return true
}

// advance notes that the next piece was read, and returns its tail, if any, and its PPID.
func (f *dataRewriter) advance(size int) (tail []byte, ppid uint32) {
	ppid, other := f.otherPPIDs[f.next]
	if !other {
		ppid = f.ppid
	}
	delete(f.otherPPIDs, f.next)
	tail = f.tails[f.next]
	delete(f.tails, f.next)
	f.next++
	f.held -= len(tail)
	f.freed += size + len(tail)
	return tail, ppid
}

// readable reports whether pion has acknowledged the next piece.
func (f *dataRewriter) readable() bool { return int32(f.accepted-f.next) > 0 }

// advertise notes an outgoing SACK, and takes the tails off its window.
func (f *dataRewriter) advertise(sack chunk) {
	f.accepted = be.Uint32(sack[4:]) + 1
	f.advertised, f.freed = max(0, int(be.Uint32(sack[8:]))-f.held), 0
	be.PutUint32(sack[8:], uint32(f.advertised))
}

// windowUpdate returns a chunk for pion once reading has reopened a narrow
// window, and nil otherwise. Pion does not tell the peer by itself, but it does
// acknowledge a duplicate.
func (f *dataRewriter) windowUpdate() chunk {
	if f.advertised >= receiveWindow/2 || f.freed < receiveWindow/4 {
		return nil
	}
	f.freed = 0
	duplicate := make([]byte, dataHeaderSize-tlvHeaderSize+1)
	be.PutUint32(duplicate, f.next-1)
	return newPacket(chunkData, flagImmediate|flagBeginning|flagEnd, duplicate).first()
}
