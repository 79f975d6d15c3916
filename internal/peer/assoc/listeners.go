// Package assoc is the listening end of SCTP associations, for the test AMF, the
// test MME and the PWS-IWF: it accepts them, and queues what they are to send.
package assoc

import (
	"errors"
	"net"
	"time"

	"github.com/pwsim/pwsim/internal/base/work"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Listeners is the sockets of one interface.
type Listeners struct {
	// Running counts the goroutines of the listeners and of their associations.
	Running work.Group

	sockets []transport.Listener
	notice  func(string)
}

// Listen opens all of the addresses or none; see transport.ParseAddress.
func Listen(p *ap.Protocol, addresses []string, notice func(text string)) (*Listeners, error) {
	l := &Listeners{notice: notice}
	for _, text := range addresses {
		address, err := transport.ParseAddress(p, text)
		var socket transport.Listener
		if err == nil {
			socket, err = transport.Listen(address, transport.Options{Notice: notice})
		}
		if err != nil {
			_ = l.Close() // the first error says more
			return nil, err
		}
		l.sockets = append(l.sockets, socket)
	}
	return l, nil
}

// Addresses returns what peers dial, with the real ports.
func (l *Listeners) Addresses() (addresses []string) {
	for _, socket := range l.sockets {
		addresses = append(addresses, socket.Addr().String())
	}
	return addresses
}

// Serve passes each new association to add, until Close.
func (l *Listeners) Serve(add func(transport.Conn)) {
	for _, socket := range l.sockets {
		l.Running.Go(func() { l.accept(socket, add) })
	}
}

func (l *Listeners) accept(socket transport.Listener, add func(transport.Conn)) {
	for failing := false; ; {
		conn, err := socket.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err == nil:
			add(conn)
		default:
			// The likely cause is a lack of descriptors, which ends when a peer leaves.
			if !failing {
				l.notice("cannot accept an association: " + err.Error())
			}
			time.Sleep(100 * time.Millisecond)
		}
		failing = err != nil
	}
}

// Close stops accepting. The associations live on.
func (l *Listeners) Close() (err error) {
	for _, socket := range l.sockets {
		err = errors.Join(err, socket.Close())
	}
	return err
}

// Loopback is where to listen unless told otherwise: at an address for SCTP in UDP,
// and on the protocol's SCTP port too if this process can use it.
func Loopback(p *ap.Protocol, overUDP string) []string {
	addresses := []string{overUDP}
	if sctp, err := transport.ParseAddress(p, "127.0.0.1"); err == nil && transport.Check(sctp) == nil {
		addresses = append(addresses, sctp.String())
	}
	return addresses
}
