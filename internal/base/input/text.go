package input

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const saveAsUTF8 = "save the file as UTF-8"

// Text is a file's content as UTF-8, with every line ended by LF alone.
type Text struct {
	// File names the file in messages.
	File    string
	Content string
	// guessed is set when nothing in the file said how it was encoded.
	guessed bool
}

// DecodeText takes UTF-8, UTF-16 or Windows-1252, with or without a byte-order
// mark, and with any kind of line end.
func DecodeText(file string, data []byte) (Text, error) {
	return decodeText(file, string(data), MaxFileSize)
}

func decodeText(file, data string, limit int) (Text, error) {
	switch {
	case len(data) > limit:
		return Text{}, &Error{File: file, Cause: tooLarge(limit), Remedy: "split it, or check that it is the right file"}
	case strings.HasPrefix(data, "PK\x03\x04"), strings.HasPrefix(data, "\xd0\xcf\x11\xe0"):
		return Text{}, &Error{File: file, Cause: "this is a workbook or an archive, not text", Remedy: "save a sheet as CSV, or unpack the archive"}
	}
	text := Text{File: file}
	content, damage := data, -1
	if wide := wideEncoding(data); wide != nil {
		// These decoders put U+FFFD for what is damaged, and never fail.
		content, _ = wide.NewDecoder().String(content)
		damage = strings.IndexRune(content, utf8.RuneError)
	} else if !utf8.ValidString(data) {
		if damage = notWindows1252(data); damage < 0 {
			content, _ = charmap.Windows1252.NewDecoder().String(content)
			text.guessed = true
		}
	}
	if damage >= 0 {
		return Text{}, &Error{File: file, Line: lineAt(content, damage), Cause: "the text is damaged, or is none of UTF-8, UTF-16 and Windows-1252", Remedy: saveAsUTF8}
	}
	// Files that were joined keep a mark at the start of a line, and DOS tools end one with Ctrl-Z.
	content = strings.TrimRight(strings.TrimLeft(content, "\ufeff"), "\x1a")
	if strings.Contains(content, "\r") {
		content = lineEnds.Replace(content)
	}
	content = strings.ReplaceAll(content, "\n\ufeff", "\n")
	if i := indexControl(content); i >= 0 {
		r, _ := utf8.DecodeRuneInString(content[i:])
		return Text{}, &Error{File: file, Line: lineAt(content, i), Cause: fmt.Sprintf("the file holds the control character %U, so it is not plain text", r), Remedy: "remove it, or " + saveAsUTF8}
	}
	text.Content = unfence(content)
	return text, nil
}

// unfence empties the first and last line of text that was pasted together with
// its Markdown code fence.
func unfence(content string) string {
	body, closed := strings.CutSuffix(strings.TrimRight(content, " \n"), "\n```")
	if first, rest, _ := strings.Cut(body, "\n"); closed && strings.HasPrefix(first, "```") {
		return "\n" + rest + "\n"
	}
	return content
}

// CR CR LF comes from writing CRLF through a Windows text stream.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }

func indexControl(s string) int {
	for i, r := range s {
		if (r < ' ' || r > '~') && isControl(r) {
			return i
		}
	}
	return -1
}

func lineAt(s string, offset int) int { return strings.Count(lineEnds.Replace(s[:offset]), "\n") + 1 }

// wideEncoding recognises UTF-16 and UTF-32. Without a mark, UTF-16 shows by the
// zero half of each ASCII character, since no 8-bit text has zeros.
func wideEncoding(data string) encoding.Encoding {
	var zeros [2]int
	for i := strings.IndexByte(data, 0); i >= 0 && i < len(data); i++ {
		if data[i] == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return strings.HasPrefix(data, mark) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[0] > len(data)/16 && zeros[0] > 2*zeros[1]:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case zeros[1] > len(data)/16 && zeros[1] > 2*zeros[0]:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	}
	return nil
}

// notWindows1252 returns the offset of a sign that data, which is not valid
// UTF-8, is not Western text either, or -1. Any octets would decode, so it looks
// for UTF-8 mixed in, for octets that are unassigned or all but unused yet
// letters in DOS, Mac and Asian code pages, and for words wholly outside ASCII.
func notWindows1252(data string) int {
	const unlikely, noBreakSpace = "\x81\x83\x86\x87\x88\x89\x8b\x8d\x8f\x90\x98\x9b\x9d\x9f", 0xa0
	firstInvalid, mixed, run := -1, false, 0
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRuneInString(data[i:])
		if r == utf8.RuneError && size == 1 {
			if firstInvalid < 0 {
				firstInvalid = i
			}
			if data[i] != noBreakSpace {
				run++
			}
			if run > 2 || strings.IndexByte(unlikely, data[i]) >= 0 {
				return i
			}
		} else {
			mixed, run = mixed || size > 1, 0
		}
		i += size
	}
	if mixed {
		return firstInvalid
	}
	return -1
}
