package input

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok {
		t.Fatalf("got %v, want an *Error with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("got %q, want it to hold %q", err, part)
		}
	}
}

func TestDecodeText(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":              "a: ü€\nb\n",
		"UTF-8 with mark":    "\xef\xbb\xbfa: ü€\nb\n",
		"joined files":       "\xef\xbb\xbfa: ü€\n\xef\xbb\xbfb\n",
		"CRLF":               "a: ü€\r\nb\r\n",
		"CR":                 "a: ü€\rb\r",
		"CR CR LF":           "a: ü€\r\r\nb\r\r\n",
		"Ctrl-Z":             "a: ü€\nb\n\x1a",
		"Windows-1252":       "a: \xfc\x80\r\nb\r\n",
		"UTF-16LE with mark": "\xff\xfea\x00:\x00 \x00\xfc\x00\xac\x20\n\x00b\x00\n\x00",
		"UTF-16LE":           "a\x00:\x00 \x00\xfc\x00\xac\x20\n\x00b\x00\n\x00",
		"UTF-16BE with mark": "\xfe\xff\x00a\x00:\x00 \x00\xfc\x20\xac\x00\n\x00b\x00\n",
		"UTF-16BE":           "\x00a\x00:\x00 \x00\xfc\x20\xac\x00\n\x00b\x00\n",
	} {
		text, err := DecodeText("f", []byte(data))
		if err != nil || text.Content != "a: ü€\nb\n" || text.guessed != (name == "Windows-1252") {
			t.Errorf("%s: got %+v, %v", name, text, err)
		}
	}
}

func TestDecodeTextRefuses(t *testing.T) {
	for name, c := range map[string]struct{ data, want string }{
		"mixed encodings": {"Süd\r\nS\xfcd\n", "f:2: the text is damaged"},
		"Windows-1251":    {"a\n\xcf\xee\xf0\xf2\n", "f:2: the text is damaged"},
		"Shift-JIS":       {"\x92\x6e\x90\x6b", "f:1: the text is damaged"},
		"DOS":             {"S\x81d", "f:1: the text is damaged"},
		"Mac Roman":       {"S\x9fd", "f:1: the text is damaged"},
		"cut UTF-16":      {"\xff\xfea\x00\n\x00b", "f:2: the text is damaged"},
		"escape":          {"a\n\x1b[2J", "f:2: the file holds the control character U+001B"},
		"workbook":        {"PK\x03\x04", "save a sheet as CSV"},
		"too large":       {strings.Repeat("a", MaxFileSize+1), "limit of 16 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := DecodeText("f", []byte(c.data))
			wantError(t, err, c.want)
		})
	}
}

func TestReadText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.yaml")
	_, err := ReadText(path)
	wantError(t, err, path+": cannot read the file")
	_, err = ReadText(filepath.Dir(path))
	wantError(t, err, "cannot read the file")
	if err := os.WriteFile(path, []byte("a\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if text, err := ReadText(path); err != nil || text != (Text{File: path, Content: "a\n"}) {
		t.Errorf("got %+v, %v", text, err)
	}
}
