package scenario

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
)

// Edit is a change to a scenario's file.
type Edit struct {
	Name string
	// Before[i] is YAML steps that go in front of step i. Those at len(Steps)
	// go last.
	Before map[int][]string
	Until  time.Duration
}

// Write prints the scenario with an edit, as a file that needs no other. It
// keeps every value as it was spelled, but neither the comments nor the AMFs' addresses.
func (s *Scenario) Write(w io.Writer, edit Edit) error {
	var out strings.Builder
	fmt.Fprintf(&out, "name: %s\n", Scalar(edit.Name))
	for _, entry := range s.source.Entries() {
		switch key := entry.Key.Text(); key {
		case "name", "until", "steps":
		case "network":
			out.WriteString("network:\n")
			for _, part := range s.network.Entries() {
				if part.Key.Text() == "amfs" {
					fmt.Fprintf(&out, "  amfs: [%s]\n", strings.Join(namesOf(part.Value), ", "))
				} else {
					writeEntry(&out, "  ", part)
				}
			}
		default:
			writeEntry(&out, "", entry)
		}
	}
	fmt.Fprintf(&out, "until: %s\nsteps:\n", edit.Until)
	steps := s.source.LooseMap().Get("steps").List()
	for i := range len(steps) + 1 {
		for _, step := range edit.Before[i] {
			fmt.Fprintf(&out, "  - %s\n", step)
		}
		if i < len(steps) {
			fmt.Fprintf(&out, "  - %s\n", flow(steps[i]))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func namesOf(amfs input.Value) (names []string) {
	for _, amf := range amfs.List() {
		if amf.IsMap() {
			amf = amf.LooseMap().Get("name")
		}
		names = append(names, flow(amf))
	}
	return names
}

func writeEntry(out *strings.Builder, indent string, e input.Entry) {
	if !e.Value.IsList() || len(e.Value.List()) == 0 || !e.Value.List()[0].IsMap() {
		fmt.Fprintf(out, "%s%s: %s\n", indent, flow(e.Key), flow(e.Value))
		return
	}
	fmt.Fprintf(out, "%s%s:\n", indent, flow(e.Key))
	for _, item := range e.Value.List() {
		fmt.Fprintf(out, "%s  - %s\n", indent, flow(item))
	}
}

func flow(v input.Value) string {
	var parts []string
	switch {
	case v.IsMap():
		for _, e := range v.Entries() {
			parts = append(parts, flow(e.Key)+": "+flow(e.Value))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case v.IsList():
		for _, item := range v.List() {
			parts = append(parts, flow(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case v.IsScalar():
		return Scalar(v.Text())
	}
	return "null"
}

var plain = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z_./+-]*$`)

// Scalar writes a text as a YAML value.
func Scalar(text string) string {
	if plain.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text) // Go's escapes are all YAML's too
}
