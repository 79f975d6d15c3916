package cells

import (
	"errors"
	"fmt"
)

// NodeID is a Global RAN Node ID (TS 38.413 9.3.1.5), or a Global eNB ID
// (TS 36.413 9.2.1.37).
type NodeID struct {
	PLMN PLMN
	RAT  RAT
	// Bits is 22 to 32 for a gNB. For an ng-eNB it is 18 (short macro),
	// 20 (macro) or 21 (long macro). An eNB may also have 28 (home), which
	// leaves room for one cell.
	Bits uint8
	// ENB marks an eNB, which speaks S1AP to MMEs. Its RAT is EUTRA.
	ENB bool
	ID  uint32
}

// Type names the kind of node: "gNB", "ng-eNB" or "eNB".
func (n NodeID) Type() string {
	if n.ENB {
		return "eNB"
	}
	return n.RAT.NodeType()
}

// MaxTAC is the largest TAC that the node's protocol carries.
func (n NodeID) MaxTAC() TAC {
	if n.ENB {
		return 1<<16 - 1
	}
	return MaxTAC
}

func (n NodeID) String() string {
	return fmt.Sprintf("%s %s/%d (%d bits)", n.Type(), n.PLMN, n.ID, n.Bits)
}

// Validate reports why NGAP, or for an eNB S1AP, could not carry this id.
func (n NodeID) Validate() error {
	macro := n.Bits == 18 || n.Bits == 20 || n.Bits == 21
	switch {
	case n.ENB && n.RAT != EUTRA:
		return errors.New("an eNB's RAT is E-UTRA")
	case n.ENB && !macro && n.Bits != 28:
		return fmt.Errorf("an eNB id has 18, 20, 21 or 28 bits, not %d", n.Bits)
	case n.RAT == NR && (n.Bits < 22 || n.Bits > 32):
		return fmt.Errorf("a gNB id has 22 to 32 bits, not %d", n.Bits)
	case n.RAT == EUTRA && !n.ENB && !macro:
		return fmt.Errorf("an ng-eNB id has 18, 20 or 21 bits, not %d", n.Bits)
	case uint64(n.ID)>>n.Bits != 0:
		return fmt.Errorf("node id %d does not fit %d bits: the largest is %d", n.ID, n.Bits, uint64(1)<<n.Bits-1)
	}
	return nil
}

func (n NodeID) cellBits() uint8 { return n.RAT.IdentityBits() - n.Bits }

// MaxCell is the largest cell id that the node's id leaves room for.
func (n NodeID) MaxCell() ID { return 1<<n.cellBits() - 1 }

// CGI derives the global identity of one of the node's cells, in the node's own
// PLMN. Use CGIOf for a cell that may have another.
func (n NodeID) CGI(cell ID) CGI {
	return CGI{PLMN: n.PLMN, RAT: n.RAT, Identity: uint64(n.ID)<<n.cellBits() | uint64(cell)}
}

// Cell is the inverse of CGI. It reports false for another node's cell.
func (n NodeID) Cell(c CGI) (ID, bool) {
	own := c.Identity>>n.cellBits() == uint64(n.ID) && c.PLMN == n.PLMN && c.RAT == n.RAT
	return ID(c.Identity) & n.MaxCell(), own
}
