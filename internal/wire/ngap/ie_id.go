package ngap

import (
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The ids of the IEs (TS 38.413 9.4.7).
const (
	idAMFName            ap.IEID = 1
	idOverloadResponse   ap.IEID = 2
	idFailedTNL          ap.IEID = 4
	idSetupTNL           ap.IEID = 5
	idAddTNL             ap.IEID = 6
	idRemoveTNL          ap.IEID = 7
	idUpdateTNL          ap.IEID = 8
	idLoadReduction      ap.IEID = 9
	idAMFUEID            ap.IEID = 10
	idCancelled          ap.IEID = 12
	idCompleted          ap.IEID = 13
	idCancelAll          ap.IEID = 14
	idCause              ap.IEID = 15
	idRestartedCells     ap.IEID = 16
	idConcurrent         ap.IEID = 17
	idDiagnostics        ap.IEID = 19
	idDCS                ap.IEID = 20
	idPagingDRX          ap.IEID = 21
	idRestartedAreas     ap.IEID = 23
	idTMSI               ap.IEID = 26
	idNode               ap.IEID = 27
	idMessageID          ap.IEID = 35
	idBroadcasts         ap.IEID = 47
	idOverloadSlices     ap.IEID = 49
	idPLMNs              ap.IEID = 80
	idFailedCells        ap.IEID = 81
	idNodeName           ap.IEID = 82
	idRANUEID            ap.IEID = 85
	idCapacity           ap.IEID = 86
	idPeriod             ap.IEID = 87
	idResetType          ap.IEID = 88
	idSerial             ap.IEID = 95
	idServedGUAMIs       ap.IEID = 96
	idTAs                ap.IEID = 102
	idRestartedTAIs      ap.IEID = 104
	idTimeToWait         ap.IEID = 107
	idConnections        ap.IEID = 111
	idUnavailableGUAMIs  ap.IEID = 120
	idArea               ap.IEID = 122
	idContent            ap.IEID = 123
	idSecurity           ap.IEID = 124
	idWarningType        ap.IEID = 125
	idCoordinates        ap.IEID = 141
	idUERetention        ap.IEID = 147
	idRemoveRANTNL       ap.IEID = 167
	idGUAMIType          ap.IEID = 176
	idRATInformation     ap.IEID = 179
	idIAB                ap.IEID = 200
	idNBIoTPagingDRX     ap.IEID = 204
	idNPNSupport         ap.IEID = 258
	idExtendedSlices     ap.IEID = 270
	idExtendedTAISlices  ap.IEID = 271
	idConfiguredTAC      ap.IEID = 272
	idExtendedNodeName   ap.IEID = 273
	idExtendedAMFName    ap.IEID = 274
	idOnboarding         ap.IEID = 325
	idNSAGs              ap.IEID = 353
	idMobileIAB          ap.IEID = 404
	idMBSSupport         ap.IEID = 441
	idExtendedBackupName ap.IEID = 442
	idGUAMIs             ap.IEID = 451
	idAIOTFIdentifier    ap.IEID = 467
	idAIoTSupport        ap.IEID = 475
	idAIOTFName          ap.IEID = 476
	idAdditionalULI      ap.IEID = 483
)

var ieNames = map[ap.IEID]string{
	idAMFName:            "AMF Name",
	idOverloadResponse:   "AMF Overload Response",
	idFailedTNL:          "AMF TNL Association Failed to Setup List",
	idSetupTNL:           "AMF TNL Association Setup List",
	idAddTNL:             "AMF TNL Association to Add List",
	idRemoveTNL:          "AMF TNL Association to Remove List",
	idUpdateTNL:          "AMF TNL Association to Update List",
	idLoadReduction:      "AMF Traffic Load Reduction Indication",
	idAMFUEID:            "AMF UE NGAP ID",
	idCancelled:          "Broadcast Cancelled Area List",
	idCompleted:          "Broadcast Completed Area List",
	idCancelAll:          "Cancel-All Warning Messages Indicator",
	idCause:              "Cause",
	idRestartedCells:     "Cell List for Restart",
	idConcurrent:         "Concurrent Warning Message Indicator",
	idDiagnostics:        "Criticality Diagnostics",
	idDCS:                "Data Coding Scheme",
	idPagingDRX:          "Default Paging DRX",
	idRestartedAreas:     "Emergency Area ID List for Restart",
	idNode:               "Global RAN Node ID",
	idMessageID:          "Message Identifier",
	idBroadcasts:         "Number of Broadcasts Requested",
	idOverloadSlices:     "Overload Start NSSAI List",
	idPLMNs:              "PLMN Support List",
	idFailedCells:        "PWS Failed Cell List",
	idNodeName:           "RAN Node Name",
	idRANUEID:            "RAN UE NGAP ID",
	idCapacity:           "Relative AMF Capacity",
	idPeriod:             "Repetition Period",
	idResetType:          "Reset Type",
	idSerial:             "Serial Number",
	idServedGUAMIs:       "Served GUAMI List",
	idTAs:                "Supported TA List",
	idRestartedTAIs:      "TAI List for Restart",
	idTimeToWait:         "Time to Wait",
	idConnections:        "UE-associated Logical NG-connection List",
	idUnavailableGUAMIs:  "Unavailable GUAMI List",
	idArea:               "Warning Area List",
	idContent:            "Warning Message Contents",
	idSecurity:           "Warning Security Information",
	idWarningType:        "Warning Type",
	idCoordinates:        "Warning Area Coordinates",
	idRemoveRANTNL:       "NG-RAN TNL Association to Remove List",
	idTMSI:               "5G-S-TMSI",
	idUERetention:        "UE Retention Information",
	idGUAMIType:          "GUAMI Type",
	idRATInformation:     "RAT Information",
	idIAB:                "IAB Supported",
	idNBIoTPagingDRX:     "NB-IoT Default Paging DRX",
	idNPNSupport:         "NPN Support",
	idExtendedSlices:     "Extended Slice Support List",
	idExtendedTAISlices:  "Extended TAI Slice Support List",
	idConfiguredTAC:      "Configured TAC Indication",
	idExtendedNodeName:   "Extended RAN Node Name",
	idExtendedAMFName:    "Extended AMF Name",
	idOnboarding:         "Onboarding Support",
	idNSAGs:              "TAI NSAG Support List",
	idMobileIAB:          "Mobile IAB Supported",
	idMBSSupport:         "TAI MBS Support List",
	idExtendedBackupName: "Extended Backup AMF Name",
	idGUAMIs:             "GUAMI List",
	idAIOTFIdentifier:    "AIOTF Identifier",
	idAIoTSupport:        "A-IoT Support",
	idAIOTFName:          "AIOTF Name",
	idAdditionalULI:      "Additional ULI",
}
