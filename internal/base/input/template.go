package input

import (
	"regexp"
	"strings"
)

var (
	// marked matches the placeholders of Helm, Jinja, shells, build tools and manuals.
	marked = regexp.MustCompile(`\{\{.*?\}\}|\{%.*?%\}|<%.*?%>|\$\{\w[^}]*\}|\$\(\w+\)|\$[A-Z][A-Z0-9_]+|@[A-Za-z]\w*@|__[A-Z]\w*__|^<[A-Za-z][\w .-]*>$`)
	// bareWord matches those that sed replaces, such as AMF_IP, and those left for a person.
	bareWord = regexp.MustCompile(`^([A-Z][A-Z0-9]*(_[A-Z0-9]+)+|MCC|MNC|PLMN|TAC|SST|SD|NCI|(?i:change_?me|todo|tbd|x{3,}))$`)
)

// CheckFilled refuses a value that is a template's placeholder. It is for values
// such as host names, which a parser would take. Other values need no such call.
func CheckFilled(value string) error {
	if value = start(Trim(value)); marked.MatchString(value) || bareWord.MatchString(value) {
		return unfilled(value)
	}
	return nil
}

// start keeps the patterns, which are slow, from the rest of a very long text.
func start(s string) string { return s[:min(len(s), 4096)] }

func unfilled(placeholder string) error {
	return Mistake(Quote(placeholder)+" is a placeholder, so this file is an unfilled template", "fill it in first, by hand or with its tool, such as helm template or envsubst")
}

// placeholderNear returns the mistake of a placeholder that broke the syntax at
// or just around a line, or nil.
func placeholderNear(content string, near int) error {
	number := 0
	for line := range strings.Lines(content) {
		if number++; near > 0 && number > near+1 {
			break
		}
		if number < near-1 {
			continue
		}
		code, _, _ := strings.Cut(" "+start(line), " #")
		// In quotes it is text, and breaks nothing.
		if at := marked.FindStringIndex(code); at != nil && !strings.ContainsAny(code[:at[0]], `"'`) {
			e := asError(unfilled(code[at[0]:at[1]]))
			e.Line = number
			return e
		}
	}
	return nil
}
