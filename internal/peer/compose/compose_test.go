package compose

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
)

func TestATACIsMeantInEveryPLMN(t *testing.T) {
	a, b := cells.PLMN{0x00, 0xf1, 0x10}, cells.PLMN{0x02, 0xf8, 0x39}
	got, err := Area{TACs: []cells.TAC{7}}.Resolve(a, b)
	want := cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: a, TAC: 7}, {PLMN: b, TAC: 7}}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if _, err := (Area{TACs: make([]cells.TAC, 32768)}).Resolve(a, b); err == nil {
		t.Error("65,536 TAIs were accepted")
	}
}

func TestParseMaxWait(t *testing.T) {
	for text, want := range map[string]*uint8{
		"0": new(uint8(0)), "30": new(uint8(30)), "0x1es": new(uint8(30)), "4m15s": new(uint8(255)),
		"256": nil, "256s": nil, "1.5s": nil, "-1s": nil, "": nil,
	} {
		if got, err := ParseMaxWait(text); !cmp.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%q: %s, error %v", text, cmp.Diff(want, got), err)
		}
	}
}
