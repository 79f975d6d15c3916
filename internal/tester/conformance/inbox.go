package conformance

import (
	"sync"

	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
)

// maxNotifications bounds the inbox; the oldest go first. A run causes about 50.
const maxNotifications = 256

// inbox is the notifications from one AMF.
type inbox struct {
	mu    sync.Mutex
	kept  []rawnamf.Notification
	total int
}

// route returns a new callback URI that leads to the inbox.
func (c *cbcf) route() string {
	return c.listener.Route(func(n rawnamf.Notification) {
		b := &c.inbox
		b.mu.Lock()
		defer b.mu.Unlock()
		b.kept = append(b.kept[max(0, len(b.kept)+1-maxNotifications):], n)
		b.total++
		c.Wake()
	})
}

// mark returns how many notifications have come.
func (b *inbox) mark() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.total
}

// since returns the notifications after a mark that match.
func (b *inbox) since(mark int, match func(rawnamf.Notification) bool) (found []rawnamf.Notification) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, n := range b.kept[max(0, len(b.kept)-(b.total-mark)):] {
		if match(n) {
			found = append(found, n)
		}
	}
	return found
}

func anything(rawnamf.Notification) bool { return true }

func readable(n rawnamf.Notification) bool { return n.Message != nil }
