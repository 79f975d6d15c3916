// Package ngap is the NG Application Protocol (TS 38.413), as far as warnings and
// the link between a node and an AMF need it.
//
// free5gc/ngap serves some management IEs that only NGAP has. The rest is done
// here and in package ap, which S1AP shares, because v1.2.0 of the library
//   - refuses lists of 16384 items or more, and is slow on shorter ones,
//   - reads every ng-eNB id as a long macro id,
//   - fails on an unknown nested extension whatever its criticality, and does
//     not skip the additions of an extended SEQUENCE,
//   - does not check the order of IEs or report those marked "notify".
package ngap

import (
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Protocol is NGAP. Its port and PPID are those of TS 38.412 clause 7.
var Protocol = &ap.Protocol{
	Name: "NGAP", Port: 38412, PPID: 60,
	Words: ap.Words{
		Node: "RAN node", Core: "AMF", Setup: "NG Setup", Reset: "NG Reset", Cancel: "PWS Cancel",
		NodeUpdate: "RAN Configuration Update", CoreUpdate: "AMF Configuration Update",
	},
	MessageID: idMessageID, Serial: idSerial, IENames: ieNames, NameOther: nameOther,
	Messages: []ap.Definition{
		ap.Define(ap.Initiating, 51, ap.Reject, warningIEs.Request),
		ap.Define(ap.Successful, 51, ap.Reject, warningIEs.Response),
		ap.Define(ap.Initiating, 32, ap.Reject, warningIEs.Cancel),
		ap.Define(ap.Successful, 32, ap.Reject, warningIEs.CancelResponse),
		ap.Define(ap.Initiating, 34, ap.Ignore, warningIEs.Restart),
		ap.Define(ap.Initiating, 33, ap.Ignore, warningIEs.Failure),
		ap.Define(ap.Initiating, 21, ap.Reject, setupRequestIEs),
		ap.Define(ap.Successful, 21, ap.Reject, setupResponseIEs),
		ap.Define(ap.Unsuccessful, 21, ap.Reject, managementIEs.SetupFailure),
		ap.Define(ap.Initiating, 35, ap.Reject, ranConfigUpdateIEs),
		ap.Define(ap.Successful, 35, ap.Reject, managementIEs.RANConfigAck),
		ap.Define(ap.Unsuccessful, 35, ap.Reject, managementIEs.RANConfigFailure),
		ap.Define(ap.Initiating, 0, ap.Reject, amfConfigUpdateIEs),
		ap.Define(ap.Successful, 0, ap.Reject, amfConfigAckIEs),
		ap.Define(ap.Unsuccessful, 0, ap.Reject, managementIEs.AMFConfigFailure),
		ap.Define(ap.Initiating, 20, ap.Reject, managementIEs.Reset),
		ap.Define(ap.Successful, 20, ap.Reject, managementIEs.ResetAck),
		ap.Define(ap.Initiating, 9, ap.Ignore, managementIEs.ErrorIndication),
		ap.Define(ap.Initiating, 1, ap.Ignore, amfStatusIndicationIEs),
		ap.Define(ap.Initiating, 22, ap.Ignore, overloadStartIEs),
		ap.Define(ap.Initiating, 23, ap.Reject, overloadStopIEs),
	},
}

// Encode is Protocol.Encode. It and the next four serve code that only ever
// meets NGAP, such as the two ends of Namf.
func Encode(m ap.Message) ([]byte, error) { return Protocol.Encode(m) }

// Decode is Protocol.Decode.
func Decode(pdu []byte) (ap.Message, error) { return Protocol.Decode(pdu) }

// Receive is Protocol.Receive.
func Receive(pdu []byte) ap.Received { return Protocol.Receive(pdu) }

// TypeOf is Protocol.TypeOf.
func TypeOf(pdu []byte) ap.Type { return Protocol.TypeOf(pdu) }

// PeekKey is Protocol.PeekKey.
func PeekKey(pdu []byte) (dedupe.Key, bool) { return Protocol.PeekKey(pdu) }
