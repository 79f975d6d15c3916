package namf

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
)

// The JSON forms of identities are those of TS 29.571 5.4.4.

type plmnJSON struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

func writePLMN(p cells.PLMN) plmnJSON { return plmnJSON{p.MCC(), p.MNC()} }

func (j plmnJSON) read() (cells.PLMN, error) {
	p, err := cells.ParsePLMN(j.MCC + "-" + j.MNC)
	if err != nil {
		return p, fmt.Errorf("plmnId needs an mcc of 3 digits and an mnc of 2 or 3, not %.8q and %.8q", j.MCC, j.MNC)
	}
	return p, nil
}

type taiJSON struct {
	PLMN plmnJSON `json:"plmnId"`
	TAC  string   `json:"tac"`
}

func writeTAI(t cells.TAI) taiJSON {
	return taiJSON{writePLMN(t.PLMN), fmt.Sprintf("%06x", uint32(t.TAC))}
}

func (j taiJSON) read() (cells.TAI, error) {
	tac, err := strconv.ParseUint(j.TAC, 16, 24)
	if err != nil || len(j.TAC) != 4 && len(j.TAC) != 6 {
		return cells.TAI{}, fmt.Errorf("tac needs 6 or 4 hex digits, not %.12q", j.TAC)
	}
	plmn, err := j.PLMN.read()
	return cells.TAI{PLMN: plmn, TAC: cells.TAC(tac)}, err
}

type nodeJSON struct {
	PLMN  plmnJSON `json:"plmnId"`
	GNB   *gnbJSON `json:"gNbId,omitempty"`
	NgENB string   `json:"ngeNbId,omitempty"`
}

type gnbJSON struct {
	Bits  uint8  `json:"bitLength"`
	Value string `json:"gNBValue"`
}

var ngENBKinds = []struct {
	prefix string
	bits   uint8
}{{"MacroNGeNB", 20}, {"SMacroNGeNB", 18}, {"LMacroNGeNB", 21}}

func writeNode(n cells.NodeID) nodeJSON {
	j := nodeJSON{PLMN: writePLMN(n.PLMN)}
	digits := fmt.Sprintf("%0*x", int(n.Bits+3)/4, n.ID)
	if n.RAT == cells.NR {
		j.GNB = &gnbJSON{n.Bits, digits}
		return j
	}
	for _, kind := range ngENBKinds {
		if kind.bits == n.Bits {
			j.NgENB = kind.prefix + "-" + digits
		}
	}
	return j
}

func (j nodeJSON) read() (cells.NodeID, error) {
	plmn, err := j.PLMN.read()
	if err != nil {
		return cells.NodeID{}, err
	}
	n, digits := cells.NodeID{PLMN: plmn}, ""
	switch {
	case (j.GNB == nil) == (j.NgENB == ""):
		return n, errors.New("a node needs either gNbId or ngeNbId")
	case j.GNB != nil:
		n.Bits, digits = j.GNB.Bits, j.GNB.Value
	default:
		n.RAT = cells.EUTRA
		for _, kind := range ngENBKinds {
			if rest, found := strings.CutPrefix(j.NgENB, kind.prefix+"-"); found {
				n.Bits, digits = kind.bits, rest
			}
		}
		if n.Bits == 0 {
			return n, fmt.Errorf("ngeNbId starts with MacroNGeNB-, SMacroNGeNB- or LMacroNGeNB-, unlike %.24q", j.NgENB)
		}
	}
	id, err := strconv.ParseUint(digits, 16, 32)
	if err != nil {
		return n, fmt.Errorf("a node's id needs up to 8 hex digits, not %.12q", digits)
	}
	n.ID = uint32(id)
	return n, n.Validate()
}

// writeList gives nil for no items, since the API allows no empty array.
func writeList[T, J any](items []T, write func(T) J) (list []J) {
	list = slices.Grow(list, len(items))
	for _, item := range items {
		list = append(list, write(item))
	}
	return list
}

// readList refuses an empty array: taken as absent, it would turn a warning for
// no node into one for all.
func readList[T any, J interface{ read() (T, error) }](name string, list []J) (items []T, err error) {
	if list != nil && len(list) == 0 {
		return nil, badRequest(CauseOptionalIncorrect, "%s is empty; leave it out or give an item", name)
	}
	items = slices.Grow(items, len(list))
	for i, j := range list {
		item, err := j.read()
		if err != nil {
			return nil, badRequest(CauseOptionalIncorrect, "%s[%d]: %v", name, i, err)
		}
		items = append(items, item)
	}
	return items, nil
}
