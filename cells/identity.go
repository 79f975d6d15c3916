package cells

import "fmt"

// RAT is a radio access technology: NR for a gNB, E-UTRA for an ng-eNB or an eNB.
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

// NodeType names the kind of node that serves this technology in a 5G network.
// NodeID.Type knows eNBs too.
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

// TAC is a Tracking Area Code: 24 bits, or 16 in an eNB.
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
