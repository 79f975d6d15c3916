package amf

import (
	"errors"
	"net/http"
	"time"

	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

const (
	maxOMCID = 256
	// maxPDU is above the largest warning request, and below what a transport carries.
	maxPDU = 1 << 20
)

// Transfer is NonUeN2MessageTransfer. It relays the PDU unchanged, whatever it
// holds, and answers without waiting for the nodes. Its error is a *namf.Problem.
func (c *Core) Transfer(now time.Duration, t namf.Transfer) (namf.TransferResult, error) {
	c.Advance(now)
	if err := c.checkTransfer(t); err != nil {
		return namf.TransferResult{}, err
	}
	result, err := c.Relay(now, relay.Request{
		PDU: t.PDU, Key: t.Key, Nodes: t.Nodes, TAIs: t.TAIs, RAT: t.RAT, OMCID: t.OMCID, Forward: t.SendRANResponse,
	})
	switch {
	case errors.Is(err, relay.ErrUnknownTAIs):
		return namf.TransferResult{}, namf.Problemf(http.StatusForbidden, namf.CauseUnspecified, "%v", err).WithPWSCause(namf.PWSTrackingAreaInvalid)
	case err != nil:
		return namf.TransferResult{}, namf.Problemf(http.StatusServiceUnavailable, namf.CauseCongestion, "%v", err)
	}
	return namf.TransferResult{
		Key: t.Key, Procedure: namf.Procedure(t.PDU), UnknownTAIs: result.UnknownTAIs,
		NoSubscription: t.SendRANResponse && !c.hearsResponses(t.NFID),
	}, nil
}

func (c *Core) checkTransfer(t namf.Transfer) error {
	key, hasKey := c.config.Protocol.PeekKey(t.PDU)
	switch {
	case len(t.PDU) == 0:
		return namf.Problemf(http.StatusBadRequest, namf.CauseMissing, "the PDU is empty")
	case len(t.PDU) > maxPDU:
		return namf.Problemf(http.StatusRequestEntityTooLarge, "", "the PDU has %d octets; the limit is %d", len(t.PDU), maxPDU)
	case hasKey && key != t.Key:
		return namf.Problemf(http.StatusBadRequest, namf.CauseIncorrect, "messageIdentifier and serialNumber say %s, but the PDU says %s", t.Key, key)
	case len(t.OMCID) > maxOMCID:
		return namf.Problemf(http.StatusBadRequest, namf.CauseOptionalIncorrect, "omcId has %d octets; the limit is %d", len(t.OMCID), maxOMCID)
	}
	return nil
}
