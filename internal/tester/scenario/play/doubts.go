package play

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

func (l *live) arrivedKey(key dedupe.Key) dedupe.Key {
	if as, known := l.deliveries.arrivedAs[key]; known {
		return as
	}
	return key
}

// doubt says why a check on outside AMFs is inconclusive, if it is.
func (l *live) doubt(c *Check) string {
	if l.opts.Outside == nil {
		return ""
	}
	all, triggered, met := &l.deliveries, l.opts.Outside.Trigger != nil, len(c.Mismatches) == 0
	needsNotifications := func(f scenario.Fact) bool { return f.Field == "by_responses" || f.Field == "by_indications" }
	aboutWarnings := c.Key != nil || c.Kind == scenario.OnAir
	switch {
	case triggered && slices.ContainsFunc(c.Facts, needsNotifications):
		return "with a trigger, the CBCF gets no responses or indications to count by"
	case !aboutWarnings:
		return ""
	case all.doubt != "":
		return all.doubt
	case all.unreloaded:
		return "a cell has restarted, and with a trigger the CBCF does not hear of it and cannot reload the cell"
	}
	// A copy that never came is dropped by no node, yet leaves every count right.
	for _, d := range all.list {
		if !d.owed || len(d.nodes) > 0 {
			continue
		}
		if triggered && d.err != nil {
			return fmt.Sprintf("%s did not come through %s: %v", d, l.party(d.amf), d.err)
		}
		if met && l.now >= d.due {
			why := fmt.Sprintf("no node got %s from %s, so the scenario did not happen as written", d, l.party(d.amf))
			if d.err != nil {
				why += ": " + d.err.Error()
			}
			return why
		}
	}
	if met {
		return ""
	}
	return all.excuse
}

// compare names what a trigger's core sent differently. The command is told only the
// key, text, period and number of broadcasts, so the rest is not the AMF's fault.
func (l *live) compare(d *delivery, got ap.Message) {
	var told, untold []string
	note := func(list *[]string, part string, differs bool) {
		if differs {
			*list = append(*list, part)
		}
	}
	area := d.order.Area()
	switch got := got.(type) {
	case *warning.Request:
		asked := d.order.Message.(*warning.Request) // match has compared the types
		note(&told, "period", got.Period != asked.Period)
		note(&told, "number of broadcasts", got.Broadcasts != asked.Broadcasts)
		note(&untold, "concurrent indicator", got.Concurrent != asked.Concurrent)
		note(&untold, "ETWS type", !reflect.DeepEqual(got.WarningType, asked.WarningType))
		note(&untold, "geographic area", !bytes.Equal(got.Coordinates, asked.Coordinates))
		note(&untold, "area", area.Form != cells.Everywhere && !reflect.DeepEqual(got.Area, area))
	case *warning.Cancel:
		note(&untold, "area", area.Form != cells.Everywhere && !reflect.DeepEqual(got.Area, area))
	}
	if parts := slices.Concat(told, untold); parts != nil {
		l.remark(d.amf, fmt.Sprintf("sent %s with another %s", d.order.Key, strings.Join(parts, " and ")))
	}
	note(&untold, "target nodes", len(d.order.Target.Nodes) > 0)
	if untold != nil {
		l.deliveries.excuse = fmt.Sprintf("a trigger cannot set the %s of %s", strings.Join(untold, " and "), d)
	}
}
