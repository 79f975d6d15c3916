// Package input is the one place that reads users' files: text in the encodings
// that people save it in, strict YAML, and numbers and hex as they type them.
// Every failure is an *Error.
package input

import (
	"errors"
	"fmt"
	"strconv"
)

// Error is a mistake in what the user gave. Commands exit with code 2 on it.
type Error struct {
	// File is empty for a flag. Line and Column count from 1; 0 is unknown.
	File         string
	Line, Column int
	Cause        string
	// Remedy is empty where Cause already says what to do.
	Remedy string
	// more is the other mistakes that were found in the same reading.
	more []*Error
}

// Error gives "file:line: cause; remedy", leaving out what is unknown.
func (e *Error) Error() string {
	s := e.Cause
	if e.Remedy != "" {
		s += "; " + e.Remedy
	}
	switch {
	case e.File == "":
		return s
	case e.Line == 0:
		return e.File + ": " + s
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, s)
}

// Mistake returns an *Error that names no file or line yet.
func Mistake(cause, remedy string) error { return &Error{Cause: cause, Remedy: remedy} }

// About turns err into an *Error whose cause starts with the key, column or
// flag that it is about. It returns nil for nil.
func About(subject string, err error) error {
	if err == nil || subject == "" {
		return err
	}
	e := asError(err)
	e.Cause = subject + ": " + e.Cause
	return e
}

// At turns err into an *Error in a file. It returns nil for nil, and leaves an
// error that already has a file where it is.
func At(file string, line int, err error) error {
	if err == nil {
		return nil
	}
	return withPosition(file, line, 0, err)
}

func withPosition(file string, line, column int, err error) *Error {
	e := asError(err)
	if e.File == "" {
		e.File, e.Line, e.Column = file, line, column
	}
	return e
}

func asError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		clone := *e
		return &clone
	}
	return &Error{Cause: err.Error()}
}

// Quote shows a user's text in a message: short, and with nothing in it that a
// terminal would obey or hide.
func Quote(s string) string {
	const most = 48
	if short := fmt.Sprintf("%.*s", most, s); len(short) < len(s) {
		s = short + "..."
	}
	return strconv.Quote(s)
}
