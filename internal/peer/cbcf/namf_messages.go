package cbcf

import (
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// Raw is any octets, for an AMF to relay as an NGAP PDU.
type Raw struct {
	PDU    []byte
	Target Target
}

// Order implements Request.
func (r Raw) Order() (Order, error) {
	if len(r.PDU) == 0 {
		return Order{}, errors.New("the PDU is empty")
	}
	in := ngap.Receive(r.PDU)
	o := Order{Target: r.Target, Raw: r.PDU, RawFault: in.Err}
	o.Key, _ = ngap.PeekKey(r.PDU)
	if in.Type.IsRequest() {
		o.Message, _ = in.Message.(warning.Message)
	}
	return o, nil
}

// validate reports why no protocol could carry an order. NGAP is the judge, as
// its limits are the widest.
func (o Order) validate() error {
	for _, node := range o.Target.Nodes {
		if err := node.Validate(); err != nil {
			return err
		}
	}
	_, err := ngap.Encode(o.Message)
	return err
}

// NamfTransfer gives a request's PDU and whole target. NamfTransfers divides
// that into what an AMF may be sent.
func NamfTransfer(r Request) (t namf.Transfer, err error) {
	o, err := r.Order()
	if err != nil {
		return t, err
	}
	t = namf.Transfer{
		Key: o.Key, PDU: o.Raw, SendRANResponse: !o.NoResponses,
		Nodes: o.Target.Nodes, TAIs: o.Target.TAIs, RAT: o.Target.RAT, OMCID: o.Target.OMCID,
	}
	if o.Raw == nil {
		t.PDU, err = ngap.Encode(o.Message)
	}
	return t, err
}

// NamfNotification reads a NonUeN2InfoNotify. It goes by the PDU, not by the
// class or key beside it.
func NamfNotification(n namf.Notification) (Notification, error) {
	decoded, err := ngap.Decode(n.PDU)
	if err == nil {
		if m, ok := decoded.(warning.Message); ok && !m.Type().IsRequest() {
			return Notification{Message: m, Node: n.Node, EmptyNodes: n.EmptyNodes}, nil
		}
		err = errors.New("it is " + decoded.Type().String())
	}
	return Notification{}, fmt.Errorf("a notification holds no warning response or indication: %w", err)
}
