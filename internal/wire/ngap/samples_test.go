package ngap_test

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
)

// sample is a message and, by NGAP field, the values that Wireshark must show for it.
type sample struct {
	message ap.Message
	shows   map[string]string
}

// samples has every type of message, with every field set in at least one.
func samples() []sample {
	type shows = map[string]string
	sliced := []ap.PLMNSlices{
		{PLMN: testPLMN, Slices: []cells.Slice{{SST: 1}, {SST: 2, HasSD: true, SD: 0xabcdef}, {SST: 255}}},
		{PLMN: cells.PLMN{0x13, 0x40, 0x01}, Slices: []cells.Slice{{SST: 3, HasSD: true}}},
	}
	tas := []ap.SupportedTA{{TAC: 7, PLMNs: sliced[:1]}, {TAC: cells.MaxTAC, PLMNs: sliced[1:]}}
	guamis := []ap.GUAMI{{PLMN: testPLMN, Region: 0xca, Set: 0x3ff, Pointer: 1}, {PLMN: testPLMN, Region: 1, Set: 1, Pointer: 63}}
	noted := &ap.Diagnostics{IEs: []ap.IEDiagnostic{{ID: 9999, Criticality: ap.Notify}, {ID: 87, Missing: true}}}
	ngENB := func(bits uint8) cells.NodeID {
		return cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: bits, ID: 5}
	}
	// 127.0.0.2, and 127.0.0.3 with port 38412.
	addresses := []ap.TNLAddress{{0x07, 0xc0, 127, 0, 0, 2}, {0x80, 0, 169, 0, 8, 0x07, 0xc0, 127, 0, 0, 3, 0x96, 0x0c}}
	ues := []ap.UEConnection{{AMFID: new(int64(1<<40 - 1)), RANID: new(int64(0))}, {}, {RANID: new(int64(1<<32 - 1))}, {AMFID: new(int64(256))}}
	ueIDs := shows{"AMF_UE_NGAP_ID": "1099511627775,256", "RAN_UE_NGAP_ID": "0,4294967295"}
	return []sample{
		{&warning.Request{
			Key: cmasKey, Area: cells.Area{Form: cells.ByCell, Cells: []cells.CGI{nr(1<<36 - 1), nr(2)}},
			Period: warning.MaxPeriod, Broadcasts: 65535, WarningType: new(uint16(0x0180)), DCS: new(uint8(0x0f)),
			Content:    append(append([]byte("\x01\xd4\xe2\x94\x0a"), make([]byte, 78)...), 4),
			Concurrent: true, Coordinates: []byte{0x10, 0x0c, 0x1e},
		}, shows{
			"MessageIdentifier": "4370", "SerialNumber": "3000", "NRCellIdentity": "0x0000000fffffffff,0x0000000000000002",
			"RepetitionPeriod": "131071", "NumberOfBroadcastsRequested": "65535", "WarningType": "0180", "DataCodingScheme": "0f",
			"WarningMessageContents.decoded_page": "TEST", "ConcurrentWarningMessageInd": "0", "WarningAreaCoordinates": "100c1e",
		}},
		{&warning.Response{Key: cmasKey, Diagnostics: noted, Completed: cells.Report{Form: cells.ByTAI, Groups: []cells.Group{
			{TAI: tai(2), Cells: []cells.Reported{{CGI: eutra(1)}, {CGI: eutra(2)}}}, {TAI: tai(1), Cells: []cells.Reported{{CGI: eutra(3)}}},
		}}}, shows{"tAC": "2,1", "EUTRACellIdentity": "0x00000001,0x00000002,0x00000003", "iE_ID": "9999,87", "iECriticality": "2,0", "typeOfError": "0,1"}},
		{&warning.Response{Key: cmasKey, Completed: cells.Report{Form: cells.Unknown}}, shows{"BroadcastCompletedAreaList": "6"}},
		{&warning.Cancel{Key: cmasKey, All: true, Area: cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{100, 0xffffff}}},
			shows{"EmergencyAreaID": "000064,ffffff", "CancelAllWarningMessages": "0"}},
		{&warning.Cancel{Key: cmasKey, Area: cells.Area{Form: cells.Unknown}}, shows{"WarningAreaList": "4"}},
		{&warning.CancelResponse{Key: cmasKey, Diagnostics: noted, Cancelled: cells.Report{Form: cells.ByEmergencyArea, Groups: []cells.Group{
			{EmergencyArea: 1, Cells: []cells.Reported{{CGI: nr(1), Broadcasts: 65535}}}, {EmergencyArea: 2, Cells: []cells.Reported{{CGI: nr(2), Broadcasts: 7}}},
		}}}, shows{"emergencyAreaID": "000001,000002", "numberOfBroadcasts": "65535,7"}},
		{&warning.Restart{Cells: series(2, eutra), Node: ngENB(18), TAIs: []cells.TAI{tai(9)}, EmergencyAreas: []cells.EmergencyAreaID{3}},
			shows{"shortMacroNgENB_ID": "000140", "tAC": "9", "EmergencyAreaID": "000003"}},
		{&warning.Failure{Cells: series(1, eutra), Node: ngENB(21)}, shows{"longMacroNgENB_ID": "000028"}},
		{&ap.SetupRequest{Node: cells.NodeID{PLMN: testPLMN, Bits: 32, ID: 0xfffffffe}, Name: "Hafen Sud", TAs: tas, PagingDRX: 256},
			shows{"gNB_ID": "fffffffe", "RANNodeName": "Hafen Sud", "tAC": "7,16777215", "sST": "01,02,ff,03", "sD": "abcdef,000000", "PagingDRX": "3"}},
		{&ap.SetupResponse{Name: "a", GUAMIs: guamis, Capacity: 200, PLMNs: sliced, Diagnostics: noted},
			shows{"AMFName": "a", "aMFRegionID": "ca,01", "aMFSetID": "ffc0,0040", "aMFPointer": "04,fc", "RelativeAMFCapacity": "200", "sST": "01,02,ff,03"}},
		{&ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseSliceNotSupported, TimeToWait: time.Minute, Diagnostics: noted}},
			shows{"radioNetwork": "39", "TimeToWait": "5", "iE_ID": "9999,87"}},
		{&ap.RANConfigUpdate{Name: "ab", TAs: oneTA, PagingDRX: 32, Node: new(ngENB(20))},
			shows{"RANNodeName": "ab", "PagingDRX": "0", "macroNgENB_ID": "000050"}},
		{&ap.RANConfigAck{Diagnostics: noted}, shows{"iE_ID": "9999,87"}},
		{&ap.RANConfigFailure{Refusal: ap.Refusal{Cause: ap.Cause{Group: ap.GroupRadioNetwork, Value: 49}, TimeToWait: time.Second}},
			shows{"radioNetwork": "49", "TimeToWait": "0"}},
		{&ap.AMFConfigUpdate{Name: "amf-2", GUAMIs: guamis, Capacity: new(uint8(0)), PLMNs: sliced, AddTNL: addresses},
			shows{"AMFName": "amf-2", "RelativeAMFCapacity": "0", "TransportLayerAddressIPv4": "127.0.0.2,127.0.0.3", "portNumber": "38412"}},
		{&ap.AMFConfigAck{FailedTNL: addresses, Diagnostics: noted}, shows{"TransportLayerAddressIPv4": "127.0.0.2,127.0.0.3", "transport": "0,0"}},
		{&ap.AMFConfigFailure{Refusal: ap.Refusal{Cause: ap.Cause{Group: ap.GroupNAS, Value: 4}}}, shows{"nas": "4"}},
		{&ap.Reset{Cause: ap.CauseOMIntervention, Connections: ues}, ueIDs},
		{&ap.ResetAck{Connections: ues, Diagnostics: noted}, ueIDs},
		{&ap.ErrorIndication{Cause: new(ap.CauseRejectSyntax), Diagnostics: about(51, ap.Successful, ap.Notify, noted.IEs...)},
			shows{"protocol": "1", "procedureCode": "9,51", "triggeringMessage": "1", "procedureCriticality": "2", "typeOfError": "0,1"}},
		{&ap.AMFStatusIndication{Unavailable: guamis}, shows{"aMFRegionID": "ca,01", "aMFPointer": "04,fc"}},
		{&ap.OverloadStart{}, shows{"procedureCode": "22", "criticality": "1"}},
		{&ap.OverloadStop{}, shows{"procedureCode": "23", "criticality": "0"}},
	}
}

func TestEveryTypeSurvives(t *testing.T) {
	seen := map[ap.Type]bool{ap.TypeOther: true}
	for _, s := range samples() {
		typ := s.message.Type()
		seen[typ] = true
		t.Run(typ.String(), func(t *testing.T) {
			pdu := encode(t, s.message)
			if diff := cmp.Diff(s.message, survives(t, pdu, pdu)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if ngap.Protocol.ProcedureCode(typ) != int(pdu[1]) {
				t.Errorf("ProcedureCode is %d, but %d was sent", ngap.Protocol.ProcedureCode(typ), pdu[1])
			}
			// The library reads none of the extensions that stand for cells.Unknown.
			if _, unknown := s.shows["WarningAreaList"]; !unknown && s.shows["BroadcastCompletedAreaList"] == "" {
				if err := ngaptest.LibraryParse(pdu); err != nil {
					t.Errorf("the library cannot read it: %v", err)
				}
			}
		})
	}
	for _, typ := range ngap.Protocol.Types() {
		if !seen[typ] {
			t.Errorf("no sample of %s", typ)
		}
	}
}
