package namf

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// serverName is the Server header by which pwsim's CBCF knows pwsim's AMF.
const serverName = "pwsim-amf"

// Service is an AMF's operations. A Client is one too. An error that is a
// *Problem reaches the consumer as it is; any other becomes a 500.
type Service interface {
	Transfer(context.Context, Transfer) (TransferResult, error)
	Subscribe(context.Context, Subscription) (id string, err error)
	Unsubscribe(ctx context.Context, id string) error
}

// Handler serves a Service over HTTP, as pwsim's own AMF.
type Handler struct {
	Service Service
	// Refused, if set, hears of every request that gets an error status.
	Refused func(*Problem)
}

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Server", serverName)
	method, serve := http.MethodPost, h.transfer
	id, isSubscription := strings.CutPrefix(r.URL.Path, subscriptionsPath+"/")
	switch {
	case r.URL.Path == transferPath:
	case r.URL.Path == subscriptionsPath:
		serve = h.subscribe
	case isSubscription:
		method, serve = http.MethodDelete, func(w http.ResponseWriter, r *http.Request) error { return h.unsubscribe(w, r, id) }
	default:
		// Not reported to Refused: this is also how a CBCF asks whose AMF it is.
		writeProblem(w, Problemf(http.StatusNotFound, causeNoSuchResource, "this AMF serves %s and %s", transferPath, subscriptionsPath), false)
		return
	}
	var err error
	if r.Method == method {
		err = serve(w, r)
	} else {
		w.Header().Set("Allow", method)
		err = Problemf(http.StatusMethodNotAllowed, "", "use %s", method)
	}
	if err != nil {
		problem := asProblem(err)
		if h.Refused != nil {
			h.Refused(problem)
		}
		writeProblem(w, problem, r.URL.Path == transferPath)
	}
}

func (h Handler) transfer(w http.ResponseWriter, r *http.Request) error {
	t, err := readRequest(r, readTransfer)
	if err != nil {
		return err
	}
	result, err := h.Service.Transfer(r.Context(), t)
	if err == nil {
		writeAnswer(w, http.StatusOK, writeResult(result))
	}
	return err
}

func (h Handler) subscribe(w http.ResponseWriter, r *http.Request) error {
	s, err := readRequest(r, readSubscription)
	if err != nil {
		return err
	}
	s.HTTP1 = r.ProtoMajor == 1
	id, err := h.Service.Subscribe(r.Context(), s)
	if err != nil {
		return err
	}
	location := url.URL{Scheme: "http", Host: r.Host, Path: subscriptionsPath + "/" + id}
	if r.TLS != nil {
		location.Scheme = "https"
	}
	w.Header().Set("Location", location.String())
	writeAnswer(w, http.StatusCreated, jsonBody(createdJSON{id}))
	return nil
}

func (h Handler) unsubscribe(w http.ResponseWriter, r *http.Request, id string) error {
	err := h.Service.Unsubscribe(r.Context(), id)
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

func readRequest[T any](r *http.Request, read func(body) (T, error)) (message T, err error) {
	b, err := readBody(r.Header, r.Body)
	if err != nil {
		return message, err
	}
	return read(b)
}

func asProblem(err error) *Problem {
	if problem, ok := errors.AsType[*Problem](err); ok {
		return problem
	}
	return &Problem{Status: http.StatusInternalServerError, Cause: "SYSTEM_FAILURE", Detail: err.Error()}
}

// writeProblem wraps the errors of a transfer in an N2InformationTransferError,
// except for the statuses that the API leaves to HTTP itself.
func writeProblem(w http.ResponseWriter, p *Problem, ofTransfer bool) {
	problem := *p
	problem.Title = http.StatusText(p.Status)
	switch p.Status {
	case http.StatusMethodNotAllowed, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType:
		ofTransfer = false
	}
	if ofTransfer {
		writeAnswer(w, p.Status, jsonBody(transferErrorJSON{&problem}))
	} else {
		writeAnswer(w, p.Status, body{problemType, jsonBody(problem).data})
	}
}

func writeAnswer(w http.ResponseWriter, status int, b body) {
	w.Header().Set("Content-Type", b.contentType)
	w.WriteHeader(status)
	_, _ = w.Write(b.data) // a consumer that has left needs no answer
}

// Refuse turns a request away before the Handler, with a ProblemDetails.
func Refuse(w http.ResponseWriter, why string, status int) {
	writeProblem(w, Problemf(status, "", "%s", why), false)
}

// Bodies above smallBody are read maxLargeBodies at a time, which bounds the memory
// that they take together.
const smallBody, maxLargeBodies = 64 << 10, 16

func takeTurns(next http.Handler) http.Handler {
	turns := make(chan struct{}, maxLargeBodies)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength < 0 || r.ContentLength > smallBody {
			select {
			case turns <- struct{}{}:
				defer func() { <-turns }()
			case <-r.Context().Done():
				return
			}
		}
		next.ServeHTTP(w, r)
	})
}

// NewHTTPServer returns a server that speaks HTTP/1.1 and HTTP/2, the latter in
// clear text too, and gives up on peers that stall.
func NewHTTPServer(handler http.Handler) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{
		Handler: takeTurns(handler), Protocols: &protocols, ErrorLog: log.New(io.Discard, "", 0), MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: time.Minute, IdleTimeout: 5 * time.Minute,
	}
}
