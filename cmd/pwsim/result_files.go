package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// resultFiles is files that are written when a run ends, however it ends.
type resultFiles []resultFile

type resultFile struct {
	path  string
	write func(io.Writer) error
}

// add makes sure now that the file can be written, and leaves what is in it until
// the end. An empty path is no file.
func (r *resultFiles) add(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return usagef("%v", err)
	}
	*r = append(*r, resultFile{path, write})
	return file.Close()
}

// write adds what goes wrong to *err.
func (r *resultFiles) write(err *error) {
	for _, f := range *r {
		var content bytes.Buffer
		failure := f.write(&content)
		if failure == nil {
			failure = os.WriteFile(f.path, content.Bytes(), 0o666)
		}
		if failure != nil {
			*err = errors.Join(*err, fmt.Errorf("cannot write %s: %w", f.path, failure))
		}
	}
}
