package namf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"
)

const (
	jsonType    = "application/json"
	problemType = "application/problem+json"
	ngapType    = "application/vnd.3gpp.ngap"
	contentID   = "pdu"
	maxParts    = 16
	// maxValues bounds a JSON document, whose lists grow a lot when decoded. A
	// node has four values.
	maxValues = 1 << 19
)

// body is an HTTP body with its Content-Type.
type body struct {
	contentType string
	data        []byte
}

func badRequest(cause, format string, args ...any) error {
	return Problemf(http.StatusBadRequest, cause, format, args...)
}

func jsonBody[J any](document J) body {
	data, err := json.Marshal(document)
	if err != nil {
		panic(err) // the documents hold only strings, integers and booleans
	}
	return body{jsonType, data}
}

// relatedBody joins a JSON document and a PDU (TS 29.500 6.1.2.4).
func relatedBody[J any](document J, pdu []byte) body {
	text := jsonBody(document).data
	boundary := "pwsim-boundary"
	for bytes.Contains(pdu, []byte(boundary)) || bytes.Contains(text, []byte(boundary)) {
		boundary = multipart.NewWriter(nil).Boundary()
	}
	data := make([]byte, 0, len(text)+len(pdu)+256)
	data = fmt.Appendf(data, "--%s\r\nContent-Type: %s\r\n\r\n%s\r\n", boundary, jsonType, text)
	data = fmt.Appendf(data, "--%s\r\nContent-Type: %s\r\nContent-Id: %s\r\n\r\n%s\r\n", boundary, ngapType, contentID, pdu)
	data = fmt.Appendf(data, "--%s--\r\n", boundary)
	return body{fmt.Sprintf("multipart/related; boundary=%s; type=%q", boundary, jsonType), data}
}

func readBody(header http.Header, r io.Reader) (body, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBody+1))
	if len(data) > MaxBody {
		return body{}, Problemf(http.StatusRequestEntityTooLarge, "", "the body is larger than the limit of %d octets", MaxBody)
	}
	return body{header.Get("Content-Type"), data}, err
}

// parts holds the binary parts of a body by Content-ID.
type parts map[string]binaryPart

type binaryPart struct {
	// id is the Content-ID as it was written.
	id, mediaType string
	content       []byte
}

// bareID drops the angle brackets that RFC 2392 wants and many clients omit.
func bareID(id string) string { return strings.Trim(id, "<> \t") }

// decode reads a JSON body, or a multipart one with its parts in any order.
func decode[J any](b body, in *inspection) (document J, binary parts, err error) {
	// RFC 2387 wants the type parameter quoted, and not every client does that.
	contentType := strings.Replace(b.contentType, "type="+jsonType, `type="`+jsonType+`"`, 1)
	mediaType, params, _ := mime.ParseMediaType(contentType)
	text := b.data
	switch mediaType {
	case jsonType:
	case "multipart/related":
		if contentType != b.contentType || !strings.EqualFold(params["type"], jsonType) {
			in.depart(RuleContentType, `the Content-Type lacks type="%s", with its quotes`, jsonType)
		}
		if text, binary, err = split(b.data, params["boundary"], in); err != nil {
			return document, nil, badRequest(CauseFormat, "multipart body: %v", err)
		}
	default:
		return document, nil, Problemf(http.StatusUnsupportedMediaType, "", "Content-Type is %.60q, not %s or multipart/related", b.contentType, jsonType)
	}
	if bytes.Count(text, []byte(",")) > maxValues {
		return document, nil, Problemf(http.StatusRequestEntityTooLarge, "", "the JSON has more than the limit of %d values", maxValues)
	}
	err = json.Unmarshal(text, &document)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%s cannot be %.40s", strings.TrimSpace("the value "+wrong.Field), wrong.Value)
	}
	if err != nil {
		return document, nil, badRequest(CauseFormat, "JSON: %v", err)
	}
	in.spelling(text)
	return document, binary, nil
}

func split(data []byte, boundary string, in *inspection) (text []byte, binary parts, err error) {
	if boundary == "" {
		return nil, nil, errors.New("the Content-Type names no boundary")
	}
	binary = parts{}
	reader := multipart.NewReader(bytes.NewReader(data), boundary)
	for range maxParts + 1 {
		part, err := reader.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body that ends too early
			if text == nil {
				return nil, nil, errors.New("no part has the type " + jsonType)
			}
			return text, binary, nil
		}
		if err != nil {
			return nil, nil, fmt.Errorf("check the boundary and the closing line (%.80w)", err)
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return nil, nil, fmt.Errorf("a part has no boundary after it (%w)", err)
		}
		mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		id := bareID(part.Header.Get("Content-Id"))
		if mediaType == jsonType && text == nil {
			text = content
			if len(binary) > 0 {
				in.depart(RulePartOrder, "the JSON is not the first part")
			}
		} else if _, twice := binary[id]; twice && id != "" {
			return nil, nil, fmt.Errorf("two parts have the Content-Id %.40q", id)
		} else {
			binary[id] = binaryPart{part.Header.Get("Content-Id"), mediaType, content}
		}
	}
	return nil, nil, fmt.Errorf("more than %d parts", maxParts)
}
