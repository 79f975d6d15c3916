// Package cbcf is a Cell Broadcast Centre Function (TS 23.041 9.1.3.5): it turns
// a plain description of a warning into an Order, sends that through one or more
// AMFs, each behind a Client, and reloads cells that restart. Core is pure, and Centre drives
// it in real time.
package cbcf

import (
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Request is a Warning, a Cancel, a Raw or a finished Order.
type Request interface {
	// Order builds what goes to a core, or says what is wrong with the request.
	Order() (Order, error)
}

// Target tells the AMF which nodes get a request; the request's area then picks
// their cells. With neither Nodes nor TAIs, an area of TAIs serves as the target
// too, and any other area goes to all nodes.
type Target struct {
	Nodes []cells.NodeID
	TAIs  []cells.TAI
	RAT   *cells.RAT
	// ENBs keeps a request that names no node from going to AMFs.
	ENBs bool
	// OMCID goes into the AMF's trace record.
	OMCID string
}

func (t Target) order(key dedupe.Key, m warning.Message) (Order, error) {
	o := Order{Key: key, Message: m, Target: t}
	if area := o.Area(); len(t.Nodes)+len(t.TAIs) == 0 && area.Form == cells.ByTAI {
		o.Target.TAIs = area.TAIs
	}
	return o, o.validate()
}

// Warning describes a Write-Replace Warning Request. Any Period and Broadcasts
// that the protocols can carry are sent, also those that make no broadcast.
type Warning struct {
	Key dedupe.Key
	// Text is encoded and cut into pages as TextOptions says.
	Text        string
	TextOptions cbs.Options
	// Content and DCS are sent as they are, in place of Text.
	Content []byte
	DCS     *uint8
	// Type adds an ETWS primary notification.
	Type *cbs.WarningType
	// Period is in whole seconds.
	Period      time.Duration
	Broadcasts  uint16
	Concurrent  bool
	Area        cells.Area
	Coordinates cbs.Coordinates
	Target      Target
}

// Message builds the request.
func (w Warning) Message() (*warning.Request, error) {
	if w.Period < 0 || w.Period%time.Second != 0 || w.Period > warning.MaxPeriod*time.Second {
		return nil, fmt.Errorf("the period is a whole number of seconds from 0 to %d, not %s", warning.MaxPeriod, w.Period)
	}
	m := &warning.Request{
		Key: w.Key, Area: w.Area, Period: uint32(w.Period / time.Second), Broadcasts: w.Broadcasts,
		WarningType: (*uint16)(w.Type), DCS: w.DCS, Content: w.Content, Concurrent: w.Concurrent,
	}
	if w.Text != "" {
		if w.Content != nil || w.DCS != nil {
			return nil, errors.New("a warning has either a text or raw content with a coding scheme, not both")
		}
		dcs, content, err := cbs.Encode(w.Text, w.TextOptions)
		if err != nil {
			return nil, err
		}
		m.DCS, m.Content = &dcs, content
	}
	var err error
	m.Coordinates, err = w.Coordinates.Encode()
	return m, err
}

// Order implements Request.
func (w Warning) Order() (Order, error) {
	m, err := w.Message()
	if err != nil {
		return Order{}, err
	}
	return w.Target.order(w.Key, m)
}

// Cancel describes a PWS Cancel Request. With All it stops every warning in the
// area, and the key only ties the responses to it.
type Cancel struct {
	Key    dedupe.Key
	All    bool
	Area   cells.Area
	Target Target
}

// Order implements Request.
func (c Cancel) Order() (Order, error) {
	return c.Target.order(c.Key, &warning.Cancel{Key: c.Key, Area: c.Area, All: c.All})
}
