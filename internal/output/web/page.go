package web

import (
	"embed"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/output/chart"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

//go:embed page
var pageFiles embed.FS

// With trusted types required and no policy, the browser itself refuses to turn
// a string into markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// A page refreshes once a second, and after each action. maxViewers bounds the
// answers in progress, and maxRefreshes the refreshes a second of all viewers.
const maxViewers, maxRefreshes = 16, 32

// access is who may change state, as httpguard decides it.
type access string

const accessOpen, accessToken, accessNone access = "open", "token", "none"

// setup is what the page fetches once for each fleet.
type setup struct {
	*topology
	Access   access   `json:"access"`
	States   []string `json:"states"`
	Outcomes []string `json:"outcomes"`
	// Via is the embedded AMFs, and Identifiers what the form offers to send.
	Via         []string     `json:"via,omitempty"`
	Identifiers []identifier `json:"identifiers"`
}

type identifier struct {
	ID   dedupe.MessageID `json:"id"`
	Kind string           `json:"kind"`
}

func (s *site) routePage() {
	viewers := make(chan struct{}, maxViewers)
	routes := map[string]http.Handler{
		"/{$}":            http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, pageFiles, "page/index.html") }),
		"/ui/page/{file}": http.StripPrefix("/ui", http.FileServerFS(pageFiles)),
		"/ui/chart/":      http.StripPrefix("/ui/chart", http.FileServerFS(chart.Files)),
		"/ui/setup":       limit(viewers, s.getSetup),
		"/ui/view":        limit(viewers, s.getView),
	}
	for path, next := range routes {
		s.mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", contentPolicy)
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Cache-Control", "no-store")
			next.ServeHTTP(w, r)
		})
	}
}

func (s *site) getSetup(w http.ResponseWriter, _ *http.Request) {
	body := setup{topology: s.topology, Access: s.access, Outcomes: outcomes[:]}
	for state := range ran.CellRemoved + 1 {
		body.States = append(body.States, state.String())
	}
	if s.opts.Sender != nil {
		body.Via = s.opts.AMFs
	}
	for _, name := range cbs.Names() {
		if id, err := cbs.ParseMessageID(name); err == nil && id != cbs.TriggerID {
			body.Identifiers = append(body.Identifiers, identifier{id, cbs.Describe(id)})
		}
	}
	reply(w, http.StatusOK, body)
}

func (s *site) getView(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	cursor, _ := strconv.Atoi(query.Get("cell")) // the first cell, if none is named
	query.Del("cell")
	key, err := queryKey(query)
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	if !s.refreshes.take(time.Now()) {
		refuse(w, http.StatusServiceUnavailable, fmt.Errorf("too many viewers: pwsim allows %d refreshes a second", maxRefreshes))
		return
	}
	reply(w, http.StatusOK, s.buildView(key, cursor))
}

// rateLimit limits the refreshes in each second.
type rateLimit struct {
	mu    sync.Mutex
	since time.Time
	taken int
}

func (a *rateLimit) take(now time.Time) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if now.Sub(a.since) >= time.Second {
		a.since, a.taken = now, 0
	}
	a.taken++
	return a.taken <= maxRefreshes
}
