package transport

// queue is a first-in, first-out list of messages or packets.
type queue struct {
	items [][]byte
	head  int
	// size counts each item's overhead too, so that it also bounds their number.
	size int
}

const itemOverhead = 32

func (q *queue) empty() bool { return q.size == 0 }

func (q *queue) push(item []byte) {
	if q.head > len(q.items)/2 {
		n := copy(q.items, q.items[q.head:])
		clear(q.items[n:])
		q.items, q.head = q.items[:n], 0
	}
	q.items = append(q.items, item)
	q.size += len(item) + itemOverhead
}

func (q *queue) pop() []byte {
	item := q.items[q.head]
	q.items[q.head] = nil
	q.head++
	q.size -= len(item) + itemOverhead
	if q.empty() && cap(q.items) > 8 {
		*q = queue{} // an idle link does not keep the room of its largest burst
	}
	return item
}
