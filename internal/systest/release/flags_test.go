package release

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	flagLine = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)(.*)$`)
	// Only the forms that pflag prints. "(default any)" is a help text's own wording.
	flagDefault = regexp.MustCompile(`\(default (".*"|\[.*\]|-?\d[\w.+]*|true)\)$`)
	commandLine = regexp.MustCompile(`(?m)^([a-z][\w-]*)\t`)
)

func TestCommandsAndFlags(t *testing.T) {
	t.Parallel()
	facts := flagFacts(t)
	for _, name := range subcommands(t) {
		facts = append(facts, flagFacts(t, name)...)
	}
	for _, shell := range subcommands(t, "completion") {
		facts = append(facts, flagFacts(t, "completion", shell)...)
	}
	holdFacts(t, "flags.txt", facts)
}

// subcommands asks the shell completion, whose form does not depend on the help's layout.
func subcommands(t *testing.T, path ...string) (names []string) {
	for _, match := range commandLine.FindAllStringSubmatch(complete(t, path, "").stdout, -1) {
		names = append(names, match[1])
	}
	return names
}

func complete(t *testing.T, path []string, words ...string) result {
	return try(t, slices.Concat([]string{"__complete"}, path, words)...)
}

func flagFacts(t *testing.T, path ...string) []string {
	name := strings.Join(append([]string{"pwsim"}, path...), " ")
	facts := []string{name + ": a command"}
	_, flags, _ := strings.Cut(pwsim(t, append(path, "--help")...), "\nUsage:")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		short, long, rest := match[1], match[2], match[3]
		if long == "--help" {
			continue
		}
		value := "zero"
		if stated := flagDefault.FindStringSubmatch(rest); stated != nil {
			value = stated[1]
		}
		subject := fmt.Sprintf("%s %s: ", name, long)
		facts = append(facts, subject+"type "+flagType(t, path, long), subject+"default "+value)
		if short != "" {
			facts = append(facts, subject+"shorthand "+short)
		}
	}
	return facts
}

// flagType finds a type by trying it, because the help shows a word of the
// author's choice in its place. Completion parses the flag and runs nothing. A
// lone quote upsets every parser but that of text, and only a repeatable flag
// is offered a second time.
func flagType(t *testing.T, path []string, flag string) string {
	r := complete(t, path, flag+`="`, flag)
	for _, sign := range []struct{ complaint, name string }{
		{"ParseBool", "boolean"}, {"ParseInt", "integer"}, {"ParseUint", "unsigned"}, {"ParseFloat", "float"},
		{"invalid duration", "duration"}, {"quoted-field", "list"}, {"invalid argument", "custom"},
	} {
		if strings.Contains(r.stderr, sign.complaint) {
			return sign.name
		}
	}
	if strings.Contains("\n"+r.stdout, "\n"+flag+"\t") {
		return "repeatable text"
	}
	return "text"
}
