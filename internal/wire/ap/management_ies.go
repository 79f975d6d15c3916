package ap

import "time"

var (
	// PagingDRXSyntax is a paging cycle in frames.
	PagingDRXSyntax  = Enumerated("Default Paging DRX", 32, 64, 128, 256)
	timeToWaitSyntax = Enumerated("Time to Wait", time.Second, 2*time.Second, 5*time.Second, 10*time.Second, 20*time.Second, time.Minute)

	// IndicatorSyntax is an extensible enumeration with a single value.
	IndicatorSyntax = Enumerated("the indicator", true)
)

// DiagnosticsIE lists the Criticality Diagnostics.
func DiagnosticsIE(c Container, id IEID, d **Diagnostics) {
	Optional(c, id, Ignore, d, DiagnosticsSyntax, *d != nil)
}

// ManagementIEs is how NGAP or S1AP numbers and encodes the IEs of the management
// messages that the two have alike. Each method lists those of one message.
type ManagementIEs struct {
	TimeToWait, Diagnostics IEID
	// CoreUEID, NodeUEID and TMSI name the UE of an Error Indication.
	CoreUEID, NodeUEID, TMSI IEID
	Cause                    IE[Cause]
	ResetType, Connections   IE[[]UEConnection]
}

func (ies *ManagementIEs) refusal(c Container, m *Refusal) {
	Mandatory(c, ies.Cause.ID, Ignore, &m.Cause, ies.Cause.Syntax)
	Optional(c, ies.TimeToWait, Ignore, &m.TimeToWait, timeToWaitSyntax, m.TimeToWait != 0)
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
}

// SetupFailure lists the IEs of a refused setup.
func (ies *ManagementIEs) SetupFailure(c Container, m *SetupFailure) { ies.refusal(c, &m.Refusal) }

// RANConfigFailure lists the IEs with which a core refuses an update.
func (ies *ManagementIEs) RANConfigFailure(c Container, m *RANConfigFailure) {
	ies.refusal(c, &m.Refusal)
}

// AMFConfigFailure lists the IEs with which a node refuses an update.
func (ies *ManagementIEs) AMFConfigFailure(c Container, m *AMFConfigFailure) {
	ies.refusal(c, &m.Refusal)
}

// RANConfigAck lists the IEs with which a core accepts an update.
func (ies *ManagementIEs) RANConfigAck(c Container, m *RANConfigAck) {
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
}

// Reset lists the IEs of a reset.
func (ies *ManagementIEs) Reset(c Container, m *Reset) {
	Mandatory(c, ies.Cause.ID, Ignore, &m.Cause, ies.Cause.Syntax)
	Mandatory(c, ies.ResetType.ID, Reject, &m.Connections, ies.ResetType.Syntax)
}

// ResetAck lists the IEs of the answer to a reset.
func (ies *ManagementIEs) ResetAck(c Container, m *ResetAck) {
	Optional(c, ies.Connections.ID, Ignore, &m.Connections, ies.Connections.Syntax, len(m.Connections) > 0)
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
}

// ErrorIndication lists the IEs of an Error Indication.
func (ies *ManagementIEs) ErrorIndication(c Container, m *ErrorIndication) {
	c.Unused(ies.CoreUEID, ies.NodeUEID)
	Optional(c, ies.Cause.ID, Ignore, &m.Cause, PointerTo(ies.Cause.Syntax), m.Cause != nil)
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
	c.Unused(ies.TMSI)
}

// ConnectionCoding is an item of a partial reset, given the names and the largest
// values of its two ids.
type ConnectionCoding struct {
	CoreID, NodeID       string
	MaxCoreID, MaxNodeID int64
}

// Read reads an item.
func (c ConnectionCoding) Read(r *Reader) (item UEConnection) {
	p := r.Sequence(2)
	if p.Has(0) {
		item.AMFID = new(int64(r.WideNumber(uint64(c.MaxCoreID))))
	}
	if p.Has(1) {
		item.RANID = new(int64(r.WideNumber(uint64(c.MaxNodeID))))
	}
	r.EndSequence(p)
	return item
}

// Write writes an item.
func (c ConnectionCoding) Write(w *Writer, item UEConnection) {
	w.Sequence(item.AMFID != nil, item.RANID != nil)
	if item.AMFID != nil {
		w.WideNumber(c.CoreID, *item.AMFID, c.MaxCoreID)
	}
	if item.RANID != nil {
		w.WideNumber(c.NodeID, *item.RANID, c.MaxNodeID)
	}
}
