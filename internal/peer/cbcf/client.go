package cbcf

import (
	"context"
	"errors"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

// Client is how a CBCF reaches one AMF. The CBCF decides what to send and when,
// and the Client decides how it travels. finding.KindOf classifies its errors.
// It is safe for concurrent use, but for Subscribe, which one goroutine calls.
type Client interface {
	// String gives the peer's address.
	String() string
	// IsPwsim reports whether the peer is pwsim's own, which has no real phones
	// behind it. An error means that the peer did not answer.
	IsPwsim(context.Context) (bool, error)
	// Subscribe asks for what the nodes send. receive is called from many
	// goroutines, with a notification or the reason why one cannot be read. If
	// the error matches ErrCannotSubscribe, there is no use in trying again.
	Subscribe(ctx context.Context, to Interest, receive func(Notification, error)) error
	// Subscribed reports whether the peer is taken to hold the subscription.
	Subscribed() bool
	// Send returns once the peer has taken or refused the order, which is before
	// the nodes have answered.
	Send(context.Context, Order) (Receipt, error)
	// Close ends the subscription, and says so if the peer may still hold it.
	Close() error
}

// ErrCannotSubscribe matches an error of Client.Subscribe that will not go away.
var ErrCannotSubscribe = errors.New("no subscription can be had")

type permanentError struct{ error }

func (e permanentError) Unwrap() error      { return e.error }
func (permanentError) Is(target error) bool { return target == ErrCannotSubscribe }

// Order is what a CBCF asks of a core: a message, and the nodes that get it.
type Order struct {
	Key dedupe.Key
	// Message is a *warning.Request or a *warning.Cancel. It is nil if Raw is neither.
	Message warning.Message
	Target  Target
	// NoResponses spares the core from reporting the nodes' responses.
	NoResponses bool

	// Raw, if set, is an NGAP PDU to send in place of Message, and RawFault is
	// what is wrong with it, if anything.
	Raw      []byte
	RawFault error
}

// Order implements Request.
func (o Order) Order() (Order, error) { return o, nil }

// Area is the Warning Area List of the order's message.
func (o Order) Area() cells.Area {
	switch m := o.Message.(type) {
	case *warning.Request:
		return m.Area
	case *warning.Cancel:
		return m.Area
	}
	return cells.Area{}
}

// Receipt is a core's answer to an Order that it has taken.
type Receipt struct {
	// UnknownTAIs is the target's tracking areas in which the core has no node.
	UnknownTAIs []cells.TAI
}

// Interest is what a subscriber wants to hear of.
type Interest struct {
	Responses, Indications bool
	// Nodes, if any, limits the notifications to these nodes.
	Nodes []cells.NodeID
}

// Notification is a response or an indication that a core has passed on.
type Notification struct {
	Message warning.Message
	// Node is the sender. It is nil if the core did not name it, or merged the
	// responses of several nodes.
	Node *cells.NodeID
	// EmptyNodes answered without an area list.
	EmptyNodes []cells.NodeID
}
