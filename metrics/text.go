package metrics

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// writeText writes the family in Prometheus's text format.
func (f *family) writeText(out *bufio.Writer, from *snapshot) {
	fmt.Fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", f.name, f.help, f.name, strings.ToLower(f.kind.ToDTO().String()))
	// What stands before each label's value, and before the sample's, is the same in every line.
	var before []string
	text, end := f.name+"{", f.name+" "
	for _, l := range f.labels {
		before = append(before, text+l.name+`="`)
		text, end = `",`, `"} `
	}
	var line, raw []byte
	f.each(from, func(s *sample, value float64) {
		line = line[:0]
		for i := range f.labels {
			line = append(line, before[i]...)
			if l := &f.labels[i]; l.freeText {
				raw = l.value(raw[:0], s)
				line = appendEscaped(line, raw)
			} else {
				line = l.value(line, s)
			}
		}
		line = append(appendValue(append(line, end...), value), '\n')
		_, _ = out.Write(line)
	})
}

func appendEscaped(b, text []byte) []byte {
	for _, c := range text {
		switch c {
		case '\\', '"':
			b = append(b, '\\', c)
		case '\n':
			b = append(b, `\n`...)
		default:
			b = append(b, c)
		}
	}
	return b
}

func appendValue(b []byte, value float64) []byte {
	if whole := int64(value); float64(whole) == value {
		return strconv.AppendInt(b, whole, 10)
	}
	return strconv.AppendFloat(b, value, 'g', -1, 64)
}
