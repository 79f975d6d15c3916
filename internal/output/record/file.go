package record

import (
	"errors"
	"fmt"
	"io"
	"os"
)

const flushSize = 64 << 10

// file holds back what is written until a record is whole. When the disk fills
// up it cuts the file back to whole records, so that it stays readable.
type file struct {
	name    string
	out     io.Writer
	disk    *os.File // nil for standard output
	pending []byte
	size    int64
}

func create(path string, stdout io.Writer) (*file, error) {
	if path == "-" {
		return &file{name: "standard output", out: stdout}, nil
	}
	disk, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return &file{name: path, out: disk, disk: disk}, nil
}

func (f *file) Write(p []byte) (int, error) {
	f.pending = append(f.pending, p...)
	return len(p), nil
}

func (f *file) endRecord() error {
	if len(f.pending) < flushSize {
		return nil
	}
	return f.flush()
}

func (f *file) flush() error {
	if f == nil || len(f.pending) == 0 {
		return nil
	}
	n, err := f.out.Write(f.pending)
	f.pending = f.pending[:0]
	if err == nil {
		f.size += int64(n)
		return nil
	}
	if f.disk != nil {
		_ = f.disk.Truncate(f.size) // a pipe or a device cannot be cut, and need not be
	}
	if path, ok := errors.AsType[*os.PathError](err); ok {
		err = path.Err
	}
	return fmt.Errorf("cannot write %s, which lacks the end of the run: %w", f.name, err)
}

func (f *file) close() error {
	if f == nil || f.disk == nil {
		return nil
	}
	return f.disk.Close()
}
