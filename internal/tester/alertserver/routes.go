package alertserver

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/wire/capxml"
)

// AlertsPath takes alerts, and lists them.
const AlertsPath = "/api/v1/alerts"

// How many cells of each warning one answer lists.
const (
	defaultLimit = "1000"
	maxLimit     = 100_000
)

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+AlertsPath, s.post)
	mux.HandleFunc("GET "+AlertsPath, s.list)
	mux.HandleFunc("GET "+AlertsPath+"/{identifier...}", s.get)
	mux.Handle("GET /metrics", s.metricsHandler())
	return mux
}

func locationOf(a capxml.Reference) string {
	return AlertsPath + "/" + url.PathEscape(a.Identifier) + "?sender=" + url.QueryEscape(a.Sender)
}

func (s *Server) summaries() []Summary {
	s.mu.Lock()
	defer s.mu.Unlock()
	summaries := make([]Summary, len(s.records))
	for i, r := range s.records {
		summaries[i] = r.summary()
	}
	return summaries
}

func (s *Server) list(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, map[string][]Summary{"alerts": s.summaries()})
}

func (s *Server) get(w http.ResponseWriter, req *http.Request) {
	query, identifier := req.URL.Query(), req.PathValue("identifier")
	p, err := parsePage(query)
	switch found := s.find(identifier, query.Get("sender")); {
	case err != nil:
		writeError(w, http.StatusBadRequest, err.Error())
	case len(found) == 0:
		writeError(w, http.StatusNotFound, "no alert "+input.Quote(identifier)+" is remembered")
	case len(found) > 1:
		writeError(w, http.StatusConflict, "several senders have used this identifier; add ?sender=")
	default:
		writeJSON(w, http.StatusOK, s.report(found[0], p))
	}
}

func parsePage(query url.Values) (page, error) {
	keys := []string{"sender", "state", "offset", "limit"}
	for key := range query {
		if !slices.Contains(keys, key) {
			return page{}, input.Mistake("there is no parameter "+input.Quote(key), input.Suggest(key, keys))
		}
	}
	state := audit.State(query.Get("state"))
	if state != "" && !slices.Contains(audit.States(), state) {
		return page{}, fmt.Errorf("state is one of %v, not %s", audit.States(), input.Quote(string(state)))
	}
	offset, offsetErr := input.ParseUint(cmp.Or(query.Get("offset"), "0"), 0, math.MaxInt32-maxLimit)
	limit, limitErr := input.ParseUint(cmp.Or(query.Get("limit"), defaultLimit), 0, maxLimit)
	return page{state, int(offset), int(limit)}, cmp.Or(input.About("offset", offsetErr), input.About("limit", limitErr))
}

func writeJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(body) // the client has gone
}

func writeError(w http.ResponseWriter, status int, why string) {
	writeJSON(w, status, map[string]string{"error": why})
}
