package namf

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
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
	// Departed, if set, hears of each departure of a request that can be understood.
	Departed func(operation string, d Departure)
	// Strict refuses such requests.
	Strict bool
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
	t, features, err := accept(h, "NonUeN2MessageTransfer", r, readTransfer)
	if err != nil {
		return err
	}
	result, err := h.Service.Transfer(r.Context(), t)
	if err == nil {
		writeAnswer(w, http.StatusOK, writeResult(result, features))
	}
	return err
}

func (h Handler) subscribe(w http.ResponseWriter, r *http.Request) error {
	s, features, err := accept(h, "NonUeN2InfoSubscribe", r, readSubscription)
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
	writeAnswer(w, http.StatusCreated, jsonBody(createdJSON{id, features}))
	return nil
}

func (h Handler) unsubscribe(w http.ResponseWriter, r *http.Request, id string) error {
	if err := h.judge("NonUeN2InfoUnSubscribe", r, &inspection{}); err != nil {
		return err
	}
	err := h.Service.Unsubscribe(r.Context(), id)
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// accept reads and judges a request, and gives the features for its answer.
func accept[T any](h Handler, operation string, r *http.Request, read func(body, *inspection) (T, error)) (message T, features string, err error) {
	b, err := readBody(r.Header, r.Body)
	if err != nil {
		return message, "", err
	}
	var in inspection
	if message, err = read(b, &in); err == nil {
		err = h.judge(operation, r, &in)
	}
	return message, in.features, err
}

func (h Handler) judge(operation string, r *http.Request, in *inspection) error {
	if r.ProtoMajor != 2 {
		in.depart(RuleHTTPVersion, "the request is %s, not HTTP/2", r.Proto)
	}
	if h.Departed != nil {
		for _, d := range in.departures {
			h.Departed(operation, d)
		}
	}
	if h.Strict && len(in.departures) > 0 {
		return in.problem()
	}
	return nil
}

func asProblem(err error) *Problem {
	if problem, ok := errors.AsType[*Problem](err); ok {
		return problem
	}
	return &Problem{Status: http.StatusInternalServerError, Cause: "SYSTEM_FAILURE", Detail: err.Error()}
}

func writeProblem(w http.ResponseWriter, p *Problem, ofTransfer bool) {
	writeAnswer(w, p.Status, problemBody(p, ofTransfer))
}

// problemBody wraps the errors of a transfer in an N2InformationTransferError,
// for the statuses that have one (TS 29.518 6.1.3.8).
func problemBody(p *Problem, ofTransfer bool) body {
	problem := *p
	problem.Title = http.StatusText(p.Status)
	switch p.Status {
	case http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound, http.StatusInternalServerError, http.StatusServiceUnavailable:
	default:
		ofTransfer = false
	}
	if ofTransfer {
		return jsonBody(transferErrorJSON{Error: &problem, PWS: &pwsErrorJSON{new(p.pwsCause())}})
	}
	return body{problemType, jsonBody(problem).data}
}

func writeAnswer(w http.ResponseWriter, status int, b body) {
	if b.contentType != "" {
		w.Header().Set("Content-Type", b.contentType)
	}
	w.WriteHeader(status)
	_, _ = w.Write(b.data) // a consumer that has left needs no answer
}

// Refuse turns a request away before the Handler, with a ProblemDetails.
func Refuse(w http.ResponseWriter, why string, status int) {
	writeProblem(w, Problemf(status, "", "%s", why), false)
}
