package transport

import (
	"net/netip"
	"syscall"
)

// icmpError says that a packet of ours was not delivered.
type icmpError struct {
	errno syscall.Errno
	to    netip.AddrPort
	// quoted begins with the packet's common header. It is nil on systems that do
	// not pass it on, where the error counts for the whole socket.
	quoted packet
}

// unreachable acts on what ICMP told a dialer's socket. Only a closed port ends
// established associations: a route may come back.
func (e *endpoint) unreachable(err error) {
	if e.undelivered == nil {
		return
	}
	for _, report := range e.undelivered(err) {
		var whenEstablished error
		switch report.errno {
		case syscall.ECONNREFUSED:
			whenEstablished = errPortClosed
		case syscall.ENOPROTOOPT, syscall.EHOSTUNREACH, syscall.ENETUNREACH, syscall.EACCES:
		default:
			continue
		}
		for _, s := range e.affectedBy(report) {
			s.peerGone(report.errno, whenEstablished, whenEstablished)
		}
	}
}

// affectedBy returns the association that sent the quoted packet, if the tag is its
// own (RFC 6951 section 5.5), with all others on its route, since hosts ration ICMP.
// Other source addresses are spared: a firewall may turn away only some.
func (e *endpoint) affectedBy(report icmpError) (affected []*shim) {
	e.mu.RLock()
	defer e.mu.RUnlock()
	var failed route
	if p := report.quoted; p != nil {
		senders := e.shims[peerKey{report.to.Addr(), p.destination(), p.source()}]
		if len(senders) == 0 || p.tag() != senders[0].peerTag.Load() {
			return nil
		}
		if failed = senders[0].currentRoute(); failed.remote.Port() != report.to.Port() {
			return nil // the peer has moved since
		}
	}
	for _, shims := range e.shims {
		for _, s := range shims {
			if report.quoted == nil || s.currentRoute() == failed {
				affected = append(affected, s)
			}
		}
	}
	return affected
}
