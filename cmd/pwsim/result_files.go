package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// resultFiles is files that are written when a run ends, however it ends.
type resultFiles []resultFile

type resultFile struct {
	path  string
	write func(io.Writer) error
}

// add takes a file, or none for an empty path.
func (r *resultFiles) add(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	*r = append(*r, resultFile{path, write})
	return checkWritable(path)
}

// write adds what goes wrong to *err.
func (r *resultFiles) write(err *error) {
	for _, f := range *r {
		*err = errors.Join(*err, f.save())
	}
}

// checkWritable finds a bad path before the run rather than after it, and
// leaves things as they are.
func checkWritable(path string) error {
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err == nil {
		err = file.Close()
	}
	if err == nil && errors.Is(missing, fs.ErrNotExist) {
		err = os.Remove(path)
	}
	if err != nil {
		return usagef("%v", err)
	}
	return nil
}

// save writes beside an earlier file and then takes its place, so that a full
// disk does not cost both.
func (f resultFile) save() error {
	var content bytes.Buffer
	err := f.write(&content)
	if old, missing := os.Lstat(f.path); err == nil && missing == nil && old.Mode().IsRegular() {
		fresh := filepath.Join(filepath.Dir(f.path), fmt.Sprintf(".%s.%d", filepath.Base(f.path), os.Getpid()))
		if err = os.WriteFile(fresh, content.Bytes(), old.Mode().Perm()); err == nil {
			err = os.Rename(fresh, f.path)
		}
		_ = os.Remove(fresh) // it is gone unless something failed
		if errors.Is(err, fs.ErrPermission) {
			err = os.WriteFile(f.path, content.Bytes(), 0o666) // the folder is not ours, but the file is
		}
	} else if err == nil {
		err = os.WriteFile(f.path, content.Bytes(), 0o666)
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", f.path, err)
	}
	return nil
}
