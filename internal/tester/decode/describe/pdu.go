package describe

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// PDU explains the first of the readings of one PDU, with its lists in full, and
// names the others. A faulty one is an *input.Error.
func PDU(w io.Writer, readings ...*exchange.PDU) error {
	p := readings[0]
	if p.Err != nil {
		return faultOf(readings)
	}
	title := p.Name()
	if p.Protocol != exchange.Protocols[0] {
		title = p.Protocol.Name + " " + title
	}
	if _, keyed := p.Protocol.PeekKey(p.Octets); keyed || p.Type.IsRequest() || p.Type.IsResponse() {
		title += " for " + p.Key().String()
	}
	lines := Describer{Protocol: p.Protocol, MaxItems: math.MaxInt, NameCells: CGIs(math.MaxInt)}.Details(p.Message)
	if p.Type == ap.TypeOther {
		lines = []string{"this procedure is not about warnings, and its contents are not decoded"}
	}
	for _, departure := range p.Departures {
		lines = append(lines, "a fault that the receiver passes over: "+departure)
	}
	if len(readings) > 1 {
		lines = append(lines, fmt.Sprintf("ambiguous: this is read as %s, but %s", p.Protocol.Name, alternatives(readings[1:])))
	}
	return writeBlock(w, title, lines)
}

func alternatives(readings []*exchange.PDU) string {
	return "it may be " + strings.Join(lists.Map(readings, func(p *exchange.PDU) string {
		name := fmt.Sprintf("%s's %s", p.Protocol.Name, p.Name())
		if p.Err != nil {
			return name + " with a fault"
		}
		return name
	}), " or ") + "; choose with --protocol"
}

func faultOf(readings []*exchange.PDU) error {
	p := readings[0]
	remedy := "check that it is one whole PDU, without the SCTP header"
	if p.Whole() && len(readings) > 1 {
		remedy = alternatives(readings[1:])
	}
	for flag, lte := range map[string]bool{"nr": false, "lte": true} {
		if block, err := sib.Decode(lte, p.Octets); err == nil {
			remedy = fmt.Sprintf("it reads as a %s: add --sib %s", block.Type, flag)
		}
	}
	if key, keyed := p.Protocol.PeekKey(p.Octets); keyed && p.Whole() {
		remedy = fmt.Sprintf("the PDU for %s is whole, so the fault is its sender's", key)
	}
	return input.Mistake(fmt.Sprintf("not a valid %s PDU: %v", p.Protocol.Name, p.Err), remedy)
}

// SIB explains one BCCH-DL-SCH message of NR or LTE.
func SIB(w io.Writer, lte bool, octets []byte) error {
	b, err := sib.Decode(lte, octets)
	if err != nil {
		return input.Mistake("not a warning SIB: "+err.Error(), "give a whole BCCH-DL-SCH message, and check whether it is nr or lte")
	}
	key := (&exchange.PDU{SIB: &b}).Key()
	lines := []string{cbs.Describe(key.MessageID)}
	switch {
	case b.Type.IsPrimary():
		lines = append(lines, "primary notification: "+cbs.WarningType(b.WarningType).String())
	case b.Segment == 0 && b.Last:
		var dcs *uint8
		if b.HasDCS {
			dcs = &b.DCS
		}
		lines = append(append(lines, Content(key.MessageID, dcs, b.Data)), coordinates(b.Coordinates)...)
	default:
		place := map[bool]string{true: "the last", false: "more follow"}[b.Last]
		lines = append(lines, fmt.Sprintf("segment %d (%s): %s of content and %s of coordinates", b.Segment, place,
			text.Count(len(b.Data), "octet"), text.Count(len(b.Coordinates), "octet")), "the text needs all the segments")
	}
	return writeBlock(w, fmt.Sprintf("%s for %s", b.Type, key), lines)
}

func writeBlock(w io.Writer, title string, lines []string) error {
	_, err := fmt.Fprintln(w, strings.Join(append([]string{title}, lines...), "\n  "))
	return err
}
