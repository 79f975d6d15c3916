package namf

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning/finding"
)

// FindingKind makes a Problem, as an AMF in the same process returns, a refusal.
func (*Problem) FindingKind() finding.Kind { return finding.Refused }

func findingf(kind finding.Kind, status int, format string, args ...any) error {
	return &finding.Error{Kind: kind, Status: status, Text: text.Printable(fmt.Sprintf(format, args...))}
}

func (c *connection) unanswered(request *http.Request, err error) error {
	if inner, ok := errors.AsType[*url.Error](err); ok {
		err = inner.Err
	}
	host := request.URL.Host
	dial, isOp := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return findingf(finding.Silent, 0, "no answer from %s within %s", host, c.timeout)
	case errors.Is(err, context.Canceled):
		return findingf(finding.Silent, 0, "interrupted before %s answered", host)
	case isOp && dial.Op == "dial":
		return findingf(finding.Unreachable, 0, "cannot reach %s: %v", host, dial.Err)
	}
	return findingf(finding.Unreachable, 0, "no HTTP answer from %s: %v; check http against https, the certificates, and HTTP/2 against HTTP/1.1", host, err)
}

// causedError is a refusal in which PWSCauseOf finds the cause.
type causedError struct {
	error
	problem *Problem
}

func (e causedError) Unwrap() []error { return []error{e.error, e.problem} }

// refusal explains an error status, from the ProblemDetails if there is one.
func refusal(operation string, status int, b body) error {
	var answer struct {
		Problem
		transferErrorJSON
	}
	_ = json.Unmarshal(b.data, &answer) // any other body is quoted as it is
	problem := answer.transferErrorJSON.Error
	if problem == nil {
		problem = &answer.Problem
	}
	why := fmt.Sprintf("%.400s", problem.Error())
	if pws := cmp.Or(answer.PWS, answer.OldPWS); pws != nil && pws.Cause != nil {
		problem.Status, problem.PWSCause = status, pws.Cause
		why = strings.TrimSpace(fmt.Sprintf("%s (%s)", why, pws.Cause))
		return causedError{findingf(finding.Refused, status, "%s is refused with %d %s: %s", operation, status, http.StatusText(status), why), problem}
	}
	if why == "" {
		why = excerpt(b)
	}
	noSuchPath := status == http.StatusNotFound && (problem.Cause == "" || problem.Cause == causeNoSuchResource)
	if status == http.StatusNotImplemented || status == http.StatusMethodNotAllowed || noSuchPath {
		return findingf(finding.NotSupported, status, "%s is not supported: the answer is %d %s with %s", operation, status, http.StatusText(status), why)
	}
	return findingf(finding.Refused, status, "%s is refused with %d %s: %s", operation, status, http.StatusText(status), why)
}

func nonStandard(operation string, status int, b body, why error) error {
	if problem, ok := errors.AsType[*Problem](why); ok {
		why = errors.New(problem.Detail)
	}
	return findingf(finding.NonStandard, status, "%s is answered with %d, but not as TS 29.518 says (%v): it has %s", operation, status, why, excerpt(b))
}

func excerpt(b body) string {
	const shown = 120
	content := strings.TrimSpace(string(b.data))
	switch {
	case content == "":
		return "no body"
	case len(content) > shown:
		return fmt.Sprintf("the body %.*s...", shown, content)
	}
	return "the body " + content
}
