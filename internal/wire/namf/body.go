package namf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

const (
	jsonType    = "application/json"
	problemType = "application/problem+json"
	ngapType    = "application/vnd.3gpp.ngap"
	contentID   = "pdu"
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

var errTooLarge = Problemf(http.StatusRequestEntityTooLarge, "", "the body is larger than the limit of %d octets", MaxBody)

func readBody(header http.Header, r io.Reader) (body, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBody+1))
	if len(data) > MaxBody {
		return body{}, errTooLarge
	}
	return body{header.Get("Content-Type"), data}, err
}

// parsedType is a Content-Type. rootIsJSON is set if its type parameter says so, in quotes.
type parsedType struct {
	header, mediaType, boundary string
	rootIsJSON                  bool
}

// lastType spares the parsing of a header that thousands of notifications repeat.
var lastType atomic.Pointer[parsedType]

func parseContentType(header string) *parsedType {
	t := lastType.Load()
	if t == nil || t.header != header {
		// RFC 2387 wants the type parameter quoted, and not every client does that.
		quoted := strings.Replace(header, "type="+jsonType, `type="`+jsonType+`"`, 1)
		mediaType, params, _ := mime.ParseMediaType(quoted)
		t = &parsedType{header, mediaType, params["boundary"], quoted == header && strings.EqualFold(params["type"], jsonType)}
		lastType.Store(t)
	}
	return t
}

// decode reads a JSON body, or a multipart one with its parts in any order.
func decode[J any](b body, in *inspection) (document J, binary parts, err error) {
	text := b.data
	switch t := parseContentType(b.contentType); t.mediaType {
	case jsonType:
	case "multipart/related":
		if !t.rootIsJSON {
			in.depart(RuleContentType, `the Content-Type lacks type="%s", with its quotes`, jsonType)
		}
		if text, binary, err = splitRelated(b.data, t.boundary, in); err != nil {
			return document, nil, badRequest(CauseFormat, "multipart body: %v", err)
		}
	default:
		return document, nil, Problemf(http.StatusUnsupportedMediaType, "", "Content-Type is %.60q, not %s or multipart/related", b.contentType, jsonType)
	}
	if bytes.Count(text, []byte(",")) > maxValues {
		return document, nil, Problemf(http.StatusRequestEntityTooLarge, "", "the JSON has more than the limit of %d values", maxValues)
	}
	if err = jsonv2.Unmarshal(text, &document, lenient); err != nil {
		return document, nil, badRequest(CauseFormat, "JSON: %.200s", explainJSON(err))
	}
	in.spelling(text)
	return document, binary, nil
}

// lenient takes what encoding/json takes. That package is half as fast, and a load test
// reads a document for each node's response.
var lenient = jsonv2.JoinOptions(
	jsonv2.MatchCaseInsensitiveNames(true), jsonv1.MatchCaseSensitiveDelimiter(true),
	jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true),
)

func explainJSON(err error) string {
	wrong, ok := errors.AsType[*jsonv2.SemanticError](err)
	if !ok {
		return strings.TrimPrefix(err.Error(), "jsontext: ")
	}
	value := map[jsontext.Kind]string{'{': "an object", '[': "an array", '"': "a string", '0': "a number", 't': "true", 'f': "false"}[wrong.JSONKind]
	if len(wrong.JSONValue) > 0 {
		value = string(wrong.JSONValue)
	}
	path := strings.Join(slices.Collect(wrong.JSONPointer.Tokens()), ".")
	return fmt.Sprintf("%s cannot be %.40s", strings.TrimSpace("the value "+path), value)
}
