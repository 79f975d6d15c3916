package capture

import (
	"net/netip"
	"time"
)

const (
	// maxPaths bounds the paths that are remembered of one flow.
	maxPaths = 8
	// nearTSN is how far a TSN on another path may be from a flow's highest and
	// still belong to it. Further off, two associations share a tag by chance.
	nearTSN = 1 << 12
	// copyWindow is longer than a host takes to forward a packet, and shorter than
	// a sender waits before it tries another path.
	copyWindow = 20 * time.Millisecond
	// countedBelow bounds the tags and TSNs of tools that make up packets, and count
	// up where a real stack draws both at random (RFC 9260 5.3.1).
	countedBelow = 1 << 20
)

// Ends is the sender and the receiver of a message.
type Ends struct{ Src, Dst netip.AddrPort }

func (e Ends) reversed() Ends { return Ends{e.Dst, e.Src} }

// path is where an SCTP packet went, and its verification tag.
type path struct {
	src, dst netip.AddrPort
	tag      uint32
}

func (p path) ends() Ends { return Ends{p.src, p.dst} }

// associationKey is what all paths of a multi-homed association have in common.
type associationKey struct {
	srcPort, dstPort uint16
	tag              uint32
}

func (p path) associationKey() associationKey {
	return associationKey{p.src.Port(), p.dst.Port(), p.tag}
}

// sighting is when a packet was captured, and how many hops it had left.
type sighting struct {
	time time.Time
	ttl  uint8
}

// route is the paths of one flow. It has several if its association is multi-homed,
// or if the capture sees each packet before and after address translation, which
// changes addresses and ports but neither tags nor TSNs.
type route struct {
	paths []path
	// latest brought the latest new chunk, with latestTTL hops left.
	latest    path
	latestTTL uint8
	// The chunks from burstTSN on were first seen at burstAt or within copyWindow of it.
	burstTSN int64
	burstAt  time.Time
	// own is set once a copy has shown the sender's address before translation and
	// the receiver's after it. copied is the path of that copy.
	own    Ends
	copied path
}

func (r *route) sawNew(p path, tsn int64, s sighting) {
	r.latest, r.latestTTL = p, s.ttl
	if s.time.Sub(r.burstAt).Abs() > copyWindow {
		r.burstTSN, r.burstAt = tsn, s.time
	}
}

// sawAgain reports whether a repeated chunk is a translated copy. Otherwise it is
// a retransmission.
func (r *route) sawAgain(p path, tsn int64, s sighting) (isCopy bool) {
	atOnce := tsn >= r.burstTSN && s.time.Sub(r.burstAt).Abs() <= 2*copyWindow
	if p == r.latest || !atOnce && p != r.copied && p.associationKey() == r.latest.associationKey() {
		return false
	}
	r.own, r.copied = Ends{r.latest.src, p.dst}, p
	// In captures merged from several hosts, the clocks may put the copy first.
	if s.ttl > r.latestTTL {
		r.own = Ends{p.src, r.latest.dst}
	}
	return true
}

// find returns the flow of a DATA chunk, which may be new.
func (t *flowTable) find(p path, tsn uint32) *flow {
	if f := t.byPath[p]; f != nil {
		return f
	}
	near := func(f *flow) bool { return len(f.seen) > 0 && max(f.ahead(tsn), -f.ahead(tsn)) <= nearTSN }
	// No real association has tag 0, but tools that make up packets use it for all.
	if f := t.byTag[p.associationKey()]; f != nil && p.tag != 0 && (len(f.seen) == 0 || near(f)) {
		return t.addPath(f, p)
	}
	if f := t.byTagAlone[p.tag]; f != nil && p.tag != 0 && max(p.tag, tsn) >= countedBelow && near(f) {
		return t.addPath(f, p)
	}
	return t.open(p)
}

// handshake takes an INIT or an INIT ACK, which starts the flow towards its sender.
// Only a copy repeats both its tag and its initial TSN.
func (t *flowTable) handshake(p path, initialTSN uint32) {
	f := t.byTagAlone[p.tag]
	if f != nil && initialTSN != 0 && f.initialTSN == initialTSN && (len(f.seen) == 0 || t.byPath[p] != f) {
		t.addPath(f, p)
	} else {
		t.open(p).initialTSN = initialTSN
	}
}

// addPath also pairs the two directions of an association, by a path that both use.
func (t *flowTable) addPath(f *flow, p path) *flow {
	if len(f.paths) == maxPaths || t.byPath[p] != nil {
		return f
	}
	f.paths = append(f.paths, p)
	t.byPath[p], t.byEnds[p.ends()] = f, f
	if back := t.byEnds[p.ends().reversed()]; back != nil && back.reverse == nil && f.reverse == nil {
		f.reverse, back.reverse = back, f
	}
	return f
}

// ownEnds lists the flows whose ends are not those of their first path.
func (t *flowTable) ownEnds() map[Flow]Ends {
	ends := map[Flow]Ends{}
	for e := t.byUse.Front(); e != nil; e = e.Next() {
		f := e.Value.(*flow)
		// Both directions follow one of them: the one that saw a copy, or else the older.
		own := f.bestEnds()
		if back := f.reverse; back != nil && (back.translated() && !f.translated() || back.translated() == f.translated() && back.id < f.id) {
			own = back.bestEnds().reversed()
		}
		if own != f.paths[0].ends() {
			ends[f.id] = own
		}
	}
	return ends
}

func (r *route) translated() bool { return r.own != Ends{} }

func (r *route) bestEnds() Ends {
	if r.translated() {
		return r.own
	}
	return r.paths[0].ends()
}

// forget takes a flow out of the indexes.
func (t *flowTable) forget(f *flow) {
	for _, p := range f.paths {
		delete(t.byPath, p)
		deleteIf(t.byEnds, p.ends(), f)
	}
	deleteIf(t.byTag, f.paths[0].associationKey(), f)
	deleteIf(t.byTagAlone, f.paths[0].tag, f)
	if f.reverse != nil {
		f.reverse.reverse = nil
	}
}

func deleteIf[K comparable](index map[K]*flow, key K, f *flow) {
	if index[key] == f {
		delete(index, key)
	}
}
