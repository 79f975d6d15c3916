package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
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
	data, err := io.ReadAll(io.LimitReader(source, int64(limit)+1))
	if err != nil {
		return Text{}, unreadable(path, err)
	}
	if len(data) <= limit && bytes.HasPrefix(data, []byte("\x1f\x8b")) {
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

func unpack(packed []byte, limit int) (data []byte, err error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, int64(limit)+1))
	}
	switch {
	case err != nil:
		return nil, Mistake("the gzip file is damaged or cut short", "download or pack it again")
	case len(data) > limit:
		return nil, Mistake(fmt.Sprintf("the file unpacks to more than the limit of %d MiB", limit>>20), "unpack it, and keep only the lines that you need")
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
