package ngap_test

import (
	"encoding/binary"
	"reflect"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"
	"github.com/free5gc/ngap/message"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

// toLibrary restates a message in the types of free5gc/ngap, without our codec.
func toLibrary(m warning.Message) message.Message {
	switch m := m.(type) {
	case *warning.Request:
		return libRequest(m)
	case *warning.Response:
		out := &message.WriteReplaceWarningResponse{CriticalityDiagnostics: libDiagnostics(m.Diagnostics)}
		out.MessageIdentifier, out.SerialNumber = libKey(m.Key)
		if len(m.Completed.Groups) > 0 {
			out.BroadcastCompletedAreaList = &ie.BroadcastCompletedAreaList{Choice: libReport(m.Completed, [][3]ie.BroadcastCompletedAreaListAlt{
				cells.NR:    {&ie.CellIDBroadcastNR{}, &ie.TAIBroadcastNR{}, &ie.EmergencyAreaIDBroadcastNR{}},
				cells.EUTRA: {&ie.CellIDBroadcastEUTRA{}, &ie.TAIBroadcastEUTRA{}, &ie.EmergencyAreaIDBroadcastEUTRA{}},
			})}
		}
		return out
	case *warning.Cancel:
		out := &message.PWSCancelRequest{WarningAreaList: libArea(m.Area)}
		out.MessageIdentifier, out.SerialNumber = libKey(m.Key)
		if m.All {
			out.CancelAllWarningMessages = &ie.CancelAllWarningMessages{}
		}
		return out
	case *warning.CancelResponse:
		out := &message.PWSCancelResponse{CriticalityDiagnostics: libDiagnostics(m.Diagnostics)}
		out.MessageIdentifier, out.SerialNumber = libKey(m.Key)
		if len(m.Cancelled.Groups) > 0 {
			out.BroadcastCancelledAreaList = &ie.BroadcastCancelledAreaList{Choice: libReport(m.Cancelled, [][3]ie.BroadcastCancelledAreaListAlt{
				cells.NR:    {&ie.CellIDCancelledNR{}, &ie.TAICancelledNR{}, &ie.EmergencyAreaIDCancelledNR{}},
				cells.EUTRA: {&ie.CellIDCancelledEUTRA{}, &ie.TAICancelledEUTRA{}, &ie.EmergencyAreaIDCancelledEUTRA{}},
			})}
		}
		return out
	case *warning.Restart:
		out := &message.PWSRestartIndication{
			CellIDListForRestart: &ie.CellIDListForRestart{Choice: libNodeCells(m.Cells)},
			GlobalRANNodeID:      libNode(m.Node),
			TAIListForRestart:    &ie.TAIListForRestart{List: convert(m.TAIs, libTAI)},
		}
		if len(m.EmergencyAreas) > 0 {
			out.EmergencyAreaIDListForRestart = &ie.EmergencyAreaIDListForRestart{List: convert(m.EmergencyAreas, libEmergencyArea)}
		}
		return out
	case *warning.Failure:
		return &message.PWSFailureIndication{PWSFailedCellIDList: &ie.PWSFailedCellIDList{Choice: libNodeCells(m.Cells)}, GlobalRANNodeID: libNode(m.Node)}
	}
	return nil
}

func libRequest(m *warning.Request) message.Message {
	out := &message.WriteReplaceWarningRequest{
		WarningAreaList:             libArea(m.Area),
		RepetitionPeriod:            &ie.RepetitionPeriod{Value: int64(m.Period)},
		NumberOfBroadcastsRequested: &ie.NumberOfBroadcastsRequested{Value: int64(m.Broadcasts)},
	}
	out.MessageIdentifier, out.SerialNumber = libKey(m.Key)
	if m.WarningType != nil {
		out.WarningType = &ie.WarningType{Value: bitString(*m.WarningType, 16).Bytes}
	}
	if m.DCS != nil {
		out.DataCodingScheme = &ie.DataCodingScheme{Value: bitString(*m.DCS, 8)}
	}
	if m.Content != nil {
		out.WarningMessageContents = &ie.WarningMessageContents{Value: m.Content}
	}
	if m.Concurrent {
		out.ConcurrentWarningMessageInd = &ie.ConcurrentWarningMessageInd{}
	}
	if m.Coordinates != nil {
		out.WarningAreaCoordinates = &ie.WarningAreaCoordinates{Value: m.Coordinates}
	}
	return out
}

func convert[From, To any](list []From, item func(From) To) []To {
	return series(len(list), func(i uint64) To { return item(list[i]) })
}

func bitString[T ~uint8 | ~uint16 | ~uint32 | ~uint64](v T, width uint64) aper.BitString {
	return aper.BitString{Bytes: binary.BigEndian.AppendUint64(nil, uint64(v)<<(64-width))[:(width+7)/8], BitLength: width}
}

func libKey(k dedupe.Key) (*ie.MessageIdentifier, *ie.SerialNumber) {
	return &ie.MessageIdentifier{Value: bitString(k.MessageID, 16)}, &ie.SerialNumber{Value: bitString(k.Serial, 16)}
}

func libPLMN(p cells.PLMN) *ie.PLMNIdentity { return &ie.PLMNIdentity{Value: p[:]} }

func libNR(c cells.CGI) ie.NRCGI {
	return ie.NRCGI{PLMNIdentity: libPLMN(c.PLMN), NRCellIdentity: &ie.NRCellIdentity{Value: bitString(c.Identity, 36)}}
}

func libEUTRA(c cells.CGI) ie.EUTRACGI {
	return ie.EUTRACGI{PLMNIdentity: libPLMN(c.PLMN), EUTRACellIdentity: &ie.EUTRACellIdentity{Value: bitString(c.Identity, 28)}}
}

func libTAI(t cells.TAI) ie.TAI {
	return ie.TAI{PLMNIdentity: libPLMN(t.PLMN), TAC: &ie.TAC{Value: bitString(t.TAC, 24).Bytes}}
}

func libEmergencyArea(id cells.EmergencyAreaID) ie.EmergencyAreaID {
	return ie.EmergencyAreaID{Value: bitString(id, 24).Bytes}
}

func libArea(a cells.Area) *ie.WarningAreaList {
	switch {
	case a.Form == cells.Everywhere:
		return nil
	case a.Form == cells.ByTAI:
		return &ie.WarningAreaList{Choice: &ie.TAIListForWarning{List: convert(a.TAIs, libTAI)}}
	case a.Form == cells.ByEmergencyArea:
		return &ie.WarningAreaList{Choice: &ie.EmergencyAreaIDList{List: convert(a.EmergencyAreas, libEmergencyArea)}}
	case a.Cells[0].RAT == cells.NR:
		return &ie.WarningAreaList{Choice: &ie.NRCGIListForWarning{List: convert(a.Cells, libNR)}}
	}
	return &ie.WarningAreaList{Choice: &ie.EUTRACGIListForWarning{List: convert(a.Cells, libEUTRA)}}
}

func libNodeCells(list []cells.CGI) interface {
	ie.CellIDListForRestartAlt
	ie.PWSFailedCellIDListAlt
} {
	if list[0].RAT == cells.NR {
		return &ie.NRCGIList{List: convert(list, libNR)}
	}
	return &ie.EUTRACGIList{List: convert(list, libEUTRA)}
}

func libNode(n cells.NodeID) *ie.GlobalRANNodeID {
	id := bitString(n.ID, uint64(n.Bits))
	if n.RAT == cells.NR {
		return &ie.GlobalRANNodeID{Choice: &ie.GlobalGNBID{PLMNIdentity: libPLMN(n.PLMN), GNBID: &ie.GNBID{Choice: &ie.GNBIDForGNBID{Value: id}}}}
	}
	choice := map[uint8]ie.NgENBIDAlt{
		18: &ie.ShortMacroNgENBIDForNgENBID{Value: id}, 20: &ie.MacroNgENBIDForNgENBID{Value: id}, 21: &ie.LongMacroNgENBIDForNgENBID{Value: id},
	}[n.Bits]
	return &ie.GlobalRANNodeID{Choice: &ie.GlobalNgENBID{PLMNIdentity: libPLMN(n.PLMN), NgENBID: &ie.NgENBID{Choice: choice}}}
}

// libReport picks a list by RAT and form, and fills it. The library has twelve
// such lists of nearly one shape, so fillList goes by the types of their fields.
func libReport[Alt any](r cells.Report, lists [][3]Alt) Alt {
	list := lists[r.Groups[0].Cells[0].CGI.RAT][r.Form-cells.ByCell]
	if r.Form == cells.ByCell {
		fillList(reflect.ValueOf(list), nil, r.Groups[0].Cells)
	} else {
		fillList(reflect.ValueOf(list), r.Groups, nil)
	}
	return list
}

// fillList gives a list one item for each group, or else for each cell.
func fillList(list reflect.Value, groups []cells.Group, reported []cells.Reported) {
	items, n := list.Elem().FieldByName("List"), len(groups)+len(reported)
	items.Set(reflect.MakeSlice(items.Type(), n, n))
	for i := range n {
		item := items.Index(i)
		for f := range item.NumField() - 1 { // the last field is iE-Extensions
			field := item.Field(f)
			field.Set(reflect.New(field.Type().Elem()))
			switch v := field.Interface().(type) {
			case *ie.NRCGI:
				*v = libNR(reported[i].CGI)
			case *ie.EUTRACGI:
				*v = libEUTRA(reported[i].CGI)
			case *ie.NumberOfBroadcasts:
				v.Value = int64(reported[i].Broadcasts)
			case *ie.TAI:
				*v = libTAI(groups[i].TAI)
			case *ie.EmergencyAreaID:
				*v = libEmergencyArea(groups[i].EmergencyArea)
			default:
				fillList(field, nil, groups[i].Cells)
			}
		}
	}
}

func libDiagnostics(d *warning.Diagnostics) *ie.CriticalityDiagnostics {
	if d == nil {
		return nil
	}
	out := &ie.CriticalityDiagnostics{}
	if d.ProcedureCode != nil {
		out.ProcedureCode = &ie.ProcedureCode{Value: int64(*d.ProcedureCode)}
	}
	if d.Trigger != nil {
		out.TriggeringMessage = &ie.TriggeringMessage{Value: aper.Enumerated(*d.Trigger)}
	}
	if d.Criticality != nil {
		out.ProcedureCriticality = &ie.Criticality{Value: aper.Enumerated(*d.Criticality)}
	}
	if len(d.IEs) > 0 {
		out.IEsCriticalityDiagnostics = &ie.CriticalityDiagnosticsIEList{List: convert(d.IEs, func(e warning.IEDiagnostic) ie.CriticalityDiagnosticsIEItem {
			kind := ie.TypeOfErrorPresentNotUnderstood
			if e.Missing {
				kind = ie.TypeOfErrorPresentMissing
			}
			return ie.CriticalityDiagnosticsIEItem{
				IECriticality: &ie.Criticality{Value: aper.Enumerated(e.Criticality)}, IEID: &ie.ProtocolIEID{Value: int64(e.ID)}, TypeOfError: &ie.TypeOfError{Value: kind},
			}
		})}
	}
	return out
}
