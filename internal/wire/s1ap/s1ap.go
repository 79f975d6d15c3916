// Package s1ap is the S1 Application Protocol (TS 36.413), as far as warnings and
// the link between an eNB and an MME need it. It carries the same messages as
// NGAP, with Kill for Cancel and MME for AMF. What only 5G has is left out of
// them: slices, TNL associations, and a node's id in an update.
package s1ap

import "github.com/pwsim/pwsim/internal/wire/ap"

// Protocol is S1AP. Its port and PPID are those of TS 36.412 clause 7.
var Protocol = &ap.Protocol{
	Name: "S1AP", Port: 36412, PPID: 18,
	Words: ap.Words{
		Node: "eNB", Core: "MME", Setup: "S1 Setup", Reset: "Reset", Cancel: "Kill",
		NodeUpdate: "eNB Configuration Update", CoreUpdate: "MME Configuration Update",
	},
	MessageID: idMessageID, Serial: idSerial, IENames: ieNames, NameOther: nameOther,
	Messages: []ap.Definition{
		ap.Define(ap.Initiating, 36, ap.Reject, warningIEs.Request),
		ap.Define(ap.Successful, 36, ap.Reject, warningIEs.Response),
		ap.Define(ap.Initiating, 43, ap.Reject, warningIEs.Cancel).Named("KillRequest"),
		ap.Define(ap.Successful, 43, ap.Reject, warningIEs.CancelResponse).Named("KillResponse"),
		ap.Define(ap.Initiating, 49, ap.Ignore, warningIEs.Restart),
		ap.Define(ap.Initiating, 51, ap.Ignore, warningIEs.Failure),
		ap.Define(ap.Initiating, 17, ap.Reject, setupRequestIEs).Named("S1SetupRequest"),
		ap.Define(ap.Successful, 17, ap.Reject, setupResponseIEs).Named("S1SetupResponse"),
		ap.Define(ap.Unsuccessful, 17, ap.Reject, managementIEs.SetupFailure).Named("S1SetupFailure"),
		ap.Define(ap.Initiating, 29, ap.Reject, enbConfigUpdateIEs).Named("ENBConfigurationUpdate"),
		ap.Define(ap.Successful, 29, ap.Reject, managementIEs.RANConfigAck).Named("ENBConfigurationUpdateAcknowledge"),
		ap.Define(ap.Unsuccessful, 29, ap.Reject, managementIEs.RANConfigFailure).Named("ENBConfigurationUpdateFailure"),
		ap.Define(ap.Initiating, 30, ap.Reject, mmeConfigUpdateIEs).Named("MMEConfigurationUpdate"),
		ap.Define(ap.Successful, 30, ap.Reject, mmeConfigAckIEs).Named("MMEConfigurationUpdateAcknowledge"),
		ap.Define(ap.Unsuccessful, 30, ap.Reject, managementIEs.AMFConfigFailure).Named("MMEConfigurationUpdateFailure"),
		ap.Define(ap.Initiating, 14, ap.Reject, managementIEs.Reset).Named("Reset"),
		ap.Define(ap.Successful, 14, ap.Reject, managementIEs.ResetAck).Named("ResetAcknowledge"),
		ap.Define(ap.Initiating, 15, ap.Ignore, managementIEs.ErrorIndication),
		ap.Define(ap.Initiating, 34, ap.Ignore, overloadStartIEs),
		ap.Define(ap.Initiating, 35, ap.Reject, overloadStopIEs),
	},
}
