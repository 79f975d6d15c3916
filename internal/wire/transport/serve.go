package transport

import "github.com/pwsim/pwsim/internal/base/work"

// parker is a Conn that needs no goroutine to wait for a message.
type parker interface {
	// park reports whether Receive would wait. If so, it calls wake once, as soon as
	// Receive no longer would. wake must not block.
	park(wake func()) bool
}

// Serve takes over the reading of c, and returns at once. It calls receive with what
// each Receive returns, one call at a time, up to and including the first error.
// running waits for that last call.
func Serve(c Conn, running *work.Group, receive func(message []byte, err error)) {
	p, parks := c.(parker)
	var read func()
	wake := func() { running.Go(read) }
	read = func() {
		for !parks || !p.park(wake) {
			message, err := c.Receive()
			if receive(message, err); err != nil {
				running.Done()
				return
			}
		}
	}
	running.Add(1)
	wake()
}
