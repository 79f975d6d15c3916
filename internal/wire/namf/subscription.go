package namf

import "net/url"

// subscriptionJSON is a NonUeN2InfoSubscriptionCreateData.
type subscriptionJSON struct {
	Class         Class      `json:"n2InformationClass"`
	Callback      string     `json:"n2NotifyCallbackUri"`
	Nodes         []nodeJSON `json:"globalRanNodeList,omitempty"`
	CorrelationID string     `json:"notifCorrelationId,omitempty"`
}

// createdJSON is a NonUeN2InfoSubscriptionCreatedData.
type createdJSON struct {
	ID string `json:"n2NotifySubscriptionId"`
}

// maxLabel bounds the strings that an AMF keeps for a subscriber.
const maxLabel = 2048

func writeSubscription(s Subscription) body {
	return jsonBody(subscriptionJSON{s.Class, s.Callback, writeList(s.Nodes, writeNode), s.CorrelationID})
}

func readSubscription(b body) (Subscription, error) {
	j, _, err := decode[subscriptionJSON](b)
	if err == nil {
		err = j.Class.Validate()
	}
	switch {
	case err != nil:
		return Subscription{}, err
	case j.Callback == "":
		return Subscription{}, badRequest(CauseMissing, "n2NotifyCallbackUri is missing")
	case max(len(j.Callback), len(j.CorrelationID)) > maxLabel:
		return Subscription{}, badRequest(CauseIncorrect, "n2NotifyCallbackUri and notifCorrelationId hold at most %d octets", maxLabel)
	case !isHTTP(j.Callback):
		return Subscription{}, badRequest(CauseIncorrect, "n2NotifyCallbackUri is %.80q, not an http or https URL", j.Callback)
	}
	nodes, err := readList("globalRanNodeList", j.Nodes)
	return Subscription{Class: j.Class, Callback: j.Callback, Nodes: nodes, CorrelationID: j.CorrelationID}, err
}

func isHTTP(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Hostname() != "" && (u.Scheme == "http" || u.Scheme == "https")
}

// notificationJSON is an N2InformationNotification.
type notificationJSON struct {
	SubscriptionID string         `json:"n2NotifySubscriptionId"`
	Container      *containerJSON `json:"n2InfoContainer"`
	Node           *nodeJSON      `json:"ranNodeId,omitempty"`
	CorrelationID  string         `json:"notifCorrelationId,omitempty"`
}

func writeNotification(n Notification) body {
	j := notificationJSON{SubscriptionID: n.SubscriptionID, Container: writeContainer(n.Class, n.Key, n.PDU), CorrelationID: n.CorrelationID}
	j.Container.PWS.EmptyNodes = writeList(n.EmptyNodes, writeNode)
	if n.Node != nil {
		j.Node = new(writeNode(*n.Node))
	}
	return relatedBody(j, n.PDU)
}

// readNotification does without the key, which an indication has none of.
func readNotification(b body) (n Notification, err error) {
	j, binary, err := decode[notificationJSON](b)
	if err != nil {
		return n, err
	}
	if n.PDU, err = j.Container.pdu("n2InfoContainer", binary); err != nil {
		return n, err
	}
	n.SubscriptionID, n.CorrelationID, n.Class = j.SubscriptionID, j.CorrelationID, j.Container.Class
	n.Key, _ = j.Container.PWS.key()
	if j.Node != nil {
		node, err := j.Node.read()
		if err != nil {
			return n, badRequest(CauseOptionalIncorrect, "ranNodeId: %v", err)
		}
		n.Node = &node
	}
	if empty := j.Container.PWS.EmptyNodes; len(empty) > 0 {
		n.EmptyNodes, err = readList("bcEmptyAreaList", empty)
	}
	return n, err
}
