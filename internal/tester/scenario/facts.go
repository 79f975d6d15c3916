package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// Expectations is checked at one instant.
type Expectations []Expectation

// Expectation is one check in a scenario, with the facts that it wants.
type Expectation struct {
	Kind Kind
	Line int
	// These select what is checked, where they are set.
	Key              *dedupe.Key
	AMF, Node, Phone string
	// MME is set if AMF names an MME.
	MME bool
	// Primary asks about a phone's primary notification instead of the content.
	Primary bool
	Facts   []Fact
}

// Kind is what an Expectation is about: its key in the file.
type Kind string

// The kinds of Expectation.
const (
	Broadcasts     Kind = "broadcasts"
	Starts         Kind = "starts"
	Duplicates     Kind = "duplicates"
	OnAir          Kind = "on_air"
	Status         Kind = "status"
	Response       Kind = "response"
	CancelResponse Kind = "cancel_response"
	Failures       Kind = "failures"
	Restarts       Kind = "restarts"
	Errors         Kind = "errors"
	Links          Kind = "links"
	Reports        Kind = "reports"
	PhoneKind      Kind = "phone"
	Audit          Kind = "audit"
)

// Kinds lists every kind of expectation.
var Kinds = []Kind{
	Broadcasts, Starts, Duplicates, OnAir, Status, Response, CancelResponse, Failures, Restarts, Errors, Links, Reports, PhoneKind, Audit,
}

// Fact is one wanted value. It is compared with the run's value as text, and a
// failure shows both texts.
type Fact struct {
	// Field is the key in the file, or Counts.
	Field string
	// Cell is set in a fact about one cell.
	Cell Cell
	Want string
	Line int
}

// Counts is the Field of a cancel response's cells, given with their counts.
const Counts = "counts"

// Subject names what a fact is about.
func (f Fact) Subject() string {
	switch {
	case f.Cell == Cell{}:
		return f.Field
	case f.Field == "cells":
		return f.Cell.String()
	}
	return f.Cell.String() + " " + f.Field
}

func (e *Expectation) String() string {
	text := string(e.Kind)
	if e.Phone != "" {
		text += " " + e.Phone
	}
	if e.Key != nil {
		text += " for " + e.Key.String()
	}
	if e.Primary {
		text += " (primary)"
	}
	if e.Node != "" {
		text += " from " + e.Node
	}
	if e.AMF != "" {
		text += " at " + ran.AMF{MME: e.MME}.Role() + " " + e.AMF
	}
	return text
}

// Compare orders cells by node, then id.
func (c Cell) Compare(o Cell) int {
	return cmp.Or(cmp.Compare(c.Node, o.Node), cmp.Compare(c.ID, o.ID))
}

// FormatCells gives a set of cells in the form of Fact.Want.
func FormatCells(list []Cell) string {
	var names []string
	for _, c := range slices.Compact(slices.SortedFunc(slices.Values(list), Cell.Compare)) {
		names = append(names, c.String())
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// FormatCounts gives cells with their counts in the form of Fact.Want.
func FormatCounts(counts map[Cell]int) string {
	var entries []string
	for _, c := range slices.SortedFunc(maps.Keys(counts), Cell.Compare) {
		entries = append(entries, fmt.Sprintf("%s: %d", c, counts[c]))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

// FormatGroups gives cells by TAC or emergency area in the form of Fact.Want.
func FormatGroups(groups map[uint32][]Cell) string {
	var entries []string
	for _, id := range slices.Sorted(maps.Keys(groups)) {
		entries = append(entries, fmt.Sprintf("%d: %s", id, FormatCells(groups[id])))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}
