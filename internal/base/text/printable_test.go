package text

import "testing"

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"地震 <b> é":                   "地震 <b> é",
		"a\r\nb\tc\u2028d":           "a b c d",
		"\x1b[2J\u009b\x7f\x00":      "\ufffd[2J\ufffd\ufffd\ufffd",
		"a\u202eb\u2066c\u200fd":     "a\ufffdb\ufffdcd",
		"\uffff\xff" + "می\u200cروم": "\ufffd\ufffd" + "می\u200cروم",
	} {
		if got := Printable(text); got != want {
			t.Errorf("%+q gives %+q, want %+q", text, got, want)
		}
	}
}
