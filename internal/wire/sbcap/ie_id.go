package sbcap

import "github.com/pwsim/pwsim/internal/wire/ap"

// The ids of the IEs (TS 29.168 4.4.7).
const (
	idCause              ap.IEID = 1
	idDiagnostics        ap.IEID = 2
	idDCS                ap.IEID = 3
	idMessageID          ap.IEID = 5
	idBroadcasts         ap.IEID = 7
	idPeriod             ap.IEID = 10
	idSerial             ap.IEID = 11
	idTAIs               ap.IEID = 14
	idArea               ap.IEID = 15
	idContent            ap.IEID = 16
	idSecurity           ap.IEID = 17
	idWarningType        ap.IEID = 18
	idOMCID              ap.IEID = 19
	idConcurrent         ap.IEID = 20
	idExtendedPeriod     ap.IEID = 21
	idUnknownTAIs        ap.IEID = 22
	idScheduled          ap.IEID = 23
	idSendIndication     ap.IEID = 24
	idCancelled          ap.IEID = 25
	idSendStopIndication ap.IEID = 26
	idStopAll            ap.IEID = 27
	idENB                ap.IEID = 28
	idEmpty              ap.IEID = 29
	idRestartedCells     ap.IEID = 30
	idRestartedTAIs      ap.IEID = 31
	idRestartedAreas     ap.IEID = 32
	idFailedCells        ap.IEID = 33
	idTAIs5GS            ap.IEID = 34
	idArea5GS            ap.IEID = 35
	idNode5GS            ap.IEID = 36
	idGNB                ap.IEID = 37
	idRATSelector        ap.IEID = 38
	idUnknownTAIs5GS     ap.IEID = 39
	idScheduled5GS       ap.IEID = 40
	idCancelled5GS       ap.IEID = 41
	idEmpty5GS           ap.IEID = 42
	idRestartedNRCells   ap.IEID = 43
	idFailedNRCells      ap.IEID = 44
	idRestartedTAIs5GS   ap.IEID = 45
	idCoordinates        ap.IEID = 46
	idTestFlag           ap.IEID = 47
)

var ieNames = map[ap.IEID]string{
	idCause:              "Cause",
	idDiagnostics:        "Criticality Diagnostics",
	idDCS:                "Data Coding Scheme",
	idMessageID:          "Message Identifier",
	idBroadcasts:         "Number of Broadcasts Requested",
	idPeriod:             "Repetition Period",
	idSerial:             "Serial Number",
	idTAIs:               "List of TAIs",
	idArea:               "Warning Area List",
	idContent:            "Warning Message Contents",
	idSecurity:           "Warning Security Information",
	idWarningType:        "Warning Type",
	idOMCID:              "OMC ID",
	idConcurrent:         "Concurrent Warning Message Indicator",
	idExtendedPeriod:     "Extended Repetition Period",
	idUnknownTAIs:        "Unknown Tracking Area List",
	idScheduled:          "Broadcast Scheduled Area List",
	idSendIndication:     "Send Write-Replace-Warning-Indication",
	idCancelled:          "Broadcast Cancelled Area List",
	idSendStopIndication: "Send Stop Warning Indication",
	idStopAll:            "Stop-All Indicator",
	idENB:                "Global eNB ID",
	idEmpty:              "Broadcast Empty Area List",
	idRestartedCells:     "Restarted Cell List",
	idRestartedTAIs:      "List of TAIs for Restart",
	idRestartedAreas:     "List of EAIs for Restart",
	idFailedCells:        "Failed Cell List",
	idTAIs5GS:            "List of 5GS TAIs",
	idArea5GS:            "Warning Area List 5GS",
	idNode5GS:            "Global RAN Node ID",
	idGNB:                "Global gNB ID",
	idRATSelector:        "RAT Selector 5GS",
	idUnknownTAIs5GS:     "Unknown 5GS Tracking Area List",
	idScheduled5GS:       "Broadcast Scheduled Area List 5GS",
	idCancelled5GS:       "Broadcast Cancelled Area List 5GS",
	idEmpty5GS:           "Broadcast Empty Area List 5GS",
	idRestartedNRCells:   "Restarted Cell List NR",
	idFailedNRCells:      "Failed Cell List NR",
	idRestartedTAIs5GS:   "List of 5GS TAIs for Restart",
	idCoordinates:        "Warning Area Coordinates",
	idTestFlag:           "Test Flag 5GS",
}
