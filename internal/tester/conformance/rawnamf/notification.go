package rawnamf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"regexp"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// Notification is a request to a callback. Its parts are found however they are
// labelled, so that one fault does not hide the rest. Its methods that return an
// error say how it departs from TS 29.518.
type Notification struct {
	// Route is the callback that it came to.
	Route    string
	Protocol string
	PDU      []byte
	// Message is nil unless the PDU is a response or an indication about warnings.
	Message ap.Message
	// Framing is the first departure from the rules for the method and for
	// multipart bodies (TS 29.518 6.1.2.4).
	Framing error

	data value
}

type part struct {
	header textproto.MIMEHeader
	body   []byte
}

// maxParts is more than a notification about warnings needs.
const maxParts = 8

var boundaryPattern = regexp.MustCompile(`(?i)boundary="?([^";]+)`)

func readNotification(route string, r *http.Request, body []byte) Notification {
	n := Notification{Route: route, Protocol: r.Proto}
	contentType := r.Header.Get("Content-Type")
	parts, err := split(contentType, body)
	var binary part
	for _, p := range parts {
		if n.data == nil && json.Valid(p.body) {
			n.data = p.body
		} else if binary.body == nil {
			binary = p
		}
	}
	n.PDU = binary.body
	m, undecodable := ngap.Decode(n.PDU)
	switch m.(type) {
	case *warning.Response, *warning.CancelResponse, *warning.Restart, *warning.Failure:
		n.Message = m
	}
	t, params, _ := mime.ParseMediaType(contentType) // params is empty if it cannot be read
	reference := n.info().at("pwsContainer", "ngapData", "contentId")
	id := binary.header.Get("Content-Id")
	switch {
	case r.Method != http.MethodPost:
		n.Framing = fmt.Errorf("the method is %.20s, not POST", r.Method)
	case t != "multipart/related" || !strings.EqualFold(params["type"], jsonType):
		n.Framing = fmt.Errorf("the Content-Type is %.160q, not multipart/related with type=%q", contentType, jsonType)
	case err != nil:
		n.Framing = fmt.Errorf("the multipart body cannot be read: %w", err)
	case len(parts) < 2 || !json.Valid(parts[0].body):
		n.Framing = errors.New("the body is not a JSON part followed by an NGAP part")
	case mediaType(parts[0].header.Get("Content-Type")) != jsonType:
		n.Framing = fmt.Errorf("the first part has the Content-Type %.80q, not %s", parts[0].header.Get("Content-Type"), jsonType)
	case mediaType(binary.header.Get("Content-Type")) != ngapType:
		n.Framing = fmt.Errorf("the NGAP part has the Content-Type %.80q, not %s", binary.header.Get("Content-Type"), ngapType)
	case id == "" || id != reference.text() && id != "<"+reference.text()+">": // RFC 2045 has the brackets
		n.Framing = fmt.Errorf("the NGAP part has the Content-Id %.80q, but pwsInfo.pwsContainer.ngapData.contentId is %s", id, reference)
	case n.Message == nil:
		n.Framing = fmt.Errorf("the NGAP part is not a whole response or indication: %w", cmp.Or(undecodable, errors.New("it is another message")))
	}
	return n
}

func split(contentType string, body []byte) (parts []part, err error) {
	match := boundaryPattern.FindStringSubmatch(contentType)
	if match == nil {
		return nil, errors.New("there is no boundary")
	}
	boundary := strings.TrimSpace(match[1])
	for reader := multipart.NewReader(bytes.NewReader(body), boundary); len(parts) < maxParts; {
		p, err := reader.NextRawPart()
		if err != nil {
			break // the closing delimiter is looked for below
		}
		content, err := io.ReadAll(p)
		if err != nil {
			return parts, err
		}
		parts = append(parts, part{p.Header, content})
	}
	if !bytes.Contains(body, []byte("\r\n--"+boundary+"--")) {
		return parts, errors.New("it has no closing delimiter after CR LF")
	}
	return parts, nil
}

func (n Notification) info() value { return n.data.at("n2InfoContainer", "pwsInfo") }

// RightClass is the class that the message belongs to.
func (n Notification) RightClass() Class {
	if t := n.Message.Type(); t == warning.TypeRestart || t == warning.TypeFailure {
		return Indications
	}
	return Responses
}

// Class judges n2InformationClass.
func (n Notification) Class() error {
	if got := n.data.at("n2InfoContainer", "n2InformationClass"); got.text() != string(n.RightClass()) {
		return fmt.Errorf("n2InformationClass is %s, not %s", got, n.RightClass())
	}
	return nil
}

// Key judges the key in pwsInfo, which is 0 and 0 for an indication (TS 29.518 6.1.6.2.29).
func (n Notification) Key() error {
	var id, serial int
	if key, ok := ngap.PeekKey(n.PDU); ok {
		id, serial = int(key.MessageID), int(key.Serial)
	}
	return cmp.Or(n.info().want("messageIdentifier", id), n.info().want("serialNumber", serial))
}

// ProcedureCode judges ngapMessageType.
func (n Notification) ProcedureCode() error {
	return n.info().at("pwsContainer").want("ngapMessageType", procedureCode(n.PDU))
}

// SubscriptionID returns n2NotifySubscriptionId.
func (n Notification) SubscriptionID() string { return n.data.at("n2NotifySubscriptionId").text() }

// CorrelationID returns notifCorrelationId.
func (n Notification) CorrelationID() string { return n.data.at("notifCorrelationId").text() }

// EmptyNodes returns bcEmptyAreaList.
func (n Notification) EmptyNodes() ([]cells.NodeID, error) {
	return list(n.info(), "bcEmptyAreaList", readNode)
}
