package s1ap_test

import (
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

// samples has every message, with what Wireshark must show of it. Wireshark has
// two fields of one name for each UE id.
func samples() (all []aptest.Sample) {
	add := func(m ap.Message, pairs ...string) {
		shows := map[string]string{}
		for i := 0; i < len(pairs); i += 2 {
			shows[pairs[i]] = pairs[i+1]
		}
		all = append(all, aptest.Sample{Message: m, Shows: shows})
	}
	byTAI := cells.Report{Form: cells.ByTAI, Groups: []cells.Group{{TAI: tai, Cells: []cells.Reported{{CGI: cell, Broadcasts: 9}}}}}
	connections := []ap.UEConnection{{AMFID: new(int64(1<<32 - 1)), RANID: new(int64(1<<24 - 1))}, {RANID: new(int64(7))}}
	diagnostics := &ap.Diagnostics{IEs: []ap.IEDiagnostic{{ID: 9999, Criticality: ap.Notify}}}
	twoTAs := append([]ap.SupportedTA{{TAC: 0xfffd, PLMNs: []ap.PLMNSlices{{PLMN: plmn}, {PLMN: plmn}}}}, oneTA...)

	add(&warning.Request{Key: key, Period: 5000, Broadcasts: 3, Concurrent: true}, "RepetitionPeriod", "4095", "ExtendedRepetitionPeriod", "5000")
	add(&warning.Response{Key: key, Completed: byTAI}, "tAC", "1")
	add(&warning.Cancel{Key: key, All: true}, "KillAllWarningMessages", "0")
	add(&warning.CancelResponse{Key: key, Cancelled: byTAI}, "numberOfBroadcasts", "9")
	add(&warning.Restart{Cells: []cells.CGI{cell}, Node: enb(18, 1), TAIs: []cells.TAI{tai}, EmergencyAreas: []cells.EmergencyAreaID{100}}, "short_macroENB_ID", "000040")
	add(&warning.Failure{Cells: []cells.CGI{cell}, Node: enb(21, 1)}, "long_macroENB_ID", "000008")
	add(&ap.SetupRequest{Node: enb(28, 1), Name: "harbour", TAs: twoTAs, PagingDRX: 256}, "ENBname", "harbour", "tAC", "65533,1", "PagingDRX", "3")
	add(&ap.SetupResponse{GUAMIs: []ap.GUAMI{{PLMN: plmn, Region: 1, Set: 0x205, Pointer: 3}}, Capacity: 9}, "MME_Group_ID", "385", "MME_Code", "67")
	add(&ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN, TimeToWait: time.Minute}}, "misc", "5", "TimeToWait", "5")
	add(&ap.RANConfigUpdate{Name: "quay", TAs: oneTA, PagingDRX: 32}, "ENBname", "quay")
	add(&ap.RANConfigAck{Diagnostics: diagnostics}, "iE_ID", "9999")
	add(&ap.RANConfigFailure{Refusal: ap.Refusal{Cause: ap.CauseUnspecified}}, "misc", "4")
	add(&ap.AMFConfigUpdate{Name: "mme", Capacity: new(uint8(7))}, "MMEname", "mme", "RelativeMMECapacity", "7")
	add(&ap.AMFConfigAck{})
	add(&ap.AMFConfigFailure{Refusal: ap.Refusal{Cause: ap.Cause{Group: ap.GroupS1NAS, Value: 4}}}, "nas", "4")
	add(&ap.Reset{Cause: ap.Cause{Group: ap.GroupS1RadioNetwork, Value: 37}, Connections: connections}, "radioNetwork", "37", "MME_UE_S1AP_ID", "4294967295,4294967295")
	add(&ap.ResetAck{Connections: connections}, "ENB_UE_S1AP_ID", "16777215,16777215,7,7")
	add(&ap.ErrorIndication{Cause: &ap.CauseSemantic}, "protocol", "4")
	add(&ap.OverloadStart{}, "overloadAction", "0")
	add(&ap.OverloadStop{})
	return all
}

func TestEveryMessageSurvives(t *testing.T) {
	all := samples()
	for i, d := range s1.Messages {
		if all[i].Message.Type() != d.Type {
			t.Fatalf("%s has no sample", d.Name)
		}
		aptest.Survives(t, s1, aptest.Vector{Name: d.Name, PDU: aptest.Encode(t, s1, all[i].Message)})
	}
}
