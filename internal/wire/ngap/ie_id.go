package ngap

import "fmt"

// ieID is a ProtocolIE-ID (TS 38.413 9.4.7).
type ieID uint16

const (
	idAMFName           ieID = 1
	idOverloadResponse  ieID = 2
	idFailedTNL         ieID = 4
	idSetupTNL          ieID = 5
	idAddTNL            ieID = 6
	idRemoveTNL         ieID = 7
	idUpdateTNL         ieID = 8
	idLoadReduction     ieID = 9
	idAMFUEID           ieID = 10
	idCancelled         ieID = 12
	idCompleted         ieID = 13
	idCancelAll         ieID = 14
	idCause             ieID = 15
	idRestartedCells    ieID = 16
	idConcurrent        ieID = 17
	idDiagnostics       ieID = 19
	idDCS               ieID = 20
	idPagingDRX         ieID = 21
	idRestartedAreas    ieID = 23
	idNode              ieID = 27
	idMessageID         ieID = 35
	idBroadcasts        ieID = 47
	idOverloadSlices    ieID = 49
	idPLMNs             ieID = 80
	idFailedCells       ieID = 81
	idNodeName          ieID = 82
	idRANUEID           ieID = 85
	idCapacity          ieID = 86
	idPeriod            ieID = 87
	idResetType         ieID = 88
	idSerial            ieID = 95
	idServedGUAMIs      ieID = 96
	idTAs               ieID = 102
	idRestartedTAIs     ieID = 104
	idTimeToWait        ieID = 107
	idConnections       ieID = 111
	idUnavailableGUAMIs ieID = 120
	idArea              ieID = 122
	idContent           ieID = 123
	idSecurity          ieID = 124
	idWarningType       ieID = 125
	idCoordinates       ieID = 141
	idRemoveRANTNL      ieID = 167
)

var ieNames = map[ieID]string{
	idAMFName:           "AMF Name",
	idOverloadResponse:  "AMF Overload Response",
	idFailedTNL:         "AMF TNL Association Failed to Setup List",
	idSetupTNL:          "AMF TNL Association Setup List",
	idAddTNL:            "AMF TNL Association to Add List",
	idRemoveTNL:         "AMF TNL Association to Remove List",
	idUpdateTNL:         "AMF TNL Association to Update List",
	idLoadReduction:     "AMF Traffic Load Reduction Indication",
	idAMFUEID:           "AMF UE NGAP ID",
	idCancelled:         "Broadcast Cancelled Area List",
	idCompleted:         "Broadcast Completed Area List",
	idCancelAll:         "Cancel-All Warning Messages Indicator",
	idCause:             "Cause",
	idRestartedCells:    "Cell List for Restart",
	idConcurrent:        "Concurrent Warning Message Indicator",
	idDiagnostics:       "Criticality Diagnostics",
	idDCS:               "Data Coding Scheme",
	idPagingDRX:         "Default Paging DRX",
	idRestartedAreas:    "Emergency Area ID List for Restart",
	idNode:              "Global RAN Node ID",
	idMessageID:         "Message Identifier",
	idBroadcasts:        "Number of Broadcasts Requested",
	idOverloadSlices:    "Overload Start NSSAI List",
	idPLMNs:             "PLMN Support List",
	idFailedCells:       "PWS Failed Cell List",
	idNodeName:          "RAN Node Name",
	idRANUEID:           "RAN UE NGAP ID",
	idCapacity:          "Relative AMF Capacity",
	idPeriod:            "Repetition Period",
	idResetType:         "Reset Type",
	idSerial:            "Serial Number",
	idServedGUAMIs:      "Served GUAMI List",
	idTAs:               "Supported TA List",
	idRestartedTAIs:     "TAI List for Restart",
	idTimeToWait:        "Time to Wait",
	idConnections:       "UE-associated Logical NG-connection List",
	idUnavailableGUAMIs: "Unavailable GUAMI List",
	idArea:              "Warning Area List",
	idContent:           "Warning Message Contents",
	idSecurity:          "Warning Security Information",
	idWarningType:       "Warning Type",
	idCoordinates:       "Warning Area Coordinates",
	idRemoveRANTNL:      "NG-RAN TNL Association to Remove List",
}

func (id ieID) String() string {
	if name, ok := ieNames[id]; ok {
		return name
	}
	return fmt.Sprintf("IE %d", uint16(id))
}
