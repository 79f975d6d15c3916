package rawnamf

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// Class is an N2InformationClass.
type Class string

// The classes of requests, responses and indications (TS 29.518 6.1.6.4.3.3).
const (
	Requests    Class = "PWS"
	Responses   Class = "PWS-BCAL"
	Indications Class = "PWS-RF"
)

// es3xx is the bit of the feature for redirects (TS 29.518 6.1.8).
const es3xx = 0x40

// NewInstanceID returns an nfId, which is a UUID of version 4.
func NewInstanceID() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // it never fails
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Target names gNBs, or the nodes of one RAT in some TAIs (TS 29.518 5.2.2.4.1.3).
type Target struct {
	GNBs []cells.NodeID
	TAIs []cells.TAI
	RAT  cells.RAT
}

// Transfer is a NonUeN2MessageTransfer.
type Transfer struct {
	Target
	Key           dedupe.Key
	PDU           []byte
	WantResponses bool
	InstanceID    string
}

// procedureCode is the second octet of an NGAP PDU.
func procedureCode(pdu []byte) int { return int(pdu[1]) }

func plmnJSON(p cells.PLMN) string {
	return fmt.Sprintf(`"plmnId":{"mcc":%q,"mnc":%q}`, p.MCC(), p.MNC())
}

func (t Target) json() (members string) {
	var nodes, tais []string
	for _, n := range t.GNBs {
		nodes = append(nodes, fmt.Sprintf(`{%s,"gNbId":{"bitLength":%d,"gNBValue":"%0*x"}}`, plmnJSON(n.PLMN), n.Bits, int(n.Bits+3)/4, n.ID))
	}
	for _, tai := range t.TAIs {
		tais = append(tais, fmt.Sprintf(`{%s,"tac":"%06x"}`, plmnJSON(tai.PLMN), uint32(tai.TAC)))
	}
	if len(nodes) > 0 {
		members = fmt.Sprintf(`"globalRanNodeList":[%s],`, strings.Join(nodes, ","))
	}
	if len(tais) > 0 {
		selector := map[cells.RAT]string{cells.NR: "NR", cells.EUTRA: "E-UTRA"}[t.RAT]
		members += fmt.Sprintf(`"taiList":[%s],"ratSelector":%q,`, strings.Join(tais, ","), selector)
	}
	return members
}

// Transfer sends a request to the nodes.
func (c *Client) Transfer(ctx context.Context, t Transfer) (Answer, error) {
	responses := ""
	if t.WantResponses {
		responses = fmt.Sprintf(`"sendRanResponse":true,"nfId":%q,`, t.InstanceID)
	}
	data := fmt.Sprintf(`{%s"supportedFeatures":"%x","n2Information":{"n2InformationClass":%q,"pwsInfo":{"messageIdentifier":%d,"serialNumber":%d,%s`+
		`"pwsContainer":{"ngapMessageType":%d,"ngapData":{"contentId":"pdu"}}}}}`,
		t.json(), es3xx, Requests, uint16(t.Key.MessageID), uint16(t.Key.Serial), responses, procedureCode(t.PDU))
	boundary := rand.Text()
	body := fmt.Appendf(nil, "--%[1]s\r\nContent-Type: %[2]s\r\n\r\n%[3]s\r\n--%[1]s\r\nContent-Type: %[4]s\r\nContent-Id: pdu\r\n\r\n%[5]s\r\n--%[1]s--\r\n",
		boundary, jsonType, data, ngapType, t.PDU)
	return c.do(ctx, http.MethodPost, c.Root()+transferPath, fmt.Sprintf("multipart/related; boundary=%s; type=%q", boundary, jsonType), body)
}

// Subscription is a request for the notifications of one class, from all nodes.
type Subscription struct {
	Class         Class  `json:"n2InformationClass"`
	Callback      string `json:"n2NotifyCallbackUri"`
	InstanceID    string `json:"nfId"`
	CorrelationID string `json:"notifCorrelationId"`
}

// Subscribe is NonUeN2InfoSubscribe.
func (c *Client) Subscribe(ctx context.Context, s Subscription) (Answer, error) {
	body, err := json.Marshal(struct {
		Subscription
		Features string `json:"supportedFeatures"`
	}{s, fmt.Sprintf("%x", es3xx)})
	if err != nil {
		return Answer{}, err
	}
	return c.do(ctx, http.MethodPost, c.Root()+subscriptionsPath, jsonType, body)
}

// Unsubscribe is NonUeN2InfoUnSubscribe.
func (c *Client) Unsubscribe(ctx context.Context, s Created) (Answer, error) {
	return c.do(ctx, http.MethodDelete, s.url, "", nil)
}
