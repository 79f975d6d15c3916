package suite

import "sync"

// maxInbox bounds an Inbox; the oldest go first. The suite's own nodes cause about
// a hundred messages in a run, and real nodes in its tracking areas add theirs.
const maxInbox = 4096

// Inbox is what a core has sent to the suite's CBC or CBCF.
type Inbox[T any] struct {
	mu    sync.Mutex
	kept  []T
	total int
}

// Add keeps a message.
func (b *Inbox[T]) Add(m T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.kept = append(b.kept[max(0, len(b.kept)+1-maxInbox):], m)
	b.total++
}

// Mark returns how many messages have come.
func (b *Inbox[T]) Mark() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.total
}

// Since returns the messages after a mark that match.
func (b *Inbox[T]) Since(mark int, match func(T) bool) (found []T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, m := range b.kept[max(0, len(b.kept)-(b.total-mark)):] {
		if match(m) {
			found = append(found, m)
		}
	}
	return found
}
