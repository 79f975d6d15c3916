package input

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Value is a part of a YAML document, or the absence of one.
//
// No accessor returns an error. The document keeps the mistakes, for Err
// to return, and the accessor gives a harmless result: the lower bound for a whole
// number, otherwise the zero value. An absent Value gives the zero value and no
// mistake. So read everything, then check once:
//
//	step := v.Map("at", "times", "tacs")
//	at := step.Need("at").Duration()
//	times := step.Get("times").Or("1").Uint(1, 100)
//	for _, tac := range step.Get("tacs").List() { ... }
//	return v.Err()
//
// The values of one document must be read by one goroutine at a time.
type Value struct {
	doc  *document
	node *node
	// key is the key that the value stands under, for messages.
	key string
}

// File names the document's file.
func (v Value) File() string { return v.doc.file }

// Line is where the value starts or, if it is absent, where its mapping does.
func (v Value) Line() int { return v.node.line }

// Present reports whether the key was there, even with nothing after it.
func (v Value) Present() bool { return v.node.kind != absent }

// IsScalar reports whether the value is a single number, word or text.
func (v Value) IsScalar() bool { return v.node.kind == scalar }

// IsList reports whether the value is a list.
func (v Value) IsList() bool { return v.node.kind == list }

// IsMap reports whether the value is a mapping.
func (v Value) IsMap() bool { return v.node.kind == mapping }

// Or gives an absent value a default, spelled as it would be in the file.
func (v Value) Or(text string) Value {
	if !v.Present() {
		v.node = &node{kind: scalar, text: text, line: v.node.line, column: v.node.column}
	}
	return v
}

// is reports whether the value has the wanted kind. Another kind is a mistake,
// unless the value is absent, or is empty where a list or mapping is wanted.
func (v Value) is(want kind) bool {
	have := v.node.kind
	if have == want || have == absent || have == empty && want != scalar {
		return have == want
	}
	names := [...]string{empty: "nothing", scalar: "a single value", list: "a list", mapping: "a mapping"}
	remedies := [...]string{
		scalar:  "write one after the colon, in quotes if it holds a colon, a bracket or #",
		list:    "write [a, b], or one item a line after a hyphen",
		mapping: "write key: value, with a space after the colon",
	}
	found := names[have]
	if have == scalar {
		found = Quote(v.node.text)
	}
	v.record(cmp.Or(CheckFilled(v.node.scalarText()), Mistake(fmt.Sprintf("expected %s, found %s", names[want], found), remedies[want])))
	return false
}

// Scalar reads a single value with a parser of the caller's, whose error becomes
// a mistake at the value.
func Scalar[T any](v Value, parse func(string) (T, error)) T {
	var result T
	if v.is(scalar) {
		if parsed, err := parse(v.node.text); err != nil {
			v.record(cmp.Or(CheckFilled(v.node.text), err))
		} else {
			result = parsed
		}
	}
	return result
}

// Text returns a single value as it was written, so 01 stays 01.
func (v Value) Text() string {
	if !v.is(scalar) {
		return ""
	}
	return v.node.text
}

// OneOf returns the choice that the value names, in any letter case.
func (v Value) OneOf(choices ...string) string {
	return Scalar(v, func(s string) (string, error) {
		i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, Fold(s)) })
		if i < 0 {
			return "", Mistake(Quote(s)+" is not known", Suggest(s, choices))
		}
		return choices[i], nil
	})
}

// Bool reads true or false. It also takes yes, no, on and off.
func (v Value) Bool() bool {
	return Scalar(v, func(s string) (bool, error) {
		switch strings.ToLower(Fold(s)) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return false, Mistake(Quote(s)+" is not a truth value", "write true or false")
	})
}

// Uint reads a whole number from low to high, as ParseUint does.
func (v Value) Uint(low, high uint64) uint64 {
	if !v.Present() {
		return 0
	}
	return max(low, Scalar(v, func(s string) (uint64, error) { return ParseUint(s, low, high) }))
}

// Float reads a number from low to high, as ParseFloat does.
func (v Value) Float(low, high float64) float64 {
	return Scalar(v, func(s string) (float64, error) { return ParseFloat(s, low, high) })
}

// Duration reads a span of time, as ParseDuration does.
func (v Value) Duration() time.Duration { return Scalar(v, ParseDuration) }

// Hex reads octets, as ParseHex does.
func (v Value) Hex() []byte { return Scalar(v, ParseHex) }

// List returns the items of a list.
func (v Value) List() []Value {
	if !v.is(list) {
		return nil
	}
	items := make([]Value, len(v.node.children))
	for i, child := range v.node.children {
		items[i] = Value{v.doc, child, v.key}
	}
	return items
}

// Entry is one key of a mapping with its value. Both know their line.
type Entry struct {
	Key, Value Value
}

// Entries returns a mapping whose keys are the user's own, in the file's order.
func (v Value) Entries() []Entry {
	if !v.is(mapping) {
		return nil
	}
	v.node = v.node.unfolded()
	entries := make([]Entry, len(v.node.children)/2)
	for i := range entries {
		key, value := v.node.children[2*i], v.node.children[2*i+1]
		entries[i] = Entry{Value{v.doc, key, v.key}, Value{v.doc, value, strings.Trim(Quote(key.text), `"`)}}
	}
	return entries
}

// Map is a mapping whose keys the program knows.
type Map struct {
	Value
	// hasUnknownKey may explain why another key is missing.
	hasUnknownKey bool
}

// Map opens a mapping. A key that is not among keys is a mistake.
func (v Value) Map(keys ...string) Map {
	m := v.LooseMap()
	for i := 0; m.IsMap() && i < len(m.node.children) && !v.doc.mistakes.Full(); i += 2 {
		if key := m.node.children[i]; !slices.Contains(keys, key.text) {
			m.hasUnknownKey = true
			Value{v.doc, key, v.key}.record(Mistake("unknown key "+Quote(key.text), Suggest(key.text, keys)))
		}
	}
	return m
}

// LooseMap opens a mapping that may have other keys than those asked for, as in
// another tool's file.
func (v Value) LooseMap() Map {
	v.is(mapping)
	v.node = v.node.unfolded()
	return Map{Value: v}
}

// Get returns the value of a key, which may be absent.
func (m Map) Get(key string) Value {
	if m.IsMap() {
		for i := 0; i < len(m.node.children); i += 2 {
			if m.node.children[i].text == key {
				return Value{m.doc, m.node.children[i+1], key}
			}
		}
	}
	return Value{m.doc, &node{line: m.node.line, column: m.node.column}, key}
}

// Need is Get for a key that must be there if the mapping itself is.
func (m Map) Need(key string) Value {
	v := m.Get(key)
	if m.Present() && !v.Present() {
		switch err := Mistake(fmt.Sprintf("the key %q is missing", key), "add it"); {
		case m.hasUnknownKey:
			m.doc.failed = true
		case m.IsMap():
			m.record(err)
		default:
			m.Check(err)
		}
	}
	return v
}
