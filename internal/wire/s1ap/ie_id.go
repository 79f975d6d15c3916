package s1ap

import "github.com/pwsim/pwsim/internal/wire/ap"

// The ids of the IEs (TS 36.413 9.3.6).
const (
	idMMEUEID          ap.IEID = 0
	idCause            ap.IEID = 2
	idENBUEID          ap.IEID = 8
	idDiagnostics      ap.IEID = 58
	idNode             ap.IEID = 59
	idNodeName         ap.IEID = 60
	idMMEName          ap.IEID = 61
	idTAs              ap.IEID = 64
	idTimeToWait       ap.IEID = 65
	idCapacity         ap.IEID = 87
	idConnection       ap.IEID = 91
	idResetType        ap.IEID = 92
	idConnections      ap.IEID = 93
	idTMSI             ap.IEID = 96
	idOverloadResponse ap.IEID = 101
	idServedGUMMEIs    ap.IEID = 105
	idMessageID        ap.IEID = 111
	idSerial           ap.IEID = 112
	idArea             ap.IEID = 113
	idPeriod           ap.IEID = 114
	idBroadcasts       ap.IEID = 115
	idWarningType      ap.IEID = 116
	idSecurity         ap.IEID = 117
	idDCS              ap.IEID = 118
	idContent          ap.IEID = 119
	idCompleted        ap.IEID = 120
	idCSGs             ap.IEID = 128
	idPagingDRX        ap.IEID = 137
	idCancelled        ap.IEID = 141
	idConcurrent       ap.IEID = 142
	idExtendedPeriod   ap.IEID = 144
	idGUMMEIs          ap.IEID = 154
	idLoadReduction    ap.IEID = 161
	idRelaySupport     ap.IEID = 163
	idGUMMEIType       ap.IEID = 170
	idRestartedCells   ap.IEID = 182
	idRestartedTAIs    ap.IEID = 188
	idRestartedAreas   ap.IEID = 190
	idKillAll          ap.IEID = 191
	idFailedCells      ap.IEID = 222
	idUERetention      ap.IEID = 228
	idRATType          ap.IEID = 232
	idNBIoTPagingDRX   ap.IEID = 234
	idServedDCNs       ap.IEID = 247
	idCoordinates      ap.IEID = 286
	idEnGNBs           ap.IEID = 291
	idAddEnGNBs        ap.IEID = 292
	idRemoveEnGNBs     ap.IEID = 293
	idIAB              ap.IEID = 303
)

var ieNames = map[ap.IEID]string{
	idMMEUEID:          "MME UE S1AP ID",
	idCause:            "Cause",
	idENBUEID:          "eNB UE S1AP ID",
	idDiagnostics:      "Criticality Diagnostics",
	idNode:             "Global eNB ID",
	idNodeName:         "eNB Name",
	idMMEName:          "MME Name",
	idTAs:              "Supported TAs",
	idTimeToWait:       "Time to Wait",
	idCapacity:         "Relative MME Capacity",
	idConnection:       "UE-associated Logical S1-connection Item",
	idResetType:        "Reset Type",
	idConnections:      "UE-associated Logical S1-connection List",
	idTMSI:             "S-TMSI",
	idOverloadResponse: "Overload Response",
	idServedGUMMEIs:    "Served GUMMEIs",
	idMessageID:        "Message Identifier",
	idSerial:           "Serial Number",
	idArea:             "Warning Area List",
	idPeriod:           "Repetition Period",
	idBroadcasts:       "Number of Broadcasts Requested",
	idWarningType:      "Warning Type",
	idSecurity:         "Warning Security Information",
	idDCS:              "Data Coding Scheme",
	idContent:          "Warning Message Contents",
	idCompleted:        "Broadcast Completed Area List",
	idCSGs:             "CSG Id List",
	idPagingDRX:        "Default Paging DRX",
	idCancelled:        "Broadcast Cancelled Area List",
	idConcurrent:       "Concurrent Warning Message Indicator",
	idExtendedPeriod:   "Extended Repetition Period",
	idGUMMEIs:          "GUMMEI List",
	idLoadReduction:    "Traffic Load Reduction Indication",
	idRelaySupport:     "MME Relay Support Indicator",
	idGUMMEIType:       "GUMMEI Type",
	idRestartedCells:   "E-CGI List for Restart",
	idRestartedTAIs:    "TAI List for Restart",
	idRestartedAreas:   "Emergency Area ID List for Restart",
	idKillAll:          "Kill-all Warning Messages Indicator",
	idFailedCells:      "PWS Failed E-CGI List",
	idUERetention:      "UE Retention Information",
	idRATType:          "RAT Type",
	idNBIoTPagingDRX:   "NB-IoT Default Paging DRX",
	idServedDCNs:       "Served DCNs",
	idCoordinates:      "Warning Area Coordinates",
	idEnGNBs:           "Connected en-gNB List",
	idAddEnGNBs:        "Connected en-gNB To Be Added List",
	idRemoveEnGNBs:     "Connected en-gNB To Be Removed List",
	idIAB:              "IAB Supported",
}
