// Package finding says how a request to a core went wrong, whichever protocol
// carried it.
package finding

import "errors"

// Kind is the way in which an operation went wrong.
type Kind uint8

// The kinds of Error.
const (
	// Unreachable is a connection that failed or broke.
	Unreachable Kind = iota + 1
	// Silent is no answer in time. The peer may still have acted.
	Silent
	// NotSupported is a peer that does not have the operation.
	NotSupported
	// Refused is any other negative answer.
	Refused
	// NonStandard is success in a form that the standard does not give. The peer
	// has probably acted.
	NonStandard
)

// Error is an operation that went wrong.
type Error struct {
	Kind Kind
	// Status is the HTTP status, or 0 if there is none.
	Status int
	// Text is one plain sentence, safe for a terminal.
	Text string
}

func (e *Error) Error() string { return e.Text }

// FindingKind lets KindOf classify the error. Other error types may have it too.
func (e *Error) FindingKind() Kind { return e.Kind }

// KindOf classifies the error of an operation. An error that does not say its
// kind is Unreachable, and nil is 0.
func KindOf(err error) Kind {
	type classified interface {
		error
		FindingKind() Kind
	}
	if err == nil {
		return 0
	}
	if e, ok := errors.AsType[classified](err); ok {
		return e.FindingKind()
	}
	return Unreachable
}
