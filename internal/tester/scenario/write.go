package scenario

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
)

// Edit is a change to a scenario's file.
type Edit struct {
	Name string
	// Before[i] is YAML steps that go in front of step i. Those at len(Steps)
	// go last.
	Before map[int][]string
	Until  time.Duration
	// Folder is where the file will be kept.
	Folder string
}

// Write prints the scenario with an edit, as a file that needs no other but its CAP alerts.
// It keeps every value as it was spelled, but neither the comments nor the peers' addresses.
func (s *Scenario) Write(w io.Writer, edit Edit) error {
	var out strings.Builder
	fmt.Fprintf(&out, "name: %s\n", Scalar(edit.Name))
	for _, entry := range s.source.Entries() {
		switch key := entry.Key.Text(); key {
		case "name", "until", "steps":
		case "network":
			if err := s.writeNetwork(&out); err != nil {
				return err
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
			fmt.Fprintf(&out, "  - %s\n", s.flowStep(steps[i], i, edit.Folder))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (s *Scenario) writeNetwork(out *strings.Builder) error {
	out.WriteString("network:\n")
	if s.plan != nil {
		var file strings.Builder
		err := network.Write(&file, *s.plan)
		for line := range strings.Lines(file.String()) {
			out.WriteString("  " + line)
		}
		return err
	}
	for _, part := range s.network.Entries() {
		if key := part.Key.Text(); key == "amfs" || key == "mmes" {
			fmt.Fprintf(out, "  %s: [%s]\n", key, strings.Join(namesOf(part.Value), ", "))
		} else {
			writeEntry(out, "  ", part)
		}
	}
	return nil
}

// flowStep writes a step so that its CAP file, if any, is found from the folder.
func (s *Scenario) flowStep(step input.Value, index int, folder string) string {
	sent, isAlert := s.alerts[index]
	if !isAlert {
		return flow(step)
	}
	path := sent.path
	if from, err := filepath.Abs(folder); err == nil {
		if relative, err := filepath.Rel(from, path); err == nil {
			path = filepath.ToSlash(relative)
		}
	}
	return flowMap(step, map[string]string{"send": flowMap(step.LooseMap().Get("send"), map[string]string{"cap": Scalar(path)})})
}

// flowMap writes a mapping, with other values for some keys.
func flowMap(v input.Value, replaced map[string]string) string {
	var parts []string
	for _, e := range v.Entries() {
		value, isReplaced := replaced[e.Key.Text()]
		if !isReplaced {
			value = flow(e.Value)
		}
		parts = append(parts, flow(e.Key)+": "+value)
	}
	return "{" + strings.Join(parts, ", ") + "}"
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
		return flowMap(v, nil)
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
