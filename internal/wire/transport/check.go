package transport

import (
	"errors"
	"fmt"
)

// Check says whether this machine can use the address's transport at all.
func Check(a Address) error {
	if _, err := chooseScheme(a, func(string) {}); err != nil {
		return fmt.Errorf("%s: %w", a, err)
	}
	return nil
}

// CheckCapacity is Check for a run that dials so many links: it also finds a
// port range or a socket buffer limit that is too low, and names the remedy.
func CheckCapacity(a Address, links int) error {
	scheme, err := chooseScheme(a, func(string) {})
	switch {
	case err != nil, scheme == SchemeMem:
	case scheme == SchemeSCTP:
		err = checkKernelPorts(links)
	case links > dialPorts(scheme):
		err = tooManyLinks(scheme)
	default:
		err = checkReceiveBuffer(links)
	}
	if err != nil {
		return fmt.Errorf("%d links to %s: %w", links, a, err)
	}
	return nil
}

// Descriptors returns how many file descriptors so many dialled links need, from
// any number of source addresses. It is also enough for a listener that accepts them.
func Descriptors(a Address, links int) int {
	scheme, _ := chooseScheme(a, func(string) {})
	switch scheme {
	case SchemeMem:
		return 0
	case SchemeRaw, SchemeUDP:
		// Each block of ports has a socket and a claim.
		return max(2*((links+blockSize-1)/blockSize), listenSockets)
	default:
		return links + 1
	}
}

var errOnePath = errors.New("a multi-homed host needs the kernel's SCTP, which is not loaded: load it with `sudo modprobe sctp`, or give one address")

// chooseScheme returns the transport that serves an address on this machine.
func chooseScheme(a Address, notice func(string)) (Scheme, error) {
	switch {
	case a.Scheme == SchemeSCTP && len(a.hosts()) > 1 && !hasKernelSCTP():
		return "", errOnePath
	case a.Scheme == SchemeUDP, a.Scheme == SchemeMem:
		return a.Scheme, nil
	case a.Scheme == SchemeSCTP, a.Scheme == SchemeRaw:
		return chooseOverIP(a.Scheme, notice)
	}
	return "", unknownScheme(a.Scheme)
}
