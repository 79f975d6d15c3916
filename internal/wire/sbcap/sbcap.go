// Package sbcap is the SBc Application Part (TS 29.168), between a CBC and an MME
// or a PWS-IWF.
//
// A faulty request is refused as clause 4.5 demands. Any other message is accepted
// with its IEs in any order, because a real MME varies it.
package sbcap

import (
	"fmt"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Protocol is SBc-AP. Its port and PPID are those of TS 29.168 clause 4.1.
var Protocol = &ap.Protocol{
	Name: "SBc-AP", Port: 29168, PPID: 24,
	Words:     ap.Words{Node: "CBC", Core: "MME", Cancel: "Stop Warning"},
	MessageID: idMessageID, Serial: idSerial, IENames: ieNames,
	NameOther: func(ap.Header) string { return "" },
	Messages: []ap.Definition{
		named("Write-Replace-Warning-Request", ap.Define(ap.Initiating, 0, ap.Reject, requestIEs)),
		named("Write-Replace-Warning-Response", ap.Define(ap.Successful, 0, ap.Reject, responseIEs)),
		named("Write-Replace-Warning-Indication", ap.Define(ap.Initiating, 3, ap.Ignore, indicationIEs)),
		named("Stop-Warning-Request", ap.Define(ap.Initiating, 1, ap.Reject, stopIEs)),
		named("Stop-Warning-Response", ap.Define(ap.Successful, 1, ap.Reject, stopResponseIEs)),
		named("Stop-Warning-Indication", ap.Define(ap.Initiating, 4, ap.Ignore, stopIndicationIEs)),
		named("PWS-Restart-Indication", ap.Define(ap.Initiating, 5, ap.Ignore, restartIEs)),
		named("PWS-Failure-Indication", ap.Define(ap.Initiating, 6, ap.Ignore, failureIEs)),
		named("Error-Indication", ap.Define(ap.Initiating, 2, ap.Ignore, errorIndicationIEs)),
	},
}

// restate refers to Protocol, and so cannot stand in its initialiser.
func init() { Protocol.Restate = restate }

// named gives a definition its name, and what SBc-AP's messages have in common.
func named(name string, d ap.Definition) ap.Definition {
	d.Extensions = d.Type != ap.TypeErrorIndication
	d.AnyOrder = !d.Type.IsRequest()
	d.Keyed = d.Keyed || d.Type == TypeIndication || d.Type == TypeStopIndication
	return d.Named(name)
}

// Encode is Protocol.Encode.
func Encode(m ap.Message) ([]byte, error) { return Protocol.Encode(m) }

// Received is a PDU as judged by TS 29.168 clause 4.5. Its Message and Reply are
// messages of this package.
type Received struct {
	ap.Received
	// Key names the warning if Keyed is set, even in a message that is faulty.
	Key   dedupe.Key
	Keyed bool
}

// Receive decodes a PDU from a peer and works out what its faults demand. If a
// message that pwsim knows cannot be used, Err is a finding that blames the peer.
// Byte slices in the result may alias pdu.
func Receive(pdu []byte) Received {
	got := Received{Received: Protocol.Receive(pdu)}
	got.Key, got.Keyed = Protocol.PeekKey(pdu)
	if got.Message == nil && got.Type != ap.TypeOther {
		got.Err = &finding.Error{Kind: finding.NonStandard, Text: fmt.Sprintf("the peer sent a faulty message: %v", got.Err)}
	}
	return got
}

// restate refuses a faulty request in its response, unless the PDU or its key
// cannot be read (TS 29.168 4.5.3).
func restate(reply *ap.ErrorIndication, refused []byte) ap.Message {
	cause, t := causeFor(*reply.Cause), Protocol.TypeOf(refused)
	key, keyed := Protocol.PeekKey(refused)
	if !t.IsRequest() || !keyed || cause == CauseTransferSyntax {
		return &ErrorIndication{Cause: &cause, Diagnostics: reply.Diagnostics}
	}
	outcome := Outcome{Key: key, Cause: cause}
	if ies := reply.Diagnostics.IEs; len(ies) > 0 {
		outcome.Diagnostics = &ap.Diagnostics{IEs: ies}
	}
	return outcome.Answer(t)
}
