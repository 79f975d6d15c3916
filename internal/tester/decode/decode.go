// Package decode explains a capture or one PDU in plain words, and turns a capture
// into a scenario. docs/reference/decode.md says what is inferred, and how.
//
// This package tells the kinds of input apart. A capture is read by exchange,
// judged by verdict, and written out by report or replay. describe puts one message
// into words.
package decode

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/replay"
	"github.com/pwsim/pwsim/internal/tester/decode/report"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/wire/capture"
)

// Options says what to make of the input.
type Options struct {
	// Scenario asks for a scenario instead of a report.
	Scenario bool
	// SIB, if set, says that the hex is a BCCH-DL-SCH message of this radio.
	SIB *cells.RAT
	// Protocol, if set, names that of the hex, or of the messages that a capture
	// names none for.
	Protocol string
}

// looksLikePath tells a mistyped path from mistyped hex.
var looksLikePath = regexp.MustCompile(`[./\\]|^[^0-9]`)

// Run decodes what the arguments name: a file, "-" for stdin, or a PDU in hex.
func (o Options) Run(ctx context.Context, args []string, stdin io.Reader, out io.Writer) error {
	if o.Protocol != "" && exchange.ProtocolNamed(o.Protocol) == nil {
		return input.Mistake("--protocol is ngap, s1ap or sbcap, not "+input.Quote(o.Protocol), "")
	}
	name := args[0]
	if len(args) == 1 && name == "-" {
		return o.file(ctx, "stdin", stdin, out)
	}
	octets, hexErr := input.ParseHex(strings.Join(args, " "))
	file, err := os.Open(name)
	if err == nil {
		defer file.Close() //nolint:errcheck // Only read.
	}
	switch {
	case err == nil && len(args) == 1:
		return o.file(ctx, name, file, out)
	case hexErr == nil:
		return o.pdu(octets, out)
	case err == nil:
		return input.Mistake("decode reads one file", "join captures with mergecap")
	case looksLikePath.MatchString(name):
		return &input.Error{File: name, Cause: "cannot read the file: " + errors.Unwrap(err).Error(), Remedy: "give a capture, a text file with hex, or the hex itself"}
	}
	return hexErr
}

func (o Options) file(ctx context.Context, name string, source io.Reader, out io.Writer) error {
	const enough = 1 << 16 // to recognise a capture, also a compressed one
	in := bufio.NewReaderSize(source, enough)
	head, err := in.Peek(enough)
	if err != nil && !errors.Is(err, io.EOF) {
		return input.At(name, 0, err)
	}
	if _, err := capture.NewReader(bytes.NewReader(head)); errors.Is(err, capture.ErrNotCapture) {
		octets, err := readHex(name, in)
		if err != nil {
			return err
		}
		return input.At(name, 0, o.pdu(octets, out))
	}
	if o.SIB != nil {
		return input.Mistake(fmt.Sprintf("--sib is for hex, and %s is a capture", name), "")
	}
	x, err := exchange.ReadFile(ctx, name, in, exchange.ProtocolNamed(o.Protocol))
	if err != nil {
		return err
	}
	write := report.Write
	if o.Scenario && x.Empty() {
		return x.Err()
	} else if o.Scenario {
		write = replay.Write
	}
	return errors.Join(write(out, x, verdict.Judge(x)), x.Err())
}

func (o Options) pdu(octets []byte, out io.Writer) error {
	switch {
	case len(octets) == 0:
		return input.Mistake("there is nothing to decode", "")
	case o.Scenario:
		return input.Mistake("--scenario needs a pcap or pcapng file, not one PDU", "")
	case o.SIB != nil:
		return describe.SIB(out, *o.SIB == cells.EUTRA, octets)
	case o.Protocol != "":
		return describe.PDU(out, exchange.ParsePDU(exchange.ProtocolNamed(o.Protocol), octets))
	}
	return describe.PDU(out, exchange.Readings(octets)...)
}

// readHex reads a text file that holds one PDU, on any number of lines.
func readHex(file string, in io.Reader) (octets []byte, err error) {
	data, err := io.ReadAll(io.LimitReader(in, input.MaxFileSize+1))
	if err != nil {
		return nil, input.At(file, 0, err)
	}
	text, err := input.DecodeText(file, data)
	if bad, ok := errors.AsType[*input.Error](err); ok {
		return nil, input.At(file, bad.Line, input.Mistake("neither a pcap or pcapng file nor hex: "+bad.Cause, "save a capture in another format as pcapng"))
	}
	number := 0
	for line := range strings.Lines(text.Content) {
		number++
		more, err := input.ParseHex(input.Trim(line))
		if err != nil {
			return nil, input.At(file, number, err)
		}
		octets = append(octets, more...)
	}
	return octets, err
}
