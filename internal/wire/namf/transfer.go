package namf

import (
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// transferJSON is an N2InformationTransferReqData.
type transferJSON struct {
	TAIs      []taiJSON      `json:"taiList,omitempty"`
	RAT       string         `json:"ratSelector,omitempty"`
	Nodes     []nodeJSON     `json:"globalRanNodeList,omitempty"`
	Container *containerJSON `json:"n2Information"`
}

func writeTransfer(t Transfer) body {
	j := transferJSON{TAIs: writeList(t.TAIs, writeTAI), Nodes: writeList(t.Nodes, writeNode), Container: writeContainer(ClassPWS, t.Key, t.PDU)}
	j.Container.PWS.SendRANResponse, j.Container.PWS.OMCID = t.SendRANResponse, t.OMCID
	if t.RAT != nil {
		j.RAT = t.RAT.String()
	}
	return relatedBody(j, t.PDU)
}

func readTransfer(b body) (t Transfer, err error) {
	j, binary, err := decode[transferJSON](b)
	if err != nil {
		return t, err
	}
	if t.PDU, err = j.Container.pdu("n2Information", binary); err != nil {
		return t, err
	}
	pws := j.Container.PWS
	key, present := pws.key()
	if !present {
		return t, badRequest(CauseMissing, "pwsInfo needs both messageIdentifier and serialNumber")
	}
	if stated := pws.Content.Procedure; stated != nil && *stated != Procedure(t.PDU) {
		return t, badRequest(CauseIncorrect, "ngapMessageType is %d, but the PDU starts %.2x; send a whole NGAP PDU, which starts 0033 or 0020", *stated, t.PDU)
	}
	t.Key, t.SendRANResponse, t.OMCID = key, pws.SendRANResponse, pws.OMCID
	switch j.RAT {
	case "":
	case cells.NR.String():
		t.RAT = new(cells.NR)
	case cells.EUTRA.String():
		t.RAT = new(cells.EUTRA)
	default:
		return t, badRequest(CauseOptionalIncorrect, "ratSelector is %.20q, not NR or E-UTRA", j.RAT)
	}
	if t.TAIs, err = readList("taiList", j.TAIs); err != nil {
		return t, err
	}
	t.Nodes, err = readList("globalRanNodeList", j.Nodes)
	return t, err
}

const transferInitiated = "N2_INFO_TRANSFER_INITIATED"

// resultJSON is an N2InformationTransferRspData.
type resultJSON struct {
	Result string         `json:"result"`
	PWS    *pwsResultJSON `json:"pwsRspData,omitempty"`
}

type pwsResultJSON struct {
	Procedure      int              `json:"ngapMessageType"`
	Serial         dedupe.Serial    `json:"serialNumber"`
	MessageID      dedupe.MessageID `json:"messageIdentifier"`
	UnknownTAIs    []taiJSON        `json:"unknownTaiList,omitempty"`
	NoSubscription bool             `json:"n2PwsSubMissInd,omitempty"`
}

func writeResult(r TransferResult) body {
	return jsonBody(resultJSON{transferInitiated, &pwsResultJSON{
		r.Procedure, r.Key.Serial, r.Key.MessageID, writeList(r.UnknownTAIs, writeTAI), r.NoSubscription,
	}})
}

func readResult(b body) (TransferResult, error) {
	j, _, err := decode[resultJSON](b)
	switch {
	case err != nil:
		return TransferResult{}, err
	case j.Result != transferInitiated:
		return TransferResult{}, fmt.Errorf("result is not %s", transferInitiated)
	case j.PWS == nil:
		return TransferResult{}, errors.New("pwsRspData is missing")
	}
	r := TransferResult{Key: dedupe.Key{MessageID: j.PWS.MessageID, Serial: j.PWS.Serial}, Procedure: j.PWS.Procedure, NoSubscription: j.PWS.NoSubscription}
	if len(j.PWS.UnknownTAIs) > 0 {
		r.UnknownTAIs, err = readList("unknownTaiList", j.PWS.UnknownTAIs)
	}
	return r, err
}

// transferErrorJSON is an N2InformationTransferError.
type transferErrorJSON struct {
	Error *Problem `json:"error"`
}
