package sbcap_test

import (
	"slices"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// samples has every message, with what Wireshark must show of it. Wireshark 4.0
// knows neither the Test Flag nor an Empty list in a Write-Replace indication.
func samples() []aptest.Sample {
	type shows = map[string]string
	nrCells := slices.Repeat([]cells.Reported{{CGI: nci}}, 130)
	byArea := []cells.Group{{EmergencyArea: 100, Cells: []cells.Reported{{CGI: eci, Broadcasts: 9}}}}
	return []aptest.Sample{
		{Message: &sbcap.Request{
			Envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais, Node: &enb}, OMCID: []byte("omc")},
			Warning:  warning.Request{Key: key, Period: 5000},
		}, Shows: shows{"Repetition_Period": "4095", "Extended_Repetition_Period": "5000", "macroENB_ID": "000010", "Omc_Id": "6f6d63"}},
		{Message: &sbcap.Request{Envelope: sbcap.Envelope{FiveGS: sbcap.Scope{Node: &ngENB}}, Warning: warning.Request{Key: key}},
			Shows: shows{"short_macroENB_ID": "000040"}},
		{Message: &sbcap.Response{Outcome: sbcap.Outcome{Key: key, UnknownTAIs: tais, UnknownTAIs5GS: tais}}, Shows: shows{"Cause": "0", "id": "5,11,1,22,39"}},
		{Message: &sbcap.Indication{Report: sbcap.Report{Key: key, FiveGS: sbcap.Lists{ByCell: nrCells}}}, Shows: shows{"cellId_Broadcast_List_5GS": "130"}},
		{Message: &sbcap.Stop{Envelope: sbcap.Envelope{NR: true, SendIndication: true}, Cancel: warning.Cancel{Key: key, All: true}}, Shows: shows{"id": "5,11,26,27,38"}},
		{Message: &sbcap.StopResponse{Outcome: sbcap.Outcome{Key: key, Cause: sbcap.CauseNotOperational}}, Shows: shows{"Cause": "10"}},
		{Message: &sbcap.StopIndication{Report: sbcap.Report{
			Key: key, FiveGS: sbcap.Lists{ByEmergencyArea: byArea}, Empty: []cells.NodeID{enb, enb}, Empty5GS: []cells.NodeID{gnb, ngENB},
		}}, Shows: shows{"numberOfBroadcasts": "9", "macroENB_ID": "000010,000010", "short_macroENB_ID": "000040"}},
		{Message: &sbcap.Restart{Restart: warning.Restart{Cells: []cells.CGI{eci}, Node: ngENB, TAIs: tais}},
			Shows: shows{"id": "30,28,31,45", "pLMNidentity": "00f110,00f110,000000,00f110"}},
		{Message: &sbcap.Failure{Failure: warning.Failure{Cells: []cells.CGI{nci}, Node: gnb}},
			Shows: shows{"id": "33,28,44,37", "pLMNidentity": "000000,000000,00f110,00f110"}},
		{Message: &sbcap.ErrorIndication{Diagnostics: &ap.Diagnostics{Trigger: new(warning.Outcome)}}, Shows: shows{"triggeringMessage": "3"}},
	}
}

func TestSamplesComeBack(t *testing.T) {
	for _, s := range samples() {
		aptest.ComesBack(t, sbc, s.Message)
	}
}
