package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/decode"
	"github.com/pwsim/pwsim/internal/wire/capture"
)

type decodeFlags struct {
	sib      string
	scenario bool
}

func decodeCommand() *cobra.Command {
	var flags decodeFlags
	cmd := &cobra.Command{
		Use:   "decode FILE|HEX...",
		Short: "Explain a capture or a PDU, or turn a capture into a scenario",
		Long: `Explain a pcap or pcapng file: who sent which warning, its text and areas, how
the nodes answered, and which copies were duplicates. With --scenario, print a
scenario that replays it instead.

Or explain one PDU in hex, given as arguments or in a text file. The hex may have
spaces, colons or 0x. "-" is standard input.`,
		Example: `  pwsim decode incident.pcap
  pwsim decode --scenario incident.pcap > incident.yaml
  pwsim decode 00 20 00 0f 00 00 02 00 23 00 02 11 00 00 5f 00 02 30 01
  pwsim decode --sib nr sib8.txt`,
		Args: cobra.MinimumNArgs(1),
		RunE: flags.run,
	}
	cmd.Flags().BoolVar(&flags.scenario, "scenario", false, "print a scenario with the capture's requests, AMFs and timing")
	cmd.Flags().StringVar(&flags.sib, "sib", "", "read the hex as a BCCH-DL-SCH message of this `radio`, nr or lte, instead of NGAP")
	cmd.MarkFlagsMutuallyExclusive("scenario", "sib")
	return cmd
}

// fileLike tells a mistyped path from mistyped hex.
var fileLike = regexp.MustCompile(`[./\\]|^[^0-9]`)

func (f *decodeFlags) run(cmd *cobra.Command, args []string) error {
	if f.sib = strings.ToLower(f.sib); cmd.Flags().Changed("sib") && f.sib != "nr" && f.sib != "lte" {
		return usagef("--sib is nr or lte, not %s", input.Quote(f.sib))
	}
	name := args[0]
	if len(args) == 1 && name == "-" {
		return f.file(cmd, "stdin", cmd.InOrStdin())
	}
	octets, hexErr := input.ParseHex(strings.Join(args, " "))
	file, err := os.Open(name)
	if err == nil {
		defer file.Close() //nolint:errcheck // Only read.
	}
	switch {
	case err == nil && len(args) == 1:
		return f.file(cmd, name, file)
	case hexErr == nil:
		return f.pdu(cmd, octets)
	case err == nil:
		return input.Mistake("decode reads one file", "join captures with mergecap")
	case fileLike.MatchString(name):
		return &input.Error{File: name, Cause: "cannot read the file: " + errors.Unwrap(err).Error(), Remedy: "give a capture, a text file with hex, or the hex itself"}
	}
	return hexErr
}

func (f *decodeFlags) file(cmd *cobra.Command, name string, source io.Reader) error {
	const enough = 1 << 16 // to recognise a capture, also a compressed one
	in := bufio.NewReaderSize(source, enough)
	head, err := in.Peek(enough)
	if err != nil && !errors.Is(err, io.EOF) {
		return input.At(name, 0, err)
	}
	if _, err := capture.NewReader(bytes.NewReader(head)); errors.Is(err, capture.ErrNotCapture) {
		octets, err := decode.ReadHex(name, in)
		if err != nil {
			return err
		}
		return input.At(name, 0, f.pdu(cmd, octets))
	}
	if f.sib != "" {
		return usagef("--sib is for hex, and %s is a capture", name)
	}
	c, err := decode.Read(cmd.Context(), name, in)
	if err != nil {
		return err
	}
	write := c.Report
	if f.scenario {
		write = c.Scenario
	}
	return errors.Join(write(cmd.OutOrStdout()), c.Err())
}

func (f *decodeFlags) pdu(cmd *cobra.Command, octets []byte) error {
	switch {
	case len(octets) == 0:
		return usagef("there is nothing to decode")
	case f.scenario:
		return usagef("--scenario needs a pcap or pcapng file, not one PDU")
	case f.sib != "":
		return decode.SIB(cmd.OutOrStdout(), f.sib == "lte", octets)
	}
	return decode.NGAP(cmd.OutOrStdout(), octets)
}
