package importer

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
)

const (
	separators = ",;\t|"
	// The header is looked for in this many lines, and within this many octets.
	maxTitleLines = 100
	maxHeaderSize = 16 << 10
	// maxFields is the width of a spreadsheet.
	maxFields = 16384
)

// table reads the rows of a CSV file as spreadsheets and people write it.
type table struct {
	header
	file   string
	reader *rowReader
	// above counts the lines above the header.
	above int
	// headless marks an OpenCelliD export that has no header.
	headless bool
	// shortLine is the first row that has fewer fields than the header.
	shortLine int
	// row is the latest, whose room the next one takes.
	row row
}

func openTable(text input.Text) (*table, error) {
	content := tidyQuotes(text.Content)
	t := &table{file: text.File}
	if line := tooWide(content); line != 0 {
		return nil, input.At(t.file, line, errTooWide)
	}
	if t.findHeader(content); t.reader == nil {
		return nil, &input.Error{File: t.file, Line: 1, Cause: notRecognised, Remedy: whatIsRead}
	}
	fields, line, err := openCelliDFields, 0, error(nil)
	if !t.headless {
		fields, line, err = t.read()
	}
	if err == nil {
		t.header, err = newHeader(slices.Clone(fields))
	}
	return t, input.At(t.file, line, err)
}

// hasHeader reports whether a file begins as a plan does.
func hasHeader(text input.Text) bool {
	var t table
	t.findHeader(tidyQuotes(text.Content[:min(len(text.Content), 4*maxHeaderSize)]))
	return t.reader != nil
}

// tooWide returns the number of a line with too many separators, or 0.
func tooWide(content string) (number int) {
	for line := range strings.Lines(content) {
		if number++; len(line) < maxFields {
			continue
		}
		for _, separator := range separators {
			if strings.Count(line, string(separator)) >= maxFields {
				return number
			}
		}
	}
	return 0
}

// findHeader moves to the first line that is a complete header with one of the
// separators, or else to the line that comes closest. This skips titles,
// comments and a "sep=" line.
func (t *table) findHeader(content string) {
	most := 1
	for above := 0; above < maxTitleLines && content != ""; above++ {
		line, rest, _ := strings.Cut(content, "\n")
		if t.headless = t.reader == nil && len(line) < maxHeaderSize && openCelliDRow.MatchString(line); t.headless {
			t.above, t.reader = above, newReader(content, rune(line[strings.IndexAny(line, separators)]))
			return
		}
		for _, separator := range separators {
			fields, err := newReader(content[:min(len(content), maxHeaderSize)], separator).Read()
			if err != nil || line == "" {
				continue
			}
			h, err := newHeader(fields)
			if len(h.columns) > most || err == nil {
				most, t.above, t.reader = len(h.columns), above, newReader(content, separator)
			}
			if err == nil {
				return
			}
		}
		content = rest
	}
}

// rowReader reads the rows of a text. It stops at one that quoted line breaks have
// made far too wide, which the library would read at 40 octets for each field.
type rowReader struct {
	*csv.Reader
	rest string
	// separators counts those that the library has taken since the last row.
	separators int
}

var errTooWide = input.Mistake(fmt.Sprintf("the row has more than %d fields", maxFields), "give each cell a row of its own")

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

func newReader(content string, separator rune) *rowReader {
	r := &rowReader{rest: content}
	r.Reader = csv.NewReader(readFunc(r.feed))
	// With tabs, trimming would swallow empty fields.
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace, r.ReuseRecord = separator, -1, separator != '\t', true
	return r
}

func (r *rowReader) feed(p []byte) (int, error) {
	if r.rest == "" {
		return 0, io.EOF
	} else if r.separators > 64*maxFields {
		return 0, errTooWide
	}
	n := copy(p, r.rest)
	r.separators += strings.Count(r.rest[:n], string(r.Comma))
	r.rest = r.rest[n:]
	return n, nil
}

func (t *table) read() (fields []string, line int, err error) {
	fields, err = t.reader.Read()
	if t.reader.separators = 0; errors.Is(err, errTooWide) {
		line, _ = t.reader.FieldPos(0)
		return nil, 0, input.At(t.file, t.above+line, err)
	}
	if e, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, 0, &input.Error{File: t.file, Line: t.above + e.StartLine, Cause: "a quotation mark in this row is not closed, or stands inside a field",
			Remedy: "put the whole field in quotes, and double any quote inside it"}
	} else if err != nil {
		return nil, 0, err
	}
	for i := range fields {
		fields[i] = input.Trim(fields[i])
	}
	line, _ = t.reader.FieldPos(0)
	return fields, t.above + line, nil
}

// next returns the next row that holds data, or nil if no more can be read.
func (t *table) next() (*row, error) {
	for {
		all, line, err := t.read()
		if errors.Is(err, io.EOF) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		fields := trimEmpty(all)
		switch {
		case len(fields) == 0, len(fields) == 1 && strings.HasPrefix(fields[0], "#"), slices.Equal(fields, t.fields):
			continue
		case len(fields) > len(t.fields):
			return &row{}, &input.Error{File: t.file, Line: line, Cause: fmt.Sprintf("the row has %d fields and the header %d", len(fields), len(t.fields)),
				Remedy: fmt.Sprintf("put quotes around a field that holds %q, such as a name or a number with a decimal comma", t.reader.Comma)}
		case len(all) < len(t.fields) && t.shortLine == 0:
			t.shortLine = line
		}
		t.row = row{header: &t.header, values: fields, line: line}
		return &t.row, nil
	}
}
