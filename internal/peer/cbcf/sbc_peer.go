package cbcf

import (
	"strings"

	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// SBcRole is what stands at the far end of SBc-AP. The two take different IEs, and
// nothing on the wire tells them apart (TS 29.168 4.3.4).
type SBcRole uint8

// The roles.
const (
	MME SBcRole = iota
	IWF
)

func (r SBcRole) String() string {
	if r == IWF {
		return "PWS-IWF"
	}
	return "MME"
}

// SBcPeer is an MME or a PWS-IWF, and where it listens.
type SBcPeer struct {
	Role    SBcRole
	Address transport.Address
}

const iwfPrefix = "iwf="

// ParseSBcPeer reads the address of an MME, or "iwf=" and that of a PWS-IWF.
func ParseSBcPeer(text string) (p SBcPeer, err error) {
	text, isIWF := strings.CutPrefix(text, iwfPrefix)
	if isIWF {
		p.Role = IWF
	}
	p.Address, err = transport.ParseAddress(sbcap.Protocol, text)
	return p, err
}

// String returns the form that ParseSBcPeer reads.
func (p SBcPeer) String() string {
	if p.Role == IWF {
		return iwfPrefix + p.Address.String()
	}
	return p.Address.String()
}
