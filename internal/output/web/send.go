package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Sender is a CBCF with embedded AMFs or MMEs. A *cbcf.Centre is one.
type Sender interface {
	Do(context.Context, cbcf.Request, cbcf.Via) error
}

// requestFields is the fields that the bodies of a warning and a cancel share.
type requestFields struct {
	MessageID *dedupe.MessageID `json:"message_id"`
	Serial    *dedupe.Serial    `json:"serial"`
	Area      area              `json:"area"`
	Via       []string          `json:"via"`
}

// warningBody is the body of POST /api/v1/warnings.
type warningBody struct {
	requestFields
	Text          string        `json:"text"`
	Language      string        `json:"language"`
	WarningType   string        `json:"warning_type"`
	PeriodSeconds *uint32       `json:"period_seconds"`
	Broadcasts    *uint16       `json:"broadcasts"`
	Concurrent    bool          `json:"concurrent"`
	Circles       []circle      `json:"circles"`
	Polygons      [][][]float64 `json:"polygons"`
}

// cancelBody is the body of POST /api/v1/cancels.
type cancelBody struct {
	requestFields
	All bool `json:"all"`
}

type receipt struct {
	MessageID dedupe.MessageID `json:"message_id"`
	Serial    dedupe.Serial    `json:"serial"`
	Via       []string         `json:"via"`
}

func (s *site) postWarning(w http.ResponseWriter, r *http.Request) {
	var body warningBody
	err := readJSON(w, r, &body)
	var warning cbcf.Warning
	if err == nil {
		warning, err = body.warning(s.topology)
	}
	s.submit(w, r, warning, receipt{warning.Key.MessageID, warning.Key.Serial, body.Via}, err)
}

func (s *site) postCancel(w http.ResponseWriter, r *http.Request) {
	var body cancelBody
	err := readJSON(w, r, &body)
	cancel := cbcf.Cancel{All: body.All}
	if err == nil && (!body.All || body.MessageID != nil || body.Serial != nil) {
		cancel.Key, err = body.key()
	}
	if err == nil {
		cancel.Area, err = body.Area.resolve(s.topology)
	}
	s.submit(w, r, cancel, receipt{cancel.Key.MessageID, cancel.Key.Serial, body.Via}, err)
}

var errNoSender = errors.New("this run has no AMF of its own; send through the real one, with pwsim send or pwsim cancel")

// submit sends a request, unless reading it ended in err.
func (s *site) submit(w http.ResponseWriter, r *http.Request, request cbcf.Request, sent receipt, err error) {
	if s.opts.Sender == nil {
		refuse(w, http.StatusConflict, errNoSender)
		return
	}
	var via cbcf.Via
	var order cbcf.Order
	if err == nil {
		via, err = s.via(sent.Via)
	}
	if err == nil {
		order, err = request.Order()
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	if len(sent.Via) == 0 {
		sent.Via = s.peersFor(order)
	}
	if err := s.opts.Sender.Do(r.Context(), request, via); err != nil {
		refuse(w, sendStatus(err), err)
		return
	}
	reply(w, http.StatusOK, sent)
}

// sendStatus is the HTTP status for an error of the Sender.
func sendStatus(err error) int {
	if errors.Is(err, cbcf.ErrNotTaken) {
		return http.StatusBadGateway
	}
	return http.StatusConflict
}

// peersFor names the AMFs and MMEs that the CBCF tries when it is given none.
func (s *site) peersFor(orders ...cbcf.Order) []string {
	suited := slices.DeleteFunc(slices.Clone(s.opts.AMFs), func(peer string) bool {
		return !slices.ContainsFunc(orders, func(o cbcf.Order) bool { return o.Reaches(s.topology.isMME(peer)) })
	})
	if len(suited) == 0 && len(orders) > 0 {
		return s.opts.AMFs
	}
	return suited
}

func (s *site) via(names []string) (via cbcf.Via, err error) {
	for _, name := range names {
		i := slices.Index(s.opts.AMFs, name)
		if i < 0 {
			return via, input.Mistake("via: there is no AMF or MME "+input.Quote(name), input.Suggest(name, s.opts.AMFs))
		}
		if slices.Contains(via.AMFs, i) {
			return via, fmt.Errorf("via: %s is named twice", input.Quote(name))
		}
		via.AMFs = append(via.AMFs, i)
	}
	return via, nil
}

func (e *requestFields) key() (dedupe.Key, error) {
	if e.MessageID == nil || e.Serial == nil {
		return dedupe.Key{}, errHalfKey
	}
	return dedupe.Key{MessageID: *e.MessageID, Serial: *e.Serial}, nil
}

func (b *warningBody) warning(t *topology) (w cbcf.Warning, err error) {
	w = cbcf.Warning{Text: b.Text, TextOptions: cbs.Options{Language: b.Language}, Concurrent: b.Concurrent}
	if w.Key, err = b.key(); err != nil {
		return w, err
	}
	if b.PeriodSeconds == nil || b.Broadcasts == nil {
		return w, errors.New("a warning needs period_seconds and broadcasts")
	}
	w.Period, w.Broadcasts = time.Duration(*b.PeriodSeconds)*time.Second, *b.Broadcasts
	if w.Type, err = compose.ParseWarningType(b.WarningType); err != nil {
		return w, input.About("warning_type", err)
	}
	if err := compose.CheckContent(w, "a warning needs a text, a warning_type or both"); err != nil {
		return w, err
	}
	if w.Coordinates, err = coordinatesOf(b.Circles, b.Polygons); err != nil {
		return w, err
	}
	w.Area, err = b.Area.resolve(t)
	return w, err
}
