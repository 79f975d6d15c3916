package exchange

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// Protocols is those that decode reads. Where the input leaves a choice, the first wins.
var Protocols = []*ap.Protocol{ngap.Protocol, s1ap.Protocol, sbcap.Protocol}

// ProtocolNamed takes "ngap", "s1ap" or "sbcap", in any case and with or without
// a hyphen. It returns nil for another name.
func ProtocolNamed(name string) *ap.Protocol {
	for _, p := range Protocols {
		if strings.EqualFold(strings.ReplaceAll(name, "-", ""), capture.Dissector(p)) {
			return p
		}
	}
	return nil
}

// PDU is shared by all the records that have the same protocol and octets.
type PDU struct {
	// Protocol is nil for a SIB.
	Protocol *ap.Protocol
	Octets   []byte
	Type     warning.Type
	// One of these is set.
	Message ap.Message
	SIB     *sib.Block
	Err     error
	// Departures names the faults that leave no doubt about what Message means.
	Departures []string
}

// ParsePDU decodes one message of a protocol.
func ParsePDU(protocol *ap.Protocol, octets []byte) *PDU {
	p := &PDU{Protocol: protocol, Octets: octets, Type: protocol.TypeOf(octets)}
	if p.Type == ap.TypeOther {
		p.Message, p.Err = protocol.Decode(octets)
		return p
	}
	got := protocol.Receive(octets)
	if p.Message, p.Departures = got.Message, got.Departures; got.Message == nil {
		p.Err = got.Err
	} else if got.Err != nil {
		p.Departures = append(p.Departures, got.Err.Error())
	}
	return p
}

// Name is the message's name in its protocol, also if pwsim does not model it.
func (p *PDU) Name() string {
	other, unmodelled := p.Message.(*ap.Other)
	switch {
	case !unmodelled:
		return p.Protocol.MessageName(p.Type)
	case other.Name != "":
		return other.Name
	}
	return fmt.Sprintf("procedure %d (%s)", other.ProcedureCode, other.Kind)
}

// framing models no message, and so checks only the header and the length.
var framing = &ap.Protocol{NameOther: func(ap.Header) string { return "" }}

// Whole reports whether the PDU is as long as its header says.
func (p *PDU) Whole() bool {
	_, err := framing.Decode(p.Octets)
	return err == nil
}

// Readings decodes octets of an unknown protocol, and returns the readings that fit
// best. There is always one, which may have an Err. The protocols share their framing
// and their procedure codes collide, so only the IEs tell them apart.
func Readings(octets []byte) (best []*PDU) {
	var most fit
	for _, protocol := range Protocols {
		p := ParsePDU(protocol, octets)
		if f := p.fit(); f > most {
			best, most = []*PDU{p}, f
		} else if f == most {
			best = append(best, p)
		}
	}
	return slices.Clip(best)
}

// fit is how much of a PDU speaks for its protocol.
type fit uint8

const (
	fitNothing fit = iota
	// fitCode is a procedure code that the protocol has.
	fitCode
	// fitKey is a faulty message that has its key in the protocol's IEs.
	fitKey
	// fitIEs is a valid message of which some IEs are known.
	fitIEs
	// fitOctets is a message that encodes to the same octets.
	fitOctets
)

func (p *PDU) fit() fit {
	if p.Type == ap.TypeOther {
		if other, ok := p.Message.(*ap.Other); ok && p.Protocol.NameOther(ap.Header{Kind: other.Kind, Code: other.ProcedureCode}) != "" {
			return fitCode
		}
		return fitNothing
	}
	if p.Err != nil {
		if _, keyed := p.Protocol.PeekKey(p.Octets); keyed {
			return fitKey
		}
		return fitCode
	}
	// A message whose IEs are all optional accepts any that are marked "ignore".
	const withoutIEs = 7
	switch again, err := p.Protocol.Encode(p.Message); {
	case bytes.Equal(again, p.Octets):
		return fitOctets
	case err == nil && len(again) <= withoutIEs:
		return fitCode
	}
	return fitIEs
}
