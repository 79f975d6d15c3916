package namf

import (
	"net/url"
	"slices"
)

// subscriptionJSON is a NonUeN2InfoSubscriptionCreateData.
type subscriptionJSON struct {
	Class         Class      `json:"n2InformationClass"`
	Callback      string     `json:"n2NotifyCallbackUri"`
	Nodes         []nodeJSON `json:"globalRanNodeList,omitempty"`
	CorrelationID string     `json:"notifCorrelationId,omitempty"`
	AccessTypes   []string   `json:"anTypeList,omitempty"`
	NFID          string     `json:"nfId,omitempty"`
	Features      string     `json:"supportedFeatures,omitempty"`
}

const access3GPP, accessNon3GPP = "3GPP_ACCESS", "NON_3GPP_ACCESS"

// createdJSON is a NonUeN2InfoSubscriptionCreatedData.
type createdJSON struct {
	ID       string `json:"n2NotifySubscriptionId"`
	Features string `json:"supportedFeatures,omitempty"`
}

// maxLabel bounds the strings that an AMF keeps for a subscriber.
const maxLabel = 2048

func writeSubscription(s Subscription) body {
	j := subscriptionJSON{s.Class, s.Callback, writeList(s.Nodes, writeNode), s.CorrelationID, nil, s.NFID, supportedFeatures}
	if s.Non3GPP {
		j.AccessTypes = []string{accessNon3GPP}
	}
	return jsonBody(j)
}

func readSubscription(b body, in *inspection) (Subscription, error) {
	j, binary, err := decode[subscriptionJSON](b, in)
	if err == nil {
		err = j.Class.Validate()
	}
	switch {
	case err != nil:
		return Subscription{}, err
	case j.Callback == "":
		return Subscription{}, badRequest(CauseMissing, "n2NotifyCallbackUri is missing")
	case max(len(j.Callback), len(j.CorrelationID), len(j.NFID)) > maxLabel:
		return Subscription{}, badRequest(CauseIncorrect, "n2NotifyCallbackUri, notifCorrelationId and nfId hold at most %d octets", maxLabel)
	case !isHTTP(j.Callback):
		return Subscription{}, badRequest(CauseIncorrect, "n2NotifyCallbackUri is %.80q, not an http or https URL", j.Callback)
	}
	nodes, err := readList("globalRanNodeList", j.Nodes)
	if err != nil {
		return Subscription{}, err
	}
	if binary != nil {
		in.depart(RuleContentType, "a subscription is %s, not multipart", jsonType)
	}
	if j.Class == ClassPWS {
		in.depart(RuleSubscriptionClass, "nothing is specified to be notified for class PWS; subscribe to PWS-BCAL and to PWS-RF")
	}
	if j.AccessTypes != nil && len(j.AccessTypes) == 0 || slices.ContainsFunc(j.AccessTypes, func(t string) bool { return t != access3GPP && t != accessNon3GPP }) {
		in.depart(RuleSchema, "anTypeList needs %s, %s or both", access3GPP, accessNon3GPP)
	}
	in.nodes(j.Nodes)
	in.consumer(j.NFID, j.Features)
	return Subscription{
		Class: j.Class, Callback: j.Callback, Nodes: nodes, CorrelationID: j.CorrelationID, NFID: j.NFID,
		Non3GPP: slices.Contains(j.AccessTypes, accessNon3GPP) && !slices.Contains(j.AccessTypes, access3GPP),
	}, nil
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
func readNotification(b body, in *inspection) (n Notification, err error) {
	j, binary, err := decode[notificationJSON](b, in)
	if err != nil {
		return n, err
	}
	if n.PDU, err = j.Container.pdu("n2InfoContainer", binary, in); err != nil {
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
