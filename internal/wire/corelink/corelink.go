// Package corelink picks the protocol between a node and its core, so that the
// code which only carries or records messages names none.
package corelink

import (
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
)

// Protocol is S1AP for a link to an MME, and NGAP for a link to an AMF.
func Protocol(mme bool) *ap.Protocol {
	if mme {
		return s1ap.Protocol
	}
	return ngap.Protocol
}
