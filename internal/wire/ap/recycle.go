package ap

import (
	"sync"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// minRecycled is the shortest list of cells that is worth recycling.
const minRecycled = 64

// released holds *[]cells.CGI. Fresh memory costs more than decoding into it.
var released sync.Pool

// Release lets a later Receive reuse the memory of a request's list of cells.
// It is optional. Call it only once nothing refers to Area.Cells any more; the
// area then matches no cell, and the rest of the message stays valid.
func (r Received) Release() {
	var area *cells.Area
	switch m := r.Message.(type) {
	case *warning.Request:
		area = &m.Area
	case *warning.Cancel:
		area = &m.Area
	default:
		return
	}
	if len(area.Cells) >= minRecycled {
		released.Put(new(area.Cells))
	}
	area.Cells = nil
}

// makeCGIs returns a list whose items the caller must all overwrite.
func makeCGIs(n int) []cells.CGI {
	if n >= minRecycled {
		// A much larger array would be pinned by a caller that keeps its list.
		if list, ok := released.Get().(*[]cells.CGI); ok && n <= cap(*list) && cap(*list) <= 2*n {
			return (*list)[:n]
		}
	}
	return make([]cells.CGI, n)
}
