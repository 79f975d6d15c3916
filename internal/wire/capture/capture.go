// Package capture writes signalling and SIBs to a pcapng file that Wireshark
// decodes with no settings, and reads the messages back from that or from a
// capture of a real network.
package capture

import (
	"net/netip"
	"time"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Kind says what a Message holds.
type Kind uint8

// The kinds of message.
const (
	// Signalling is a message between a node and its core, or a core and a CBC.
	Signalling Kind = iota
	// SIB is a BCCH-DL-SCH message, as a Writer stores it.
	SIB
)

// Flow numbers one direction of an SCTP association, from 1.
type Flow int

// Message is one PDU of a capture.
type Message struct {
	// Time and Frame are those of the frame that completed the message. Frames
	// count from 1, as in Wireshark.
	Time  time.Time
	Frame int
	Kind  Kind
	// Protocol is nil for a SIB.
	Protocol *ap.Protocol
	// Src and Dst are the IP addresses and SCTP ports of signalling, on the first
	// path that was seen of its Flow; see Reader.OwnEnds. A capture of bare PDUs may
	// have neither. A SIB has at most the address of its node, in Src.
	Src, Dst netip.AddrPort
	Flow     Flow
	// Departure says how the PPID breaks the standard, if it does.
	Departure string
	// LTE tells the SIB of an ng-eNB from that of a gNB.
	LTE bool
	// PDU belongs to the caller.
	PDU []byte
}

// Stats counts what a Reader met and could not, or need not, hand on.
type Stats struct {
	Frames int
	// Retransmissions are DATA chunks that had been seen before.
	Retransmissions int
	// Translated are messages that were seen again after address translation.
	Translated int
	// Cut are SCTP packets of which the capture holds only the start, usually
	// because of its snap length. Their whole chunks are still read.
	Cut int
	// Malformed are SCTP packets with impossible lengths, or IP fragments that
	// do not fit together.
	Malformed int
	// Incomplete are SCTP messages and fragmented IP packets with parts missing.
	// The count is final once Next has returned an error or io.EOF.
	Incomplete int
	// Assumed are chunks and frames that were read as Reader.Assume.
	Assumed int
	// Forgotten is how often a full table lost what it knew of an association,
	// after which a retransmission may pass for a new message.
	Forgotten int
}
