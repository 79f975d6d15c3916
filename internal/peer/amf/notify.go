package amf

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

type subscription struct {
	id, correlationID string
	class             namf.Class
	// consumer is empty if the subscriber did not say who it is.
	consumer string
	// non3GPP subscribes to no node that has cells.
	non3GPP bool
	// nodes is empty for all nodes.
	nodes map[cells.NodeID]bool
}

func (s *subscription) wants(class namf.Class, node cells.NodeID) bool {
	return s.class.Covers(class) && !s.non3GPP && (len(s.nodes) == 0 || s.nodes[node])
}

// Subscribe is NonUeN2InfoSubscribe. The host delivers to the callback. The
// error is a *namf.Problem.
func (c *Core) Subscribe(s namf.Subscription) (id string, err error) {
	if err := s.Class.Validate(); err != nil {
		return "", err
	}
	if len(c.subscriptions) >= maxSubscriptions {
		return "", namf.Problemf(http.StatusInternalServerError, namf.CauseNoResources, "the AMF holds %d subscriptions, its limit; delete one", maxSubscriptions)
	}
	c.subscribed++
	added := &subscription{c.idPrefix + strconv.FormatUint(c.subscribed, 10), s.CorrelationID, s.Class, s.NFID, s.Non3GPP, map[cells.NodeID]bool{}}
	for _, node := range s.Nodes {
		added.nodes[node] = true
	}
	c.subscriptions = append(c.subscriptions, added)
	return added.id, nil
}

// Unsubscribe is NonUeN2InfoUnSubscribe. The error is a *namf.Problem.
func (c *Core) Unsubscribe(id string) error {
	i := slices.IndexFunc(c.subscriptions, func(s *subscription) bool { return s.id == id })
	if i < 0 {
		return namf.Problemf(http.StatusNotFound, namf.CauseSubscriptionNotFound, "there is no subscription %.40q", id)
	}
	c.subscriptions = slices.Delete(c.subscriptions, i, i+1)
	return nil
}

// hearsResponses reports whether a consumer has subscribed to responses. Where either
// side gave no id, the subscription may be the consumer's, and so it counts.
func (c *Core) hearsResponses(consumer string) bool {
	return slices.ContainsFunc(c.subscriptions, func(s *subscription) bool {
		return s.class.Covers(namf.ClassResponses) && (consumer == "" || s.consumer == "" || strings.EqualFold(consumer, s.consumer))
	})
}

// maxEmptyNodes keeps a notification's JSON near 1 MB.
const maxEmptyNodes = 10000

// upstream makes notifications of what the nodes send.
type upstream struct{ *Core }

func (c upstream) Indicated(node cells.NodeID, _ warning.Message, pdu []byte) {
	c.notifyAll(namf.Notification{Class: namf.ClassIndications, Node: &node, PDU: pdu})
}

func (c upstream) Responded(to relay.RequestID, r relay.Response, pdu []byte) {
	n := namf.Notification{Class: namf.ClassResponses, Node: new(r.Node), Key: to.Key, PDU: pdu}
	if len(r.Area.Groups) == 0 {
		n.EmptyNodes = []cells.NodeID{r.Node}
	}
	c.notifyAll(n)
}

func (c *Core) notifyAll(n namf.Notification) {
	for _, s := range c.subscriptions {
		if s.wants(n.Class, *n.Node) {
			c.notify(s, n)
		}
	}
}

func (c *Core) notify(s *subscription, n namf.Notification) {
	n.SubscriptionID, n.CorrelationID = s.id, s.correlationID
	c.host.Notify(n)
}

// Merged sends each subscriber the responses of its nodes in as few
// notifications as NGAP allows.
func (c upstream) Merged(id relay.RequestID, responses []relay.Response) {
	for _, s := range c.subscriptions {
		wanted := slices.DeleteFunc(slices.Clone(responses), func(r relay.Response) bool { return !s.wants(namf.ClassResponses, r.Node) })
		for area, empty := range relay.Merge(wanted, maxEmptyNodes) {
			var message ap.Message = &warning.Response{Key: id.Key, Completed: area}
			if id.Type == warning.TypeCancel {
				message = &warning.CancelResponse{Key: id.Key, Cancelled: area}
			}
			if pdu, err := c.config.Protocol.Encode(message); err == nil {
				c.notify(s, namf.Notification{Class: namf.ClassResponses, Key: id.Key, PDU: pdu, EmptyNodes: empty})
			} else if c.config.Notice != nil {
				c.config.Notice("cannot merge the responses to " + id.Key.String() + ": " + err.Error())
			}
		}
	}
}
