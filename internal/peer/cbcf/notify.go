package cbcf

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

var errTooManyCells = fmt.Errorf("a table of cells has reached its limit of %d, so reloads may be inexact", maxCells)

// Notified handles a notification from an AMF, or the reason why one could not
// be read.
func (c *Core) Notified(now time.Duration, amf int, n Notification, err error) {
	c.Advance(now)
	defer c.dispatch(now)
	c.heard(now, amf)
	switch m := n.Message.(type) {
	case *warning.Response:
		c.responded(now, n, Event{Kind: Scheduled, AMF: c.amfs[amf].Name, Key: m.Key, Report: m.Completed, Response: m.Type()})
	case *warning.CancelResponse:
		c.responded(now, n, Event{Kind: Cancelled, AMF: c.amfs[amf].Name, Key: m.Key, Report: m.Cancelled, Response: m.Type()})
	case *warning.Failure:
		c.cellsFailed(now, amf, m)
	case *warning.Restart:
		c.cellsRestarted(now, amf, m)
	default:
		c.trouble(now, amf, err)
	}
}

func (c *Core) trouble(now time.Duration, amf int, err error) {
	c.emit(now, Event{Kind: Trouble, AMF: c.amfs[amf].Name, Err: err})
}

func (c *Core) responded(now time.Duration, n Notification, e Event) {
	e.Node, e.Cells = n.Node, warning.Listed(e.Report)
	if len(e.Cells) > 0 {
		c.emit(now, e)
		_, cancelledHere := c.lastCancel[e.Key]
		foreign := !cancelledHere && !slices.ContainsFunc(c.live, func(w *liveWarning) bool { return w.key == e.Key })
		for _, w := range c.live {
			if w.key == e.Key {
				w.follow(e)
			} else if foreign {
				w.overhear(e)
			}
		}
		for _, s := range c.scopesOf(e.Response, e.Key) {
			if own := s.share(e.Cells); len(own) > 0 && !s.learn(own) {
				c.emit(now, Event{Kind: Trouble, AMF: e.AMF, Err: errTooManyCells})
			}
		}
	}
	empty := Event{Kind: Empty, AMF: e.AMF, Key: e.Key, Response: e.Response, Nodes: n.EmptyNodes}
	// An AMF before Release 17 has no bcEmptyAreaList for a Write-Replace.
	if len(e.Cells) == 0 && len(empty.Nodes) == 0 && n.Node != nil {
		empty.Nodes = []cells.NodeID{*n.Node}
	}
	if len(e.Cells) == 0 || len(empty.Nodes) > 0 {
		c.emit(now, empty)
	}
}

// scopesOf finds the scopes that a response may belong to. Requests with one key
// cannot be told apart by their responses, so it takes the latest, and those
// that name their cells.
func (c *Core) scopesOf(response warning.Type, key dedupe.Key) (scopes []*scope) {
	belongs := func(s *scope) bool { return s.response == response && s.key == key }
	found := false
	for _, w := range slices.Backward(c.live) {
		if (!found || w.form == cells.ByCell) && belongs(w.scope) {
			found, scopes = true, append(scopes, w.scope)
		}
		for _, stop := range slices.Backward(slices.Concat(w.stops, w.proposed)) {
			if belongs(stop) {
				if !slices.Contains(scopes, stop) {
					scopes = append(scopes, stop)
				}
				break
			}
		}
	}
	return scopes
}

func (c *Core) cellsFailed(now time.Duration, amf int, m *warning.Failure) {
	c.emit(now, Event{Kind: Failure, AMF: c.amfs[amf].Name, Node: &m.Node, Cells: uncounted(m.Cells)})
	if len(c.failed) >= maxCells {
		c.trouble(now, amf, errTooManyCells)
		clear(c.failed)
	}
	for _, cell := range m.Cells {
		c.failed[cell] = true
		delete(c.restarted, cell)
	}
}

func (c *Core) cellsRestarted(now time.Duration, amf int, m *warning.Restart) {
	if len(c.restarted) >= maxCells {
		maps.DeleteFunc(c.restarted, func(_ cells.CGI, at time.Duration) bool { return now-at >= c.config.RestartWindow })
		if len(c.restarted) >= maxCells/2 {
			c.trouble(now, amf, errTooManyCells)
			clear(c.restarted)
		}
	}
	// A node sends its indication through two AMFs (TS 23.007 15A.1).
	var fresh, copies []cells.CGI
	for _, cell := range m.Cells {
		if at, known := c.restarted[cell]; known && now-at < c.config.RestartWindow {
			copies = append(copies, cell)
		} else {
			fresh, c.restarted[cell] = append(fresh, cell), now
		}
	}
	if len(copies) > 0 {
		c.emit(now, Event{Kind: DuplicateRestart, AMF: c.amfs[amf].Name, Node: &m.Node, Cells: uncounted(copies)})
	}
	if len(fresh) > 0 {
		c.emit(now, Event{Kind: Restart, AMF: c.amfs[amf].Name, Node: &m.Node, Cells: uncounted(fresh)})
		if !c.config.NoReload {
			c.reload(now, amf, m, fresh)
		}
	}
	for _, cell := range fresh {
		delete(c.failed, cell)
	}
}
