// Package cbcf is a Cell Broadcast Centre Function (TS 23.041 9.1.3.5): it turns
// a plain description of a warning into Namf transfers, sends them through one
// or more AMFs, and reloads cells that restart. Core is pure, and Centre drives
// it in real time.
package cbcf

import (
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// Request is a Warning, a Cancel or a Raw.
type Request interface {
	// Transfer builds what goes to an AMF, or says what is wrong with the request.
	Transfer() (namf.Transfer, error)
}

// Target tells the AMF which nodes get a request; the request's area then picks
// their cells. With neither Nodes nor TAIs, an area of TAIs serves as the target
// too, and any other area goes to all nodes.
type Target struct {
	Nodes []cells.NodeID
	TAIs  []cells.TAI
	RAT   *cells.RAT
	// OMCID goes into the AMF's trace record.
	OMCID string
}

func (t Target) transfer(key dedupe.Key, pdu []byte) namf.Transfer {
	return namf.Transfer{Key: key, PDU: pdu, Nodes: t.Nodes, TAIs: t.TAIs, RAT: t.RAT, OMCID: t.OMCID, SendRANResponse: true}
}

func (t Target) encode(key dedupe.Key, area cells.Area, m ap.Message) (namf.Transfer, error) {
	for _, node := range t.Nodes {
		if err := node.Validate(); err != nil {
			return namf.Transfer{}, err
		}
	}
	if len(t.Nodes)+len(t.TAIs) == 0 && area.Form == cells.ByTAI {
		t.TAIs = area.TAIs
	}
	pdu, err := ngap.Encode(m)
	return t.transfer(key, pdu), err
}

// Warning describes a Write-Replace Warning Request. Any Period and Broadcasts
// that NGAP can carry are sent, also those that make no broadcast.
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

// Message builds the NGAP request.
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

// Transfer implements Request.
func (w Warning) Transfer() (namf.Transfer, error) {
	m, err := w.Message()
	if err != nil {
		return namf.Transfer{}, err
	}
	return w.Target.encode(w.Key, w.Area, m)
}

// Cancel describes a PWS Cancel Request. With All it stops every warning in the
// area, and the key only ties the responses to it.
type Cancel struct {
	Key    dedupe.Key
	All    bool
	Area   cells.Area
	Target Target
}

// Transfer implements Request.
func (c Cancel) Transfer() (namf.Transfer, error) {
	return c.Target.encode(c.Key, c.Area, &warning.Cancel{Key: c.Key, Area: c.Area, All: c.All})
}

// Raw is any octets, for the AMF to relay as a PDU.
type Raw struct {
	PDU    []byte
	Target Target
}

// Transfer implements Request.
func (r Raw) Transfer() (namf.Transfer, error) {
	if len(r.PDU) == 0 {
		return namf.Transfer{}, errors.New("the PDU is empty")
	}
	key, _ := ngap.PeekKey(r.PDU)
	return r.Target.transfer(key, r.PDU), nil
}
