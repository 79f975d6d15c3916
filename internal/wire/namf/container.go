package namf

import (
	"bytes"
	"net/http"

	"github.com/pwsim/pwsim/dedupe"
)

// containerJSON is an N2InfoContainer, which transfers and notifications share.
type containerJSON struct {
	Class Class    `json:"n2InformationClass"`
	PWS   *pwsJSON `json:"pwsInfo,omitempty"`
}

type pwsJSON struct {
	MessageID *dedupe.MessageID `json:"messageIdentifier"`
	Serial    *dedupe.Serial    `json:"serialNumber"`
	Content   struct {
		Procedure *int `json:"ngapMessageType,omitempty"`
		Data      struct {
			ContentID string `json:"contentId"`
		} `json:"ngapData"`
	} `json:"pwsContainer"`
	SendRANResponse bool       `json:"sendRanResponse,omitempty"`
	OMCID           *string    `json:"omcId,omitempty"`
	NFID            string     `json:"nfId,omitempty"`
	EmptyNodes      []nodeJSON `json:"bcEmptyAreaList,omitempty"`
}

func writeContainer(class Class, key dedupe.Key, pdu []byte) *containerJSON {
	pws := &pwsJSON{MessageID: &key.MessageID, Serial: &key.Serial}
	pws.Content.Procedure, pws.Content.Data.ContentID = new(Procedure(pdu)), contentID
	return &containerJSON{class, pws}
}

// pdu finds the part that the container, called name in the API, refers to.
func (c *containerJSON) pdu(name string, binary parts, in *inspection) ([]byte, error) {
	if c == nil {
		return nil, badRequest(CauseMissing, "%s is missing", name)
	}
	if err := c.Class.Validate(); err != nil {
		return nil, err
	}
	if c.PWS == nil {
		return nil, badRequest(CauseMissing, "%s.pwsInfo is missing", name)
	}
	id := bareID(c.PWS.Content.Data.ContentID)
	if id == "" {
		return nil, badRequest(CauseMissing, "%s.pwsInfo.pwsContainer.ngapData.contentId is missing", name)
	}
	i := binary.find(id)
	if i < 0 || len(binary[i].content) == 0 {
		return nil, badRequest(CauseMissing, "the PDU is missing: send multipart/related, with the PDU in a part whose Content-Id is %.40q", id)
	}
	found := binary[i]
	if found.mediaType != ngapType {
		in.depart(RulePartType, "the PDU's part has the Content-Type %.60q, not %s", found.mediaType, ngapType)
	}
	if stated := c.PWS.Content.Data.ContentID; found.id != stated {
		in.depart(RuleContentID, "the PDU's Content-Id is %.40q, but contentId is %.40q", found.id, stated)
	}
	return bytes.Clone(found.content), nil // the PDU outlives the body, which may be far larger
}

func (p *pwsJSON) key() (key dedupe.Key, present bool) {
	if p.MessageID == nil || p.Serial == nil {
		return key, false
	}
	return dedupe.Key{MessageID: *p.MessageID, Serial: *p.Serial}, true
}

// Validate returns a *Problem for a class that does not concern warnings.
func (c Class) Validate() error {
	switch c {
	case ClassPWS, ClassResponses, ClassIndications:
		return nil
	case "":
		return badRequest(CauseMissing, "n2InformationClass is missing")
	}
	return Problemf(http.StatusBadRequest, CauseIncorrect, "n2InformationClass is %.20q; only PWS, PWS-BCAL and PWS-RF are served", c)
}
