// Package resultfile writes the files that a run leaves when it ends, without
// harming a file that is already there.
package resultfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pwsim/pwsim/internal/base/input"
)

// CheckWritable finds a bad path before the run rather than after it. It creates
// and changes nothing.
func CheckWritable(path string) error {
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err == nil {
		err = file.Close()
	}
	if err == nil && errors.Is(missing, fs.ErrNotExist) {
		err = os.Remove(path)
	}
	if err != nil {
		return input.Mistake(err.Error(), "")
	}
	return nil
}

// Save writes a file. An existing file is replaced only when the new one is
// complete, so a full disk does not destroy the earlier result.
func Save(path string, write func(io.Writer) error) error {
	var content bytes.Buffer
	err := write(&content)
	if old, missing := os.Lstat(path); err == nil && missing == nil && old.Mode().IsRegular() {
		fresh := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
		if err = os.WriteFile(fresh, content.Bytes(), old.Mode().Perm()); err == nil {
			err = os.Rename(fresh, path)
		}
		_ = os.Remove(fresh) // it is gone unless something failed
		if errors.Is(err, fs.ErrPermission) {
			err = os.WriteFile(path, content.Bytes(), 0o666) // the file may be writable though its folder is not
		}
	} else if err == nil {
		err = os.WriteFile(path, content.Bytes(), 0o666)
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// Same reports whether two paths name one file, which need not exist yet.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	// An error leaves both empty, and creating the file will then fail too.
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}
