package relay

// Recent remembers whether the latest requests asked for responses. The zero value
// is ready for use.
type Recent struct {
	asked map[RequestID]bool
	order []RequestID
}

// Add notes a request, and forgets the oldest beyond MaxOpen.
func (r *Recent) Add(id RequestID, asked bool) {
	if r.asked == nil {
		r.asked = map[RequestID]bool{}
	}
	if _, known := r.asked[id]; !known {
		if r.order = append(r.order, id); len(r.order) > MaxOpen {
			delete(r.asked, r.order[0])
			r.order = r.order[1:]
		}
	}
	r.asked[id] = asked
}

// Asked reports whether the last such request is remembered and asked for responses.
func (r *Recent) Asked(id RequestID) bool { return r.asked[id] }
