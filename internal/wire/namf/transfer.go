package namf

import (
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// transferJSON is an N2InformationTransferReqData.
type transferJSON struct {
	TAIs      []taiJSON      `json:"taiList,omitempty"`
	RAT       string         `json:"ratSelector,omitempty"`
	Nodes     []nodeJSON     `json:"globalRanNodeList,omitempty"`
	Container *containerJSON `json:"n2Information"`
	Features  string         `json:"supportedFeatures,omitempty"`
}

func writeTransfer(t Transfer) body {
	j := transferJSON{TAIs: writeList(t.TAIs, writeTAI), Nodes: writeList(t.Nodes, writeNode), Container: writeContainer(ClassPWS, t.Key, t.PDU)}
	j.Features, j.Container.PWS.SendRANResponse, j.Container.PWS.NFID = supportedFeatures, t.SendRANResponse, t.NFID
	if t.OMCID != "" {
		j.Container.PWS.OMCID = &t.OMCID
	}
	if t.RAT != nil {
		j.RAT = t.RAT.String()
	}
	return relatedBody(j, t.PDU)
}

func readTransfer(b body, in *inspection) (t Transfer, err error) {
	j, binary, err := decode[transferJSON](b, in)
	if err != nil {
		return t, err
	}
	if t.PDU, err = j.Container.pdu("n2Information", binary, in); err != nil {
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
	t.Key, t.SendRANResponse, t.NFID = key, pws.SendRANResponse, pws.NFID
	if pws.OMCID != nil {
		t.OMCID = *pws.OMCID
	}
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
	if t.Nodes, err = readList("globalRanNodeList", j.Nodes); err != nil {
		return t, err
	}
	in.transfer(j, t)
	return t, nil
}

// The procedure codes of the two requests (TS 38.413 9.4.7).
const procedureCancel, procedureWriteReplace = 32, 51

const maxOMCIDCharacters = 20

func (in *inspection) transfer(j transferJSON, t Transfer) {
	pws := j.Container.PWS
	if len(t.Nodes) == 0 && t.RAT == nil {
		in.depart(RuleRATSelector, "ratSelector is missing, and no node is named")
	}
	if slices.ContainsFunc(t.Nodes, func(n cells.NodeID) bool { return n.RAT != t.Nodes[0].RAT }) {
		in.depart(RuleMixedNodes, "globalRanNodeList holds both gNBs and ng-eNBs")
	}
	if j.Container.Class != ClassPWS {
		in.depart(RuleTransferClass, "a transfer's n2InformationClass is PWS, not %s", j.Container.Class)
	}
	if pws.Content.Procedure == nil {
		in.depart(RuleMessageType, "ngapMessageType is missing")
	}
	if code := Procedure(t.PDU); t.PDU[0] != 0 || code != procedureCancel && code != procedureWriteReplace {
		in.depart(RulePDU, "the PDU starts %.2x, unlike a whole Write-Replace Warning Request (0033) or PWS Cancel Request (0020)", t.PDU)
	}
	if n := utf8.RuneCountInString(t.OMCID); pws.OMCID != nil && (n == 0 || n > maxOMCIDCharacters) {
		in.depart(RuleSchema, "omcId has %d characters, not 1 to %d", n, maxOMCIDCharacters)
	}
	if pws.EmptyNodes != nil {
		in.depart(RuleSchema, "bcEmptyAreaList is for notifications")
	}
	in.nodes(j.Nodes)
	in.consumer(pws.NFID, j.Features)
}

const transferInitiated = "N2_INFO_TRANSFER_INITIATED"

// resultJSON is an N2InformationTransferRspData.
type resultJSON struct {
	Result   string         `json:"result"`
	PWS      *pwsResultJSON `json:"pwsRspData,omitempty"`
	Features string         `json:"supportedFeatures,omitempty"`
}

type pwsResultJSON struct {
	Procedure      int              `json:"ngapMessageType"`
	Serial         dedupe.Serial    `json:"serialNumber"`
	MessageID      dedupe.MessageID `json:"messageIdentifier"`
	UnknownTAIs    []taiJSON        `json:"unknownTaiList,omitempty"`
	NoSubscription bool             `json:"n2PwsSubMissInd,omitempty"`
}

func writeResult(r TransferResult, features string) body {
	return jsonBody(resultJSON{transferInitiated, &pwsResultJSON{
		r.Procedure, r.Key.Serial, r.Key.MessageID, writeList(r.UnknownTAIs, writeTAI), r.NoSubscription,
	}, features})
}

func readResult(b body) (TransferResult, error) {
	j, _, err := decode[resultJSON](b, nil)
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
	Error *Problem      `json:"error"`
	PWS   *pwsErrorJSON `json:"pwsErrorInfo,omitempty"`
	// OldPWS is the spelling in the OpenAPI before V16.4.0.
	OldPWS *pwsErrorJSON `json:"pwdErrorInfo,omitempty"`
}

type pwsErrorJSON struct {
	Cause *PWSCause `json:"namfCause"`
}
