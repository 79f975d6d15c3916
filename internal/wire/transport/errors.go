package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"
)

// The failures that callers tell apart with errors.Is. No error matches two of them.
var (
	// ErrRefused ends a dial that the peer's host turns away at its first packet.
	ErrRefused error = &userError{"connection refused: nothing listens there; check the address and that the peer is running", syscall.ECONNREFUSED}
	// ErrAcceptQueueFull ends a dial that the peer aborts after its INIT ACK.
	ErrAcceptQueueFull = errors.New("the peer listens, but aborted the handshake after INIT ACK: its accept queue is probably full, so spread the setups with --ramp")
	// ErrNoAnswer ends a dial whose time runs out.
	ErrNoAnswer = errors.New("no answer: check the address, that the peer is running, and that firewalls and NATs on the way pass this transport")
	// ErrBadSource ends a dial from an address that this host does not have, or
	// that cannot reach the peer, such as one of the other family.
	ErrBadSource = errors.New("the source address cannot be used")
	// ErrAborted is the peer's ABORT of an association, or of an INIT if it gives a cause.
	ErrAborted = errors.New("the peer aborted the association")
)

// Every transport reports the same failure in the same words.
var (
	errClosed      error = &userError{"the association was closed", net.ErrClosed}
	errPeerClosed  error = &userError{"the peer closed the association", io.EOF}
	errNoProtocol        = errors.New("that host does not speak SCTP: check the address, and that the peer is running")
	errNoCookieAck error = &userError{"no answer after INIT ACK: the peer listens, but may be overloaded, so spread the setups with --ramp", ErrNoAnswer}
	errPortClosed        = errors.New("the peer is gone: its port is closed")
	errRestarted         = errors.New("the peer restarted the association")
	errDeadPeer          = errors.New("the peer stopped answering")
	errSendTimeout       = errors.New("the peer stopped reading, so the association was aborted")
	errUnflushed         = errors.New("the peer did not confirm the shutdown in time, so the association was aborted")
	errViolation         = errors.New("the peer broke the rules of SCTP, so the association was aborted")
	errTooLarge          = fmt.Errorf("the peer sent a message of more than %d octets, so the association was aborted", MaxMessage)
	errInUse       error = &userError{"the address is in use: stop what listens there, or choose another", syscall.EADDRINUSE}
)

// userError gives a well-known error a text for users.
type userError struct {
	text  string
	cause error
}

func (e *userError) Error() string { return e.text }
func (e *userError) Unwrap() error { return e.cause }

// explain strips a system error of the addresses that package net puts in it, and
// adds the remedy where there is one.
func explain(err error) error {
	var errno syscall.Errno
	if _, done := errors.AsType[*userError](err); done || !errors.As(err, &errno) {
		return err
	}
	switch errno {
	case syscall.ECONNREFUSED:
		return ErrRefused
	case syscall.ECONNRESET:
		return ErrAborted
	case syscall.ETIMEDOUT:
		return errDeadPeer
	case syscall.EPIPE, syscall.ESHUTDOWN:
		return errPeerClosed
	case syscall.ENOPROTOOPT:
		return errNoProtocol
	case syscall.EADDRINUSE:
		return errInUse
	case syscall.EADDRNOTAVAIL:
		return &userError{"this machine has no such address: use one of its own, or 0.0.0.0 for all", errno}
	case syscall.EMFILE:
		return &userError{"too many open files: raise the limit with `ulimit -n`", errno}
	}
	return errno
}

// initAborted explains an ABORT of our INIT. A host where nothing listens gives no
// cause (RFC 9260 section 8.4), so a cause comes from a listener.
func initAborted(abort chunk) error {
	for cause := range tlvs(abort.value()) {
		why := fmt.Sprintf("SCTP error cause %d", be.Uint16(cause))
		if be.Uint16(cause) == causeOutOfResource {
			why = "it is out of resources"
		}
		return &userError{"the peer refused the association: " + why, ErrAborted}
	}
	return ErrRefused
}

// checkSize refuses what SCTP or the peer would not take. The association lives on.
func checkSize(message []byte) error {
	if len(message) == 0 || len(message) > MaxMessage {
		return fmt.Errorf("cannot send %d octets: a message has 1 to %d", len(message), MaxMessage)
	}
	return nil
}
