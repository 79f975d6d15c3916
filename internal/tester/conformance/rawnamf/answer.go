package rawnamf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
)

const (
	causeNoSubscription = "SUBSCRIPTION_NOT_FOUND"
	// broadcastNotSupported is a namfCause.
	broadcastNotSupported = 9
)

// Answer is an HTTP response as it came. Its methods that return an error say
// how it departs from TS 29.518.
type Answer struct {
	Status   int
	Protocol string

	url    string
	header http.Header
	body   value
}

func (a Answer) String() string {
	status := fmt.Sprintf("%d %s", a.Status, http.StatusText(a.Status))
	if body := bytes.TrimSpace(a.body); len(body) > 0 {
		return fmt.Sprintf("%s with the body %.200s", status, body)
	}
	return status + " with no body"
}

// Success reports whether the AMF has probably acted.
func (a Answer) Success() bool { return a.Status/100 == 2 }

func mediaType(header string) string {
	t, _, _ := mime.ParseMediaType(header) // empty if it cannot be read
	return t
}

func (a Answer) is(status int, contentType string) error {
	switch got := a.header.Get("Content-Type"); {
	case a.Status != status:
		return fmt.Errorf("the status is not %d", status)
	case mediaType(got) != contentType:
		return fmt.Errorf("the Content-Type is %.80q, not %s", got, contentType)
	case !json.Valid(a.body) || !bytes.HasPrefix(bytes.TrimSpace(a.body), []byte("{")):
		return errors.New("the body is not a JSON object")
	}
	return nil
}

// Initiated judges the answer to a transfer that was accepted.
func (a Answer) Initiated(t Transfer) error {
	if err := a.is(http.StatusOK, jsonType); err != nil {
		return err
	}
	if result := a.body.at("result"); result.text() != "N2_INFO_TRANSFER_INITIATED" {
		return fmt.Errorf("result is %s, not N2_INFO_TRANSFER_INITIATED", result)
	}
	data := a.body.at("pwsRspData")
	if data == nil {
		return errors.New("pwsRspData is missing")
	}
	return cmp.Or(
		data.want("messageIdentifier", int(t.Key.MessageID)), data.want("serialNumber", int(t.Key.Serial)),
		data.want("ngapMessageType", procedureCode(t.PDU)),
	)
}

// UnknownTAIs returns unknownTaiList.
func (a Answer) UnknownTAIs() ([]cells.TAI, error) {
	return list(a.body.at("pwsRspData"), "unknownTaiList", readTAI)
}

// SubscriptionMissing reports whether n2PwsSubMissInd is true.
func (a Answer) SubscriptionMissing() bool {
	return string(a.body.at("pwsRspData", "n2PwsSubMissInd")) == "true"
}

// Created is a subscription in the AMF.
type Created struct {
	ID string
	// FollowsRedirects is set if the AMF claims the feature ES3XX.
	FollowsRedirects bool
	url              string
}

// Created judges the answer to a subscription that was accepted. Beside an error
// it returns the subscription if the answer shows its id.
func (a Answer) Created() (Created, error) {
	id := a.body.at("n2NotifySubscriptionId").text()
	location, err := url.Parse(a.header.Get("Location"))
	if err != nil {
		location = &url.URL{}
	}
	s := Created{ID: id}
	if id == "" && location.Path != "" {
		s.ID = path.Base(location.Path)
	}
	// The host in Location may be a name that only the core's own network resolves.
	s.url = a.url + "/" + url.PathEscape(s.ID)
	features := a.body.at("supportedFeatures").text()
	low, _ := strconv.ParseUint(features[max(0, len(features)-2):], 16, 8) // 0 if there are none
	s.FollowsRedirects = low&es3xx != 0
	switch err := a.is(http.StatusCreated, jsonType); {
	case err != nil:
		return s, err
	case id == "":
		return s, errors.New("n2NotifySubscriptionId is missing, or not a string")
	case location.Path == "":
		return s, errors.New("the Location header is missing")
	case !strings.HasSuffix(location.Path, subscriptionsPath+"/"+id):
		return s, fmt.Errorf("the Location %.200s does not end in %s/%.80s", location, subscriptionsPath, id)
	}
	return s, nil
}

// Cause returns the cause in the ProblemDetails, whether that is bare or wrapped.
func (a Answer) Cause() string {
	return cmp.Or(a.body.at("cause").text(), a.body.at("error", "cause").text())
}

// NamfCause returns the cause in pwsErrorInfo as it is written, or "" without one.
func (a Answer) NamfCause() string {
	if info := a.body.at("pwsErrorInfo"); info != nil {
		return info.at("namfCause").String()
	}
	return ""
}

// NoBroadcast reports whether the AMF says in so many words that it has no warning service.
func (a Answer) NoBroadcast() bool { return a.NamfCause() == strconv.Itoa(broadcastNotSupported) }

// NoOperation reports whether the server says that it has no such operation.
func (a Answer) NoOperation() bool {
	noPath := slices.Contains([]string{"", "RESOURCE_URI_STRUCTURE_NOT_FOUND", "RESOURCE_NOT_FOUND"}, a.Cause())
	return a.Status == http.StatusNotImplemented || a.Status == http.StatusMethodNotAllowed ||
		a.Status == http.StatusNotFound && noPath || a.Status == http.StatusBadRequest && a.Cause() == "INVALID_API"
}

// Refusal judges the answer to a transfer that was refused (TS 29.518 6.1.3.8.4.2).
// A bare ProblemDetails or no body may be a proxy's doing, and is accepted.
func (a Answer) Refusal() error {
	if !slices.Contains([]int{400, 403, 404, 500, 503}, a.Status) {
		return errors.New("the status is not 400, 403, 404, 500 or 503")
	}
	if mediaType(a.header.Get("Content-Type")) != jsonType || len(a.body) == 0 {
		return a.bareProblem()
	}
	problem := a.body.at("error")
	if !bytes.HasPrefix(problem, []byte("{")) {
		return errors.New("an application/json body needs a ProblemDetails in error")
	}
	return a.sameStatus(problem)
}

// NoSubscription judges the answer to the deletion of a subscription that is gone.
func (a Answer) NoSubscription() error {
	if a.Status != http.StatusNotFound {
		return errors.New("the status is not 404")
	}
	if cause := a.Cause(); cause != "" && cause != causeNoSubscription {
		return fmt.Errorf("the cause is not %s", causeNoSubscription)
	}
	return a.bareProblem()
}

func (a Answer) bareProblem() error {
	if len(a.body) == 0 {
		return nil
	}
	return cmp.Or(a.is(a.Status, problemType), a.sameStatus(a.body))
}

func (a Answer) sameStatus(problem value) error {
	if problem.at("status") == nil {
		return nil
	}
	return problem.want("status", a.Status)
}
