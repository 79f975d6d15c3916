package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// maxBody has room for a fault that names all 16,384 cells of a gNB.
const maxBody = 256 << 10

// FaultRequest is the body of POST /api/v1/nodes/{node}/faults.
type FaultRequest struct {
	Kind           ran.FaultKind           `json:"kind"`
	Cells          []cells.ID              `json:"cells,omitempty"`
	Silent         bool                    `json:"silent,omitempty"`
	EmergencyAreas []cells.EmergencyAreaID `json:"emergency_areas,omitempty"`
}

var errHalfKey = errors.New("a warning is named by both message_id and serial")

type problem struct {
	Error string `json:"error"`
}

func (s *site) getNodes(w http.ResponseWriter, r *http.Request) {
	key, err := queryKey(r.URL.Query())
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	var status Status
	s.opts.Fleet.Each(func(n *ran.Node) { status.Nodes = append(status.Nodes, nodeStatusOf(n, key)) })
	reply(w, http.StatusOK, status)
}

func (s *site) getNode(w http.ResponseWriter, r *http.Request) {
	key, err := queryKey(r.URL.Query())
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	s.replyNode(w, r.PathValue("node"), key)
}

func (s *site) replyNode(w http.ResponseWriter, name string, key *dedupe.Key) {
	var status NodeStatus
	if err := s.opts.Fleet.Inspect(name, func(n *ran.Node) { status = nodeStatusOf(n, key) }); err != nil {
		refuse(w, http.StatusNotFound, err)
		return
	}
	reply(w, http.StatusOK, status)
}

func (s *site) postFault(w http.ResponseWriter, r *http.Request) {
	var request FaultRequest
	err := readJSON(w, r, &request)
	if err == nil {
		err = ran.Fault(request).Validate()
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	switch err := s.opts.Fleet.Apply(r.PathValue("node"), ran.Fault(request)); {
	case errors.Is(err, ran.ErrUnknownNode):
		refuse(w, http.StatusNotFound, err)
	case err != nil:
		refuse(w, http.StatusConflict, err)
	default:
		s.replyNode(w, r.PathValue("node"), nil)
	}
}

func queryKey(query url.Values) (*dedupe.Key, error) {
	for name := range query {
		if name != "message_id" && name != "serial" {
			return nil, fmt.Errorf("unknown parameter %s; a query takes message_id and serial", input.Quote(name))
		}
	}
	if len(query) == 0 {
		return nil, nil
	}
	if len(query) == 1 {
		return nil, errHalfKey
	}
	id, err := cbs.ParseMessageID(query.Get("message_id"))
	if err != nil {
		return nil, input.About("message_id", err)
	}
	serial, err := compose.ParseSerial(query.Get("serial"))
	return &dedupe.Key{MessageID: id, Serial: serial}, input.About("serial", err)
}

var errTooLarge = errors.New("the body is too large")

func tooLarge(limit int) error { return fmt.Errorf("%w: the limit is %d KiB", errTooLarge, limit>>10) }

func readJSON[T any](w http.ResponseWriter, r *http.Request, into *T) error {
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); errors.As(err, new(*http.MaxBytesError)) {
		return tooLarge(maxBody)
	} else if err != nil {
		return fmt.Errorf("the body is not the expected JSON: %w", err)
	}
	return nil
}

func reply[T any](w http.ResponseWriter, code int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // fails only when the client has gone
}

func refuse(w http.ResponseWriter, code int, err error) {
	if errors.Is(err, errTooLarge) {
		code = http.StatusRequestEntityTooLarge
	}
	reply(w, code, problem{err.Error()})
}
