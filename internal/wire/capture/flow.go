package capture

import (
	"bytes"
	"cmp"
	"container/list"
	"slices"
)

// Bounds on what a flowTable holds.
const (
	maxFlows = 1 << 18
	// maxSpans bounds the gaps among the TSNs seen on one flow.
	maxSpans = 32
	// maxHeld is the octets of all unfinished messages, each fragment counting
	// fragmentCost more than its data.
	maxHeld      = 64 << 20
	fragmentCost = 128
)

// flow is one direction of an association. Its TSNs are widened so as not to wrap.
type flow struct {
	route
	id  Flow
	use *list.Element
	// reverse is the other direction, if it is known.
	reverse *flow
	// initialTSN is that of the INIT or INIT ACK which announced the flow's tag.
	initialTSN uint32
	// seen ascends, and no two spans touch.
	seen      []span
	fragments map[int64]*fragment
}

type span struct{ from, to int64 }

// messageID is the same in all fragments of a message.
type messageID struct {
	stream, ssn uint16
	unordered   bool
}

// fragment is the content of a DATA chunk.
type fragment struct {
	message    messageID
	begin, end bool
	data       []byte
	// farEnd, at either end of a run of consecutive fragments, is the TSN at the
	// other. It makes joining cost the same in any order of arrival.
	farEnd int64
}

// flowTable drops retransmitted DATA chunks and joins the rest into messages.
type flowTable struct {
	stats      *Stats
	byPath     map[path]*flow
	byTag      map[associationKey]*flow
	byTagAlone map[uint32]*flow
	byEnds     map[Ends]*flow
	// byUse has the flow that has been quiet longest in front.
	byUse  *list.List
	held   int
	opened Flow
}

func newFlowTable(stats *Stats) flowTable {
	return flowTable{
		stats: stats, byUse: list.New(),
		byPath: map[path]*flow{}, byTag: map[associationKey]*flow{}, byTagAlone: map[uint32]*flow{}, byEnds: map[Ends]*flow{},
	}
}

// open starts a flow afresh.
func (t *flowTable) open(p path) *flow {
	if old := t.byPath[p]; old != nil {
		t.remove(old)
	}
	if t.byUse.Len() == maxFlows {
		t.remove(t.byUse.Front().Value.(*flow))
		t.stats.Forgotten++
	}
	t.opened++
	f := &flow{id: t.opened}
	f.use = t.byUse.PushBack(f)
	t.byTag[p.associationKey()], t.byTagAlone[p.tag] = f, f
	return t.addPath(f, p)
}

func (t *flowTable) remove(f *flow) {
	t.abandon(f)
	t.byUse.Remove(f.use)
	t.forget(f)
}

// add takes a DATA chunk. It returns its flow, and the message that it completes, if any.
func (t *flowTable) add(p path, s sighting, wireTSN uint32, added fragment) (f *flow, pdu []byte) {
	f = t.find(p, wireTSN)
	t.byUse.MoveToBack(f.use)
	tsn := int64(wireTSN)
	if len(f.seen) > 0 {
		tsn = f.highest() + f.ahead(wireTSN)
	}
	if f.fragments[tsn] != nil || !f.markSeen(tsn) {
		if !f.sawAgain(p, tsn, s) {
			t.stats.Retransmissions++
		} else if added.end {
			t.stats.Translated++
		}
		return f, nil
	}
	f.sawNew(p, tsn, s)
	if len(f.seen) > maxSpans {
		f.seen = slices.Delete(f.seen, 0, 1)
		t.stats.Forgotten++
	}
	added.data = bytes.Clone(added.data)
	if added.begin && added.end {
		return f, added.data
	}
	if t.held > maxHeld {
		t.abandonDownTo(maxHeld / 2)
	}
	return f, t.join(f, tsn, added)
}

func (f *flow) highest() int64 { return f.seen[len(f.seen)-1].to }

// ahead is serial number arithmetic (RFC 1982).
func (f *flow) ahead(tsn uint32) int64 { return int64(int32(tsn - uint32(f.highest()))) }

// markSeen reports whether the TSN is new.
func (f *flow) markSeen(tsn int64) bool {
	at, _ := slices.BinarySearchFunc(f.seen, tsn, func(s span, tsn int64) int { return cmp.Compare(s.to, tsn) })
	if at < len(f.seen) && f.seen[at].from <= tsn {
		return false
	}
	merged, from, to := span{tsn, tsn}, at, at
	if at > 0 && f.seen[at-1].to == tsn-1 {
		merged.from, from = f.seen[at-1].from, at-1
	}
	if at < len(f.seen) && f.seen[at].from == tsn+1 {
		merged.to, to = f.seen[at].to, at+1
	}
	f.seen = slices.Replace(f.seen, from, to, merged)
	return true
}

// continues reports whether two fragments with consecutive TSNs are of one message.
func continues(earlier, later *fragment) bool {
	return earlier != nil && later != nil && !earlier.end && !later.begin && earlier.message == later.message
}

func (t *flowTable) join(f *flow, tsn int64, added fragment) (pdu []byte) {
	if f.fragments == nil {
		f.fragments = map[int64]*fragment{}
	}
	f.fragments[tsn] = &added
	t.held += len(added.data) + fragmentCost
	from, to := tsn, tsn
	if before := f.fragments[tsn-1]; continues(before, &added) {
		from = before.farEnd
	}
	if after := f.fragments[tsn+1]; continues(&added, after) {
		to = after.farEnd
	}
	f.fragments[from].farEnd, f.fragments[to].farEnd = to, from
	if !f.fragments[from].begin || !f.fragments[to].end {
		return nil
	}
	for n := from; n <= to; n++ {
		pdu = append(pdu, f.fragments[n].data...)
		t.held -= len(f.fragments[n].data) + fragmentCost
		delete(f.fragments, n)
	}
	if len(f.fragments) == 0 {
		f.fragments = nil // a map never shrinks
	}
	return pdu
}

// abandonDownTo gives up unfinished messages, on the quietest flows first, until at most
// limit octets are held.
func (t *flowTable) abandonDownTo(limit int) {
	for e := t.byUse.Front(); e != nil && t.held > limit; e = e.Next() {
		t.abandon(e.Value.(*flow))
	}
}

func (t *flowTable) abandon(f *flow) {
	messages := map[messageID]bool{}
	for _, held := range f.fragments {
		messages[held.message] = true
		t.held -= len(held.data) + fragmentCost
	}
	t.stats.Incomplete += len(messages)
	f.fragments = nil
}
