package decode

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// NGAP explains one PDU, with its lists in full. A faulty one is an *input.Error.
func NGAP(w io.Writer, octets []byte) error {
	message, err := ngap.Decode(octets)
	if err != nil {
		remedy := "check that it is one whole PDU, without the SCTP header"
		for flag, lte := range map[string]bool{"nr": false, "lte": true} {
			if block, err := sib.Decode(lte, octets); err == nil {
				remedy = fmt.Sprintf("it reads as a %s: add --sib %s", block.Type, flag)
			}
		}
		return input.Mistake("not a valid NGAP PDU: "+err.Error(), remedy)
	}
	p, title := pdu{octets: octets, message: message}, messageName(message)
	if role := roles[message.Type()]; role == request || role == response {
		title += " for " + p.key().String()
	}
	s := speaker{longest: math.MaxInt, cells: cgiText(math.MaxInt)}
	lines := s.details(message)
	if message.Type() == ap.TypeOther {
		lines = []string{"this procedure is not about warnings, and its contents are not decoded"}
	} else if tolerated := ngap.Receive(octets).Err; tolerated != nil {
		lines = append(lines, "a fault that the receiver passes over: "+tolerated.Error())
	}
	return writeBlock(w, title, lines)
}

func cgiText(longest int) func([]cells.CGI) string {
	return func(list []cells.CGI) string {
		return first(list, longest, func(c cells.CGI) string { return fmt.Sprintf("%s cell %s", c.RAT, c) })
	}
}

// SIB explains one BCCH-DL-SCH message of NR or LTE.
func SIB(w io.Writer, lte bool, octets []byte) error {
	b, err := sib.Decode(lte, octets)
	if err != nil {
		return input.Mistake("not a warning SIB: "+err.Error(), "give a whole BCCH-DL-SCH message, and check whether it is nr or lte")
	}
	key := (&pdu{block: &b}).key()
	lines := []string{cbs.Describe(key.MessageID)}
	switch {
	case b.Type.IsPrimary():
		lines = append(lines, "primary notification: "+cbs.WarningType(b.WarningType).String())
	case b.Segment == 0 && b.Last:
		var dcs *uint8
		if b.HasDCS {
			dcs = &b.DCS
		}
		lines = append(append(lines, content(key.MessageID, dcs, b.Data)), coordinates(b.Coordinates)...)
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

// ReadHex reads a text file that holds one PDU, on any number of lines.
func ReadHex(file string, in io.Reader) (octets []byte, err error) {
	data, err := io.ReadAll(io.LimitReader(in, input.MaxFileSize+1))
	if err != nil {
		return nil, input.At(file, 0, err)
	}
	text, err := input.DecodeText(file, data)
	if bad, ok := errors.AsType[*input.Error](err); ok {
		return nil, input.At(file, bad.Line, input.Mistake("neither a pcap or pcapng file nor hex: "+bad.Cause, "save a capture in another format as pcapng"))
	}
	for i, line := range strings.Split(text.Content, "\n") {
		more, err := input.ParseHex(input.Trim(line))
		if err != nil {
			return nil, input.At(file, i+1, err)
		}
		octets = append(octets, more...)
	}
	return octets, err
}
