package transport

import "fmt"

// Check says whether this machine can use the address's transport at all.
func Check(a Address) error {
	if _, err := chooseScheme(a.Scheme, func(string) {}); err != nil {
		return fmt.Errorf("%s: %w", a, err)
	}
	return nil
}

// CheckCapacity is Check for a run that dials so many links: it also finds a
// port range or a socket buffer limit that is too low, and names the remedy.
func CheckCapacity(a Address, links int) error {
	scheme, err := chooseScheme(a.Scheme, func(string) {})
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

// Descriptors returns how many file descriptors so many dialled links need. It
// is also enough for a listener that accepts them.
func Descriptors(a Address, links int) int {
	scheme, _ := chooseScheme(a.Scheme, func(string) {})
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

// chooseScheme returns the transport that serves a scheme on this machine.
func chooseScheme(s Scheme, notice func(string)) (Scheme, error) {
	switch s {
	case SchemeUDP, SchemeMem:
		return s, nil
	case SchemeSCTP, SchemeRaw:
		return chooseOverIP(s, notice)
	}
	return "", unknownScheme(s)
}
