package namf

import (
	"bytes"
	"errors"
	"fmt"
	"mime/multipart"
	"slices"
	"strings"
)

const maxParts = 16

// part is one part of a multipart body. Its content lies within that body.
type part struct {
	// id is the Content-ID as it was written, and mediaType has no parameters.
	id, mediaType string
	content       []byte
}

type parts []part

// bareID drops the angle brackets that RFC 2392 wants and many clients omit.
func bareID(id string) string { return strings.Trim(id, "<> \t") }

// find returns the index of the part with a bare Content-ID, or -1.
func (list parts) find(id string) int {
	return slices.IndexFunc(list, func(p part) bool { return bareID(p.id) == id })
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

// splitRelated returns the JSON of a multipart/related body, and its other parts.
func splitRelated(data []byte, boundary string, in *inspection) (text []byte, binary parts, err error) {
	all, err := splitParts(data, boundary)
	if err != nil {
		return nil, nil, err
	}
	i := slices.IndexFunc(all, func(p part) bool { return p.mediaType == jsonType })
	if i < 0 {
		return nil, nil, errors.New("no part has the type " + jsonType)
	}
	if i > 0 {
		in.depart(RulePartOrder, "the JSON is not the first part")
	}
	text = all[i].content
	binary = slices.Delete(all, i, i+1)
	for i, p := range binary {
		if id := bareID(p.id); id != "" && binary.find(id) < i {
			return nil, nil, fmt.Errorf("two parts have the Content-Id %.40q", id)
		}
	}
	return text, binary, nil
}

// splitParts reads a multipart body (RFC 2046 5.1.1), whose lines may also end in a bare
// LF. mime/multipart is made for streams, and its buffers and maps cost more than all
// that a node does for a warning.
func splitParts(data []byte, boundary string) (parts, error) {
	if boundary == "" {
		return nil, errors.New("the Content-Type names no boundary")
	}
	list := make(parts, 0, 2)
	delimiter := append(append(make([]byte, 0, 80), "--"...), boundary...)
	lineEnd := []byte("\r\n")
	_, rest, next := cutAtBoundary(data, lineEnd[1:], delimiter)
	// The first boundary shows how lines end. Any other CR or LF may be part of a PDU.
	if !bytes.HasSuffix(data[:len(data)-len(rest)], lineEnd) {
		lineEnd = lineEnd[1:]
	}
	for next == anotherPart {
		if len(list) == maxParts {
			return nil, fmt.Errorf("more than %d parts", maxParts)
		}
		p, content, err := cutHeaders(rest)
		if err != nil {
			return nil, err
		}
		p.content, rest, next = cutAtBoundary(content, lineEnd, delimiter)
		list = append(list, p)
	}
	switch {
	case next == closed:
		return list, nil
	case len(list) == 0:
		return nil, fmt.Errorf("no line has the boundary %.80q", boundary)
	}
	return nil, errors.New("a part has no boundary after it; check the closing line")
}

// boundaryKind is what a boundary line says comes after it.
type boundaryKind int

const (
	noBoundary boundaryKind = iota
	anotherPart
	closed
)

// cutAtBoundary returns what stands before and after the first boundary line. The line
// end before a boundary belongs to it.
func cutAtBoundary(data, lineEnd, delimiter []byte) (before, after []byte, kind boundaryKind) {
	for rest, more := data, true; more; _, rest, more = bytes.Cut(rest, lineEnd) {
		suffix, found := bytes.CutPrefix(rest, delimiter)
		if !found {
			continue
		}
		before = bytes.TrimSuffix(data[:len(data)-len(rest)], lineEnd)
		suffix, after, _ = bytes.Cut(suffix, []byte("\n"))
		switch string(bytes.TrimRight(bytes.TrimSuffix(suffix, []byte("\r")), " \t")) {
		case "":
			return before, after, anotherPart
		case "--":
			return before, after, closed
		}
	}
	return nil, nil, noBoundary
}

// cutHeaders reads a part's headers, and returns what follows them.
func cutHeaders(data []byte) (p part, rest []byte, err error) {
	var contentType, id []byte
	for rest = data; ; {
		var field []byte
		if field, rest = cutField(rest); len(field) == 0 {
			break
		}
		switch name, value, found := bytes.Cut(field, []byte(":")); {
		case !found:
			return p, nil, fmt.Errorf("%.40q is not a header; an empty line must come before a part's content", field)
		case contentType == nil && bytes.EqualFold(name, []byte("Content-Type")):
			contentType = value
		case id == nil && bytes.EqualFold(name, []byte("Content-Id")):
			id = value
		}
	}
	contentType, _, _ = bytes.Cut(contentType, []byte(";"))
	return part{id: string(bytes.Trim(id, " \t")), mediaType: strings.ToLower(string(bytes.TrimSpace(contentType)))}, rest, nil
}

// cutField returns the next header, with its folded lines joined (RFC 5322 2.2.3).
func cutField(data []byte) (field, rest []byte) {
	cutLine := func() (line []byte) {
		line, data, _ = bytes.Cut(data, []byte("\n"))
		return bytes.TrimSuffix(line, []byte("\r"))
	}
	field = slices.Clip(cutLine())
	for len(field) > 0 && len(data) > 0 && (data[0] == ' ' || data[0] == '\t') {
		field = append(field, cutLine()...)
	}
	return field, data
}
