package capture

import (
	"bytes"
	"encoding/binary"
)

// A frame of Wireshark's "exported PDU" link type opens with options, each a tag,
// a length and a padded value. One names the dissector for the rest.
const (
	tagEnd       = 0
	tagDissector = 12

	dissectorNR     = "nr-rrc.bcch.dl.sch"
	dissectorLTE    = "lte-rrc.bcch.dl.sch"
	dissectorPaging = "lte-rrc.pcch"
)

func padded(n int) int { return (n + 3) &^ 3 }

func appendOption(out []byte, tag uint16, value []byte) []byte {
	size := padded(len(value))
	out = binary.BigEndian.AppendUint32(out, uint32(tag)<<16|uint32(size))
	return append(append(out, value...), make([]byte, size-len(value))...)
}

// splitExported returns no dissector for a frame whose options do not end.
func splitExported(frame []byte) (dissector string, pdu []byte) {
	for len(frame) >= 4 {
		tag, end := binary.BigEndian.Uint16(frame), 4+int(binary.BigEndian.Uint16(frame[2:]))
		if end > len(frame) {
			break
		}
		switch tag {
		case tagEnd:
			return dissector, frame[end:]
		case tagDissector:
			dissector = string(bytes.TrimRight(frame[4:end], "\x00"))
		}
		frame = frame[end:]
	}
	return "", nil
}
