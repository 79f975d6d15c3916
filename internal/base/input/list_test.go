package input

import (
	"slices"
	"strings"
	"testing"
)

func TestParseNumbers(t *testing.T) {
	got, err := ParseNumbers([]string{"7", " 0x10-18 ", "3-3"}, uint32(99))
	if want := []uint32{7, 16, 17, 18, 3}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for list, want := range map[string]string{
		"": "empty", "9-5": "backwards", "-1": "not a whole number", "1-": "not a whole number", "100000": "out of range", "1 1-65535": "NGAP allows",
	} {
		if _, err := ParseNumbers(strings.Fields(list), uint32(99999)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v; want %s", list, err, want)
		}
	}
}
