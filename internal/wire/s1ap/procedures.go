package s1ap

import "github.com/pwsim/pwsim/internal/wire/ap"

// procedures names each procedure by its code (TS 36.413 9.3.6).
var procedures = [...]string{
	"HandoverPreparation", "HandoverResourceAllocation", "HandoverNotification", "PathSwitchRequest",
	"HandoverCancel", "E-RABSetup", "E-RABModify", "E-RABRelease", "E-RABReleaseIndication",
	"InitialContextSetup", "Paging", "DownlinkNASTransport", "InitialUEMessage", "UplinkNASTransport", "Reset",
	"ErrorIndication", "NASNonDeliveryIndication", "S1Setup", "UEContextReleaseRequest",
	"DownlinkS1cdma2000tunnelling", "UplinkS1cdma2000tunnelling", "UEContextModification",
	"UECapabilityInfoIndication", "UEContextRelease", "ENBStatusTransfer", "MMEStatusTransfer", "DeactivateTrace",
	"TraceStart", "TraceFailureIndication", "ENBConfigurationUpdate", "MMEConfigurationUpdate",
	"LocationReportingControl", "LocationReportingFailureIndication", "LocationReport", "OverloadStart",
	"OverloadStop", "WriteReplaceWarning", "ENBDirectInformationTransfer", "MMEDirectInformationTransfer",
	"PrivateMessage", "ENBConfigurationTransfer", "MMEConfigurationTransfer", "CellTrafficTrace", "Kill",
	"DownlinkUEAssociatedLPPaTransport", "UplinkUEAssociatedLPPaTransport",
	"DownlinkNonUEAssociatedLPPaTransport", "UplinkNonUEAssociatedLPPaTransport", "UERadioCapabilityMatch",
	"PWSRestartIndication", "E-RABModificationIndication", "PWSFailureIndication", "RerouteNASRequest",
	"UEContextModificationIndication", "ConnectionEstablishmentIndication", "UEContextSuspend", "UEContextResume",
	"NASDeliveryIndication", "RetrieveUEInformation", "UEInformationTransfer", "ENBCPRelocationIndication",
	"MMECPRelocationIndication", "SecondaryRATDataUsageReport", "UERadioCapabilityIDMapping", "HandoverSuccess",
	"ENBEarlyStatusTransfer", "MMEEarlyStatusTransfer", "S1Removal",
}

// nameOther names a message that pwsim does not model by its procedure.
func nameOther(h ap.Header) string {
	switch {
	case int(h.Code) >= len(procedures):
		return ""
	case h.Kind == ap.Initiating:
		return procedures[h.Code]
	}
	return h.Kind.String() + " of " + procedures[h.Code]
}
