package rawnamf

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"

	"github.com/pwsim/pwsim/cells"
)

// value is a piece of JSON, or nil if it is absent. Decoding into structs would
// accept names in the wrong case, and could not tell 0 from absent.
type value []byte

func (v value) at(names ...string) value {
	for _, name := range names {
		var object map[string]json.RawMessage
		if json.Unmarshal(v, &object) != nil {
			return nil
		}
		v = value(object[name])
	}
	return v
}

// text is empty unless the value is a string.
func (v value) text() (s string) {
	_ = json.Unmarshal(v, &s) // s stays empty
	return s
}

func (v value) is(n int) bool { return string(v) == strconv.Itoa(n) }

func (v value) String() string {
	if v == nil {
		return "missing"
	}
	return fmt.Sprintf("%.80s", []byte(v))
}

// want returns an error unless the value at a name is this number.
func (v value) want(name string, n int) error {
	if got := v.at(name); !got.is(n) {
		return fmt.Errorf("%s is %s, not %d", name, got, n)
	}
	return nil
}

// list reads an optional array, which must not be empty.
func list[T any](parent value, name string, read func(value) (T, bool)) (items []T, err error) {
	v := parent.at(name)
	if v == nil {
		return nil, nil
	}
	var raw []json.RawMessage
	if json.Unmarshal(v, &raw) != nil || len(raw) == 0 {
		return nil, fmt.Errorf("%s is %s, not an array with one item or more", name, v)
	}
	for _, r := range raw {
		item, ok := read(value(r))
		if !ok {
			return nil, fmt.Errorf("%s has an item that TS 29.571 does not allow: %.160s", name, r)
		}
		items = append(items, item)
	}
	return items, nil
}

// The patterns of TS 29.571 5.4.2 and 5.4.4.
var (
	tacPattern   = regexp.MustCompile(`^([[:xdigit:]]{4}|[[:xdigit:]]{6})$`)
	gnbPattern   = regexp.MustCompile(`^[[:xdigit:]]{6,8}$`)
	ngENBPattern = regexp.MustCompile(`^(S?MacroNGeNB-[[:xdigit:]]{5}|LMacroNGeNB-[[:xdigit:]]{6})$`)
)

func readPLMN(v value) (cells.PLMN, bool) {
	plmn, err := cells.ParsePLMN(v.at("plmnId", "mcc").text() + "-" + v.at("plmnId", "mnc").text())
	return plmn, err == nil
}

func readTAI(v value) (cells.TAI, bool) {
	plmn, ok := readPLMN(v)
	digits := v.at("tac").text()
	tac, _ := strconv.ParseUint(digits, 16, 24) // the pattern decides
	return cells.TAI{PLMN: plmn, TAC: cells.TAC(tac)}, ok && tacPattern.MatchString(digits)
}

// readNode gives an ng-eNB no id, since the suite only looks for its gNBs.
func readNode(v value) (cells.NodeID, bool) {
	plmn, ok := readPLMN(v)
	if v.at("gNbId") == nil {
		return cells.NodeID{PLMN: plmn, RAT: cells.EUTRA}, ok && ngENBPattern.MatchString(v.at("ngeNbId").text())
	}
	digits := v.at("gNbId", "gNBValue").text()
	id, _ := strconv.ParseUint(digits, 16, 32) // the pattern decides
	bits, err := strconv.ParseUint(string(v.at("gNbId", "bitLength")), 10, 8)
	node := cells.NodeID{PLMN: plmn, Bits: uint8(bits), ID: uint32(id)}
	return node, ok && err == nil && gnbPattern.MatchString(digits) && node.Validate() == nil
}
