package namf

import (
	"bytes"
	"encoding/json"
	"io"
	"mime/multipart"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// libraryParts reads a body with mime/multipart.
func libraryParts(data []byte) (list parts, ok bool) {
	reader := multipart.NewReader(bytes.NewReader(data), "b")
	for {
		p, err := reader.NextRawPart()
		if err != nil {
			return list, err == io.EOF //nolint:errorlint // a wrapped EOF is a body that ends too early
		}
		content, err := io.ReadAll(p)
		if err != nil {
			return nil, false
		}
		mediaType, _, _ := strings.Cut(p.Header.Get("Content-Type"), ";")
		list = append(list, part{p.Header.Get("Content-Id"), strings.ToLower(strings.TrimSpace(mediaType)), content})
	}
}

// The library overlooks a closing line with a bare LF if no part came before it.
var closesWithLF = regexp.MustCompile(`(?m)^--b--[ \t]*\n`)

// The library also takes some bodies without a closing line, which RFC 2046 does not.
func FuzzPartsAgreeWithTheLibrary(f *testing.F) {
	for _, seed := range []string{
		"--b\r\nContent-Type: application/json\r\n\r\n{}\r\n--b\r\nContent-Id: <x>\r\n\r\n\r\n\r\r\n--b--\r\n",
		"preamble\r\n--b \t\r\ncontent-type:\r\n Application/JSON ; charset=utf-8\r\nCONTENT-ID: 1\r\nContent-Id: 2\r\n\r\n{}\r\n--b-- \r\nepilogue",
		"--b\nContent-Id: x\n\nends in CR\r\n--b\n\n\n--b--",
		"--b\r\n\r\n--b\r\n\r\nx--b\r\n--bx\r\n--b-x\r\n--b--",
		"--b\r\nContent-Id: x\r\n\r\na bare LF\n--b\r\nis content\n--b--\r\n--b--\r\n",
		"--b--\r\n",
		"--b\r \n--b--",
	} {
		if _, ok := libraryParts([]byte(seed)); !ok {
			f.Fatalf("the library refuses %q", seed)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := splitParts(data, "b")
		want, ok := libraryParts(data)
		if !ok || len(want) > maxParts || err != nil && !closes(data) {
			return
		}
		if err == nil && len(got) == 0 && closesWithLF.Match(data) {
			return
		}
		same := cmp.Comparer(func(a, b part) bool {
			// The library puts one space for the white space of a folded header.
			words := func(p part) string { return strings.Join(strings.Fields(p.id+" ; "+p.mediaType), " ") }
			return words(a) == words(b) && bytes.Equal(a.content, b.content)
		})
		if err != nil || !cmp.Equal(append(parts{}, want...), got, same) {
			t.Errorf("got %q, %v\nwant %q", got, err, want)
		}
	})
}

// closes reports whether the library stopped at a closing line, and not at the end of the data.
func closes(data []byte) bool {
	_, ok := libraryParts(append(bytes.Clone(data), "\r\n\r\nepilogue"...))
	return ok
}

func FuzzJSONAgreesWithTheLibrary(f *testing.F) {
	for _, seed := range []string{
		transferText, strings.ToUpper(transferText), `{"taiList":[]}`, `{"taiList":null,"tai_List":[{}]}`, `{"ratSelector":"\ud800","x":1,"x":2}`,
		"{\"ratSelector\":\"\xff\"}", `{"taiList":{}}`, `{"n2Information":{"pwsInfo":{"serialNumber":1.0}}}`, `{} {}`, `null`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var want transferJSON
		wantErr := json.Unmarshal(text, &want)
		got, _, err := decode[transferJSON](body{jsonType, text}, nil)
		if (err == nil) != (wantErr == nil) {
			t.Fatalf("got %v, want %v", err, wantErr)
		}
		if diff := cmp.Diff(want, got); err == nil && diff != "" && !repeatsAName(text) {
			t.Errorf("-want +got:\n%s", diff)
		}
	})
}

// What a repeated name means is left open (RFC 8259 section 4).
func repeatsAName(text []byte) bool {
	for name := range attributes {
		if bytes.Count(bytes.ToLower(text), []byte(`"`+name+`"`)) > 1 {
			return true
		}
	}
	return false
}
