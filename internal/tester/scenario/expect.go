package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// Unheard is the result of a phone that has received nothing of a warning.
const Unheard = "unheard"

var phoneResults = []string{"shown", "outside-area", "test-primary", "late-primary", "ignored", "incomplete", "unreadable", "trigger", Unheard}

// grammar is the keys of one kind of expectation.
type grammar struct {
	// selectors are the keys that say what is checked. One marked with ! is required.
	selectors string
	// facts says what is wanted. At least one must be there.
	facts string
}

var grammars = map[Kind]grammar{
	Broadcasts:     {"id! serial!", "cells"},
	Starts:         {"id! serial!", "cells"},
	Duplicates:     {"id! serial! amf", "cells"},
	OnAir:          {"id serial", "cells"},
	Status:         {"id serial", "cells"},
	Response:       {"id! serial! amf! node", "cells tacs emergency_areas form count"},
	CancelResponse: {"id! serial! amf! node", "cells tacs emergency_areas form count"},
	Failures:       {"amf! node", "cells count"},
	Restarts:       {"amf! node", "cells count"},
	Errors:         {"amf! node", "count"},
	Links:          {"amf! node", "state"},
	Reports:        {"id! serial! node", "count cells"},
	PhoneKind:      {"name! id! serial! primary", "result times text"},
	Audit:          {"id! serial! cell!", "actual by_responses by_status by_indications"},
}

func (r *reader) readExpectations(v input.Value) (list Expectations) {
	var kinds []string
	for _, kind := range Kinds {
		kinds = append(kinds, string(kind))
	}
	m := v.Map(kinds...)
	for _, kind := range Kinds {
		items := some(m.Get(string(kind)))
		if r.expectations += len(items); r.expectations > maxExpectations {
			v.Fail(fmt.Sprintf("the steps have more than %d expectations in all", maxExpectations), "split the scenario")
			return nil
		}
		list = slices.Grow(list, len(items))
		for _, item := range items {
			list = append(list, r.readExpectation(kind, item))
		}
	}
	if len(list) == 0 {
		v.Fail("the step expects nothing", "add one of "+strings.Join(kinds, ", "))
	}
	slices.SortStableFunc(list, func(a, b Expectation) int { return a.Line - b.Line })
	return list
}

func (r *reader) readExpectation(kind Kind, v input.Value) Expectation {
	g := grammars[kind]
	keys := strings.Fields(strings.ReplaceAll(g.selectors, "!", "") + " " + g.facts)
	if slices.Contains(keys, "amf") {
		keys = append(keys, "mme")
	}
	m := v.Map(keys...)
	e := Expectation{Kind: kind, Line: v.Line()}
	var cell Cell
	for key := range strings.FieldsSeq(g.selectors) {
		key, required := strings.CutSuffix(key, "!")
		if key == "amf" && m.Get("mme").Present() {
			key = "mme"
		}
		if !required && !m.Get(key).Present() {
			continue
		}
		switch value := m.Need(key); key {
		case "id", "serial":
			e.Key = new(readKey(m))
		case "amf", "mme":
			peer := r.Network.AMFs[r.peer(m)]
			e.AMF, e.MME = peer.Name, peer.MME
		case "node":
			e.Node = r.node(value).Name
		case "cell":
			cell = r.oneCell(value)
		case "primary":
			e.Primary = value.Bool()
		case "name":
			if i := r.phone(value); v.Err() == nil {
				e.Phone = r.Phones[i].Name
			}
		}
	}
	for field := range strings.FieldsSeq(g.facts) {
		if value := m.Get(field); value.Present() {
			e.Facts = append(e.Facts, r.readFacts(&e, Fact{Field: field, Cell: cell, Line: value.Line()}, value)...)
		}
	}
	if len(e.Facts) == 0 {
		v.Fail("nothing is wanted here, so this could never fail", "add one of "+strings.ReplaceAll(g.facts, " ", ", "))
	}
	return e
}

func (r *reader) readFacts(e *Expectation, f Fact, v input.Value) []Fact {
	switch f.Field {
	case "cells":
		return r.readCellFacts(e, f, v)
	case "tacs", "emergency_areas":
		groups := map[uint32][]Cell{}
		for _, entry := range v.Entries() {
			id := uint32(entry.Key.Uint(0, uint64(cells.MaxEmergencyAreaID)))
			if f.Field == "tacs" {
				id = uint32(r.tac(entry.Key))
			}
			groups[id] = r.cells(some(entry.Value)...)
		}
		f.Want = FormatGroups(groups)
	case "form":
		f.Want = v.OneOf("cells", "tacs", "emergency_areas", "none")
	case "state":
		f.Want = v.OneOf("up", "down")
	case "result":
		f.Want = v.OneOf(phoneResults...)
	case "text":
		f.Want = strconv.Quote(v.Text())
	default:
		f.Want = readCount(v)
	}
	return []Fact{f}
}

func readCount(v input.Value) string { return strconv.FormatUint(v.Uint(0, math.MaxUint32), 10) }

func (r *reader) readCellFacts(e *Expectation, f Fact, v input.Value) (facts []Fact) {
	switch {
	case e.Kind == CancelResponse && v.IsMap():
		counts := map[Cell]int{}
		for _, entry := range v.Entries() {
			for _, c := range r.cells(entry.Key) {
				counts[c] = int(entry.Value.Uint(0, math.MaxUint16))
			}
		}
		f.Field, f.Want = Counts, FormatCounts(counts)
		return []Fact{f}
	case slices.Contains([]Kind{OnAir, Response, CancelResponse, Failures, Restarts}, e.Kind):
		f.Want = FormatCells(r.cells(each(v)...))
		return []Fact{f}
	}
	for _, entry := range v.Entries() {
		f.Want, f.Line = readAnswer(e, entry.Value), entry.Key.Line()
		for _, f.Cell = range r.cells(entry.Key) {
			facts = append(facts, f)
		}
	}
	return facts
}

// readAnswer reads a count or, where a status may give one, a word.
func readAnswer(e *Expectation, v input.Value) string {
	if e.Kind != Status && e.Kind != Reports {
		return readCount(v)
	}
	words := []string{ran.CellReady.String()}
	if e.Key != nil {
		if text := v.Text(); text != "" && text[0] <= '9' {
			return readCount(v)
		}
		words = []string{ran.NoSuchWarning}
	}
	for state := ran.CellFailed; state <= ran.CellRemoved; state++ {
		words = append(words, state.String())
	}
	return v.OneOf(words...)
}
