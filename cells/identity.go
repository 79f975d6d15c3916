package cells

import "fmt"

// RAT is a radio access technology: NR for a gNB, E-UTRA for an ng-eNB.
type RAT uint8

// The radio access technologies.
const (
	NR RAT = iota
	EUTRA
)

func (r RAT) String() string {
	if r == EUTRA {
		return "E-UTRA"
	}
	return "NR"
}

// NodeType names the kind of node that serves this technology.
func (r RAT) NodeType() string {
	if r == EUTRA {
		return "ng-eNB"
	}
	return "gNB"
}

// IdentityBits is the width of an NCI or an ECI.
func (r RAT) IdentityBits() uint8 {
	if r == EUTRA {
		return 28
	}
	return 36
}

// TAC is a 24-bit Tracking Area Code.
type TAC uint32

// EmergencyAreaID is a 24-bit Emergency Area ID.
type EmergencyAreaID uint32

// The largest values that three octets hold.
const (
	MaxTAC             TAC             = 1<<24 - 1
	MaxEmergencyAreaID EmergencyAreaID = 1<<24 - 1
)

// TAI is a Tracking Area Identity.
type TAI struct {
	PLMN PLMN
	TAC  TAC
}

func (t TAI) String() string { return fmt.Sprintf("%s/%d", t.PLMN, t.TAC) }

// Slice is an S-NSSAI. A slice without an SD differs from one with SD 0.
type Slice struct {
	SST   uint8
	HasSD bool
	SD    uint32
}

func (s Slice) String() string {
	if s.HasSD {
		return fmt.Sprintf("SST %d SD 0x%06x", s.SST, s.SD)
	}
	return fmt.Sprintf("SST %d", s.SST)
}

// ID is a cell's own part of its NCI or ECI: the bits after the node's id.
type ID uint16

// CGI is a Cell Global Identity.
type CGI struct {
	PLMN PLMN
	RAT  RAT
	// Identity is the NCI or the ECI.
	Identity uint64
}

// String gives the PLMN and the identity in hex: 9 digits for NR, 7 for E-UTRA.
func (c CGI) String() string {
	return fmt.Sprintf("%s/%0*x", c.PLMN, int(c.RAT.IdentityBits()/4), c.Identity)
}

// NodeID is a Global RAN Node ID (TS 38.413 9.3.1.5).
type NodeID struct {
	PLMN PLMN
	RAT  RAT
	// Bits is 22 to 32 for a gNB. For an ng-eNB it is 18 (short macro),
	// 20 (macro) or 21 (long macro).
	Bits uint8
	ID   uint32
}

func (n NodeID) String() string {
	return fmt.Sprintf("%s %s/%d (%d bits)", n.RAT.NodeType(), n.PLMN, n.ID, n.Bits)
}

// Validate reports why NGAP could not carry this id.
func (n NodeID) Validate() error {
	switch {
	case n.RAT == NR && (n.Bits < 22 || n.Bits > 32):
		return fmt.Errorf("a gNB id has 22 to 32 bits, not %d", n.Bits)
	case n.RAT == EUTRA && n.Bits != 18 && n.Bits != 20 && n.Bits != 21:
		return fmt.Errorf("an ng-eNB id has 18, 20 or 21 bits, not %d", n.Bits)
	case uint64(n.ID)>>n.Bits != 0:
		return fmt.Errorf("node id %d does not fit %d bits: the largest is %d", n.ID, n.Bits, uint64(1)<<n.Bits-1)
	}
	return nil
}

func (n NodeID) cellBits() uint8 { return n.RAT.IdentityBits() - n.Bits }

// MaxCell is the largest cell id that the node's id leaves room for.
func (n NodeID) MaxCell() ID { return 1<<n.cellBits() - 1 }

// CGI derives the global identity of one of the node's cells.
func (n NodeID) CGI(cell ID) CGI {
	return CGI{PLMN: n.PLMN, RAT: n.RAT, Identity: uint64(n.ID)<<n.cellBits() | uint64(cell)}
}

// Cell is the inverse of CGI. It reports false for another node's cell.
func (n NodeID) Cell(c CGI) (ID, bool) {
	own := c.Identity>>n.cellBits() == uint64(n.ID) && c.PLMN == n.PLMN && c.RAT == n.RAT
	return ID(c.Identity) & n.MaxCell(), own
}
