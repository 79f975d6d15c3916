package compose

import (
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

func TestMisreading(t *testing.T) {
	_, gsm7, _ := cbs.Encode("Test", cbs.Options{})
	_, ucs2, _ := cbs.Encode("Тест", cbs.Options{})
	for _, c := range []struct {
		dcs     uint8
		content []byte
		want    string
	}{
		{0x0f, gsm7, ""}, {0x48, ucs2, ""}, {0x44, []byte{1}, ""},
		{48, ucs2, "padded as UCS-2"}, {11, ucs2, "padded as UCS-2"}, {0x48, gsm7, "0x48"}, {48, gsm7, "reserved"}, {0x0f, []byte{1, 2}, "does not decode"},
	} {
		if got := Misreading(c.dcs, c.content); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("0x%02x: got %q, want %q", c.dcs, got, c.want)
		}
	}
}
