package input

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"strings"
)

// The sizes of the largest text files, in octets. They also bound what is unpacked.
const (
	MaxFileSize = 16 << 20
	// maxLargeSize is for files that list a country's cells.
	maxLargeSize = 64 << 20
)

// ReadText reads a file, or standard input for "-", and decodes it. The file
// may be gzipped.
func ReadText(path string) (Text, error) { return readText(path, MaxFileSize) }

// ReadLargeText is ReadText for a file that may hold a network.
func ReadLargeText(path string) (Text, error) { return readText(path, maxLargeSize) }

func readText(path string, limit int) (Text, error) {
	source := os.Stdin
	if path == "-" {
		path = "stdin"
	} else {
		file, err := os.Open(path)
		if err != nil {
			return Text{}, unreadable(path, err)
		}
		defer file.Close() //nolint:errcheck // Only read.
		source = file
	}
	var size int64
	if info, err := source.Stat(); err == nil {
		size = min(info.Size(), int64(limit)+1)
	}
	data, err := readUpTo(source, int(size), limit)
	if err != nil {
		return Text{}, unreadable(path, err)
	}
	if len(data) <= limit && strings.HasPrefix(data, "\x1f\x8b") {
		if data, err = unpack(data, limit); err != nil {
			return Text{}, At(path, 0, err)
		}
	}
	text, err := decodeText(path, data, limit)
	if text.guessed {
		slog.Warn("the file is not UTF-8 and was read as Windows-1252; if letters look wrong, save it as UTF-8", "file", path)
	}
	return text, err
}

// readUpTo reads at most one octet beyond limit. If size is right, the text is never copied.
// Otherwise it is copied once, since a growing buffer would leave four times its size behind.
func readUpTo(r io.Reader, size, limit int) (string, error) {
	r = io.LimitReader(r, int64(limit)+1)
	var pieces []string
	for room := max(size+1, 64<<10); ; room = 1 << 20 {
		var piece strings.Builder
		piece.Grow(room)
		n, err := io.Copy(&piece, io.LimitReader(r, int64(room)))
		if pieces = append(pieces, piece.String()); err != nil || n < int64(room) {
			return strings.Join(pieces, ""), err
		}
	}
}

func unpack(packed string, limit int) (data string, err error) {
	r, err := gzip.NewReader(strings.NewReader(packed))
	if err == nil {
		data, err = readUpTo(r, 0, limit)
	}
	switch {
	case err != nil:
		return "", Mistake("the gzip file is damaged or cut short", "download or pack it again")
	case len(data) > limit:
		return "", Mistake(fmt.Sprintf("the file unpacks to more than the limit of %d MiB", limit>>20), "unpack it, and keep only the lines that you need")
	}
	return data, nil
}

func unreadable(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return &Error{File: path, Cause: "cannot read the file: " + err.Error(), Remedy: "check the path and its permissions"}
}

func tooLarge(limit int) string {
	return fmt.Sprintf("the file is larger than the limit of %d MiB", limit>>20)
}
