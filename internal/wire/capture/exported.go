package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"strings"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// A frame of Wireshark's "exported PDU" link type opens with options, each a tag,
// a length and a padded value. One names the dissector for the rest, or else two
// give a table of dissectors and a key.
const (
	tagEnd             = 0
	tagDissector       = 12
	tagTable           = 14
	tagSourceIPv4      = 20
	tagDestinationIPv4 = 21
	tagSourceIPv6      = 22
	tagDestinationIPv6 = 23
	tagSourcePort      = 25
	tagDestinationPort = 26
	tagTableKey        = 32

	dissectorNR     = "nr-rrc.bcch.dl.sch"
	dissectorLTE    = "lte-rrc.bcch.dl.sch"
	dissectorPaging = "lte-rrc.pcch"
	tablePPID       = "sctp.ppi"
)

// srsRANLinks gives the dissectors for the private link types in which srsRAN
// stores bare PDUs.
var srsRANLinks = map[uint16]string{150: "s1ap", 152: "ngap"}

func padded(n int) int { return (n + 3) &^ 3 }

func appendOption(out []byte, tag uint16, value []byte) []byte {
	size := padded(len(value))
	out = binary.BigEndian.AppendUint32(out, uint32(tag)<<16|uint32(size))
	return append(append(out, value...), make([]byte, size-len(value))...)
}

// exported is a PDU without the packet that carried it.
type exported struct {
	dissector, table string
	key              uint32
	Ends
	pdu []byte
}

// splitExported returns no PDU for a frame whose options do not end.
func splitExported(frame []byte) (e exported) {
	for len(frame) >= 4 {
		tag, end := binary.BigEndian.Uint16(frame), 4+int(binary.BigEndian.Uint16(frame[2:]))
		if end > len(frame) {
			break
		}
		if tag == tagEnd {
			e.pdu = frame[end:]
			break
		}
		e.set(tag, frame[4:end])
		frame = frame[end:]
	}
	return e
}

func (e *exported) set(tag uint16, value []byte) {
	var number uint32
	if len(value) == 4 {
		number = binary.BigEndian.Uint32(value)
	}
	address, _ := netip.AddrFromSlice(value)
	switch tag {
	case tagDissector:
		e.dissector = string(bytes.TrimRight(value, "\x00"))
	case tagTable:
		e.table = string(bytes.TrimRight(value, "\x00"))
	case tagTableKey:
		e.key = number
	case tagSourceIPv4, tagSourceIPv6:
		e.Src = netip.AddrPortFrom(address, e.Src.Port())
	case tagDestinationIPv4, tagDestinationIPv6:
		e.Dst = netip.AddrPortFrom(address, e.Dst.Port())
	case tagSourcePort:
		e.Src = netip.AddrPortFrom(e.Src.Addr(), uint16(number))
	case tagDestinationPort:
		e.Dst = netip.AddrPortFrom(e.Dst.Addr(), uint16(number))
	}
}

// Dissector is Wireshark's name for a protocol, such as "sbcap".
func Dissector(p *ap.Protocol) string { return strings.ToLower(strings.ReplaceAll(p.Name, "-", "")) }

func (r *Reader) readExported(e exported) {
	switch {
	case e.dissector == dissectorPaging:
		r.skipped.add(paging)
	case r.frame.cut:
		r.stats.Cut++
	case e.dissector == dissectorNR, e.dissector == dissectorLTE:
		r.emit(Message{Kind: SIB, Src: netip.AddrPortFrom(e.Src.Addr(), 0), LTE: e.dissector == dissectorLTE, PDU: bytes.Clone(e.pdu)})
	case len(e.pdu) == 0, e.dissector == "" && e.table == "":
		r.skipped.add(badExport)
	default:
		for _, p := range r.protocols {
			if e.dissector == Dissector(p) || e.table == tablePPID && e.key == p.PPID {
				r.emitBare(p, e)
				return
			}
		}
		r.skipped.add(ofDissector(e.dissector + e.table))
	}
}

func (r *Reader) emitBare(p *ap.Protocol, e exported) {
	if !e.Src.IsValid() || !e.Dst.IsValid() || e.Src == e.Dst {
		e.Ends = Ends{} // these do not show who sent it
	}
	r.emit(Message{Kind: Signalling, Protocol: p, Src: e.Src, Dst: e.Dst, PDU: bytes.Clone(e.pdu)})
}

func isPrivate(link uint16) bool { return link >= linkFirstUser && link <= linkLastUser }

// readOtherLink reads a frame of a private link type as one PDU, if its protocol is known.
func (r *Reader) readOtherLink() {
	dissector := srsRANLinks[r.frame.link]
	if r.Assume != nil && isPrivate(r.frame.link) {
		dissector = Dissector(r.Assume)
		r.stats.Assumed++
	}
	if dissector == "" {
		r.skipped.add(ofLinkType(r.frame.link))
	} else {
		r.readExported(exported{dissector: dissector, pdu: r.frame.data})
	}
}
