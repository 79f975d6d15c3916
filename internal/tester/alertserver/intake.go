package alertserver

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/capxml"
)

// The bounds of a Server.
const (
	maxUploads = 16
	maxAlerts  = 1000
	// maxCells counts a cell once for each warning that is remembered for it.
	maxCells = 2_000_000
)

// refusal is why an alert was not accepted.
type refusal struct {
	status int
	error
}

func (s *Server) post(w http.ResponseWriter, req *http.Request) {
	r, repeated, refused := s.take(w, req)
	if refused != nil {
		s.metrics.alerts.WithLabelValues("refused").Inc()
		why := refused.Error()
		// A remedy names flags of send, or what to do to a file.
		if mistake, ok := errors.AsType[*input.Error](refused.error); ok && refused.status == http.StatusUnprocessableEntity {
			why = mistake.Cause
		}
		s.opts.Log("refused an alert: " + why)
		writeError(w, refused.status, why)
		return
	}
	status, result := http.StatusCreated, "accepted"
	if repeated {
		status, result = http.StatusOK, "repeated"
	}
	s.metrics.alerts.WithLabelValues(result).Inc()
	s.await(req.Context(), r)
	report := s.report(r, page{})
	if report.Requests.Failed > 0 {
		status = http.StatusBadGateway
	} else if report.Requests.Pending > 0 {
		status = http.StatusAccepted
	}
	w.Header().Set("Location", locationOf(r.plan.Alert))
	writeJSON(w, status, report)
}

// take reads an alert and submits its requests.
func (s *Server) take(w http.ResponseWriter, req *http.Request) (r *record, repeated bool, refused *refusal) {
	select {
	case s.uploads <- struct{}{}:
		defer func() { <-s.uploads }()
	default:
		w.Header().Set("Retry-After", "1")
		return nil, false, &refusal{http.StatusServiceUnavailable, fmt.Errorf("%d alerts are being read, which is the limit", maxUploads)}
	}
	body, err := io.ReadAll(io.LimitReader(req.Body, capxml.MaxSize+1))
	if err != nil {
		return nil, false, &refusal{http.StatusBadRequest, errors.New("the body did not arrive whole")}
	}
	a, err := capxml.Read("alert", body)
	if len(body) > capxml.MaxSize {
		return nil, false, &refusal{http.StatusRequestEntityTooLarge, err}
	} else if err != nil {
		return nil, false, &refusal{http.StatusBadRequest, err}
	}
	// The digest is of what was read, so that another encoding is no other alert.
	digest := sha256.Sum256(fmt.Append(nil, *a))
	s.intake.Lock()
	defer s.intake.Unlock()
	if known := s.find(a.Identifier, a.Sender); len(known) == 0 {
		r, refused = s.accept(a, digest)
		return r, false, refused
	} else if r = known[0]; r.digest != digest {
		return nil, false, &refusal{http.StatusConflict, errors.New("another alert has this sender and identifier; a change needs an Update with a new identifier")}
	}
	return r, true, s.retry(r, untaken)
}

func (s *Server) accept(a *capxml.Alert, digest [sha256.Size]byte) (*record, *refusal) {
	opts := s.opts.Choices
	opts.Now = time.Now()
	// Only the holder of intake changes the list.
	for _, r := range s.records {
		opts.Earlier = append(opts.Earlier, r.plan)
	}
	plan, err := alert.Translate(a, opts)
	if err != nil {
		return nil, &refusal{http.StatusUnprocessableEntity, err}
	}
	if !s.makeRoom(plan) {
		return nil, &refusal{http.StatusServiceUnavailable, fmt.Errorf("the alerts on air have reached the limit of %s, or of %s cells", text.Grouped(maxAlerts), text.Grouped(maxCells))}
	}
	r := &record{plan: plan, kind: a.Type, status: a.Status, digest: digest, received: opts.Now}
	if refused := s.submit(r, plan.Orders); refused != nil {
		return nil, refused
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, earlier := range s.records {
		if slices.Contains(plan.Stops, earlier.plan.Alert) && earlier.active() {
			earlier.stoppedBy = r
		}
	}
	s.records = append(s.records, r)
	s.opts.Log(fmt.Sprintf("%s %s from %s: %s", a.Type, input.Quote(a.Identifier), input.Quote(a.Sender), text.Count(len(plan.Orders), "request")))
	for _, reason := range plan.Reasons {
		s.opts.Log("  " + reason.String())
	}
	return r, nil
}

func (s *Server) submit(r *record, orders []cbcf.Order) *refusal {
	err := s.centre.SubmitAll(orders, s.opts.Via, func(o cbcf.Order) func(cbcf.Event) {
		s.mu.Lock()
		defer s.mu.Unlock()
		d := r.add(o)
		return func(e cbcf.Event) {
			s.mu.Lock()
			defer s.mu.Unlock()
			d.follow(e)
		}
	})
	if errors.Is(err, cbcf.ErrRealAlert) {
		return &refusal{http.StatusForbidden, err}
	} else if err != nil {
		return &refusal{http.StatusServiceUnavailable, err}
	}
	return nil
}

// makeRoom forgets the oldest alerts that are over. An alert that stops another
// may pass the bounds by as much again, or a full CBCF could not be emptied.
func (s *Server) makeRoom(plan *alert.Plan) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	alerts, size := len(s.records)+1, sizeOf(plan)
	for _, r := range s.records {
		size += sizeOf(r.plan)
	}
	s.records = slices.DeleteFunc(s.records, func(r *record) bool {
		if alerts <= maxAlerts && size <= maxCells || r.active() || r.requests().Pending > 0 || slices.Contains(plan.Stops, r.plan.Alert) {
			return false
		}
		alerts, size = alerts-1, size-sizeOf(r.plan)
		for _, w := range r.plan.Warnings {
			s.watch.Forget(w.Key, cellsOf(w))
		}
		s.metrics.forgotten.Inc()
		return true
	})
	return alerts <= maxAlerts && size <= maxCells || len(plan.Stops) > 0 && alerts <= 2*maxAlerts && size <= 2*maxCells
}

// patience is how long a POST waits for the cores: enough for one to time out.
func (s *Server) patience() time.Duration {
	return cmp.Or(s.opts.CBCF.Timeout, cbcf.DefaultTimeout) + 2*time.Second
}

func (s *Server) await(ctx context.Context, r *record) {
	ctx, cancel := context.WithTimeout(ctx, s.patience())
	defer cancel()
	s.mu.Lock()
	deliveries := slices.Clone(r.deliveries)
	s.mu.Unlock()
	for _, d := range deliveries {
		select {
		case <-d.settled:
		case <-ctx.Done():
			return
		}
	}
}

// find lists the alerts with an identifier. An empty sender is any.
func (s *Server) find(identifier, sender string) (found []*record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range s.records {
		if a := r.plan.Alert; a.Identifier == identifier && (sender == "" || a.Sender == sender) {
			found = append(found, r)
		}
	}
	return found
}
