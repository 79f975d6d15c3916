package audit

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// indications keeps a slow second AMF's copies of a Failure and a Restart from being
// counted as a second outage. The CBCF itself reloads again then, which is harmless.
type indications map[indication]*heard

type indication struct {
	cell    cells.CGI
	failure bool
}

type heard struct {
	at   time.Duration
	amfs []string
}

// withoutCopies returns an event's cells, less those of which it is only a copy.
func (x indications) withoutCopies(e cbcf.Event) []cells.Reported {
	if e.Kind != cbcf.Failure && e.Kind != cbcf.Restart && e.Kind != cbcf.DuplicateRestart {
		return e.Cells
	}
	return slices.DeleteFunc(slices.Clone(e.Cells), func(c cells.Reported) bool {
		about := indication{c.CGI, e.Kind == cbcf.Failure}
		if h := x[about]; h != nil && e.At-h.at < cbcf.DefaultRestartWindow && !slices.Contains(h.amfs, e.AMF) {
			h.amfs = append(h.amfs, e.AMF)
			return true
		}
		x[about] = &heard{e.At, []string{e.AMF}}
		return false
	})
}
