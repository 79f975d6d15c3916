package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"time"
)

const (
	blockSection   = 0x0a0d0d0a
	blockInterface = 1
	blockOldPacket = 2
	blockSimple    = 3
	blockEnhanced  = 6
	byteOrderMagic = 0x1a2b3c4d

	optionResolution = 9
	optionOffset     = 14

	maxInterfaces = 1 << 16
)

var errShortBlock = errors.New("a pcapng block is too short for what it holds")

// pcapngFile reads pcapng. The reader of pcapgo will not do for other people's
// files: it allocates what any length claims, panics on some options, takes a
// truncated file for a complete one, and keeps only 8 bits of a link type.
type pcapngFile struct {
	in         *bufio.Reader
	order      binary.ByteOrder
	interfaces []pcapngInterface
	block      []byte
}

type pcapngInterface struct {
	link           uint16
	snapLength     uint32
	ticksPerSecond uint64
	offsetSeconds  int64
}

func (f *pcapngFile) next() (frame, error) {
	for {
		kind, body, err := f.readBlock()
		if err != nil {
			return frame{}, err
		}
		switch kind {
		case blockSection:
			f.interfaces = f.interfaces[:0]
			if len(body) < 16 || f.order.Uint16(body[4:]) != 1 {
				return frame{}, errors.New("the section is not of pcapng version 1")
			}
		case blockInterface:
			if err := f.addInterface(body); err != nil {
				return frame{}, err
			}
		case blockEnhanced, blockOldPacket:
			return f.packet(kind, body)
		case blockSimple:
			return f.simplePacket(body)
		}
	}
}

// readBlock returns what lies between a block's two copies of its length.
func (f *pcapngFile) readBlock() (kind uint32, body []byte, err error) {
	head, err := f.in.Peek(12)
	if len(head) > 0 {
		err = unexpected(err)
	}
	if err != nil {
		return 0, nil, err
	}
	if kind = f.order.Uint32(head); kind == blockSection {
		f.order = binary.LittleEndian
		if f.order.Uint32(head[8:]) != byteOrderMagic {
			f.order = binary.BigEndian
		}
		if f.order.Uint32(head[8:]) != byteOrderMagic {
			return 0, nil, errors.New("a pcapng section has no byte-order mark")
		}
	}
	size := f.order.Uint32(head[4:])
	if size < 12 || size%4 != 0 || size > maxFrame {
		return 0, nil, fmt.Errorf("a pcapng block claims %d octets, which is not a multiple of 4 from 12 to %d", size, maxFrame)
	}
	f.block = slices.Grow(f.block[:0], int(size))[:size]
	if _, err := io.ReadFull(f.in, f.block); err != nil {
		return 0, nil, unexpected(err)
	}
	if f.order.Uint32(f.block[size-4:]) != size {
		return 0, nil, errors.New("the two lengths of a pcapng block differ")
	}
	return kind, f.block[8 : size-4], nil
}

func (f *pcapngFile) addInterface(body []byte) error {
	if len(body) < 8 {
		return errShortBlock
	}
	if len(f.interfaces) == maxInterfaces {
		return fmt.Errorf("the file has more than %d interfaces", maxInterfaces)
	}
	added := pcapngInterface{link: f.order.Uint16(body), snapLength: f.order.Uint32(body[4:]), ticksPerSecond: 1e6}
	for options := body[8:]; len(options) >= 4; {
		code, size := f.order.Uint16(options), int(f.order.Uint16(options[2:]))
		if 4+size > len(options) {
			return errShortBlock
		}
		switch {
		case code == optionOffset && size == 8:
			added.offsetSeconds = int64(f.order.Uint64(options[4:]))
		case code == optionResolution && size == 1:
			if added.ticksPerSecond = ticksPerSecond(options[4]); added.ticksPerSecond == 0 {
				return fmt.Errorf("an interface has the impossible time resolution 0x%02x", options[4])
			}
		}
		options = options[4+padded(size):]
	}
	f.interfaces = append(f.interfaces, added)
	return nil
}

// ticksPerSecond reads a power of 10 or, with the top bit set, of 2. It returns 0
// for one that 64 bits cannot hold.
func ticksPerSecond(resolution byte) uint64 {
	if resolution&0x80 != 0 {
		return 1 << (resolution & 0x7f)
	}
	if resolution > 19 {
		return 0
	}
	ticks := uint64(1)
	for range resolution {
		ticks *= 10
	}
	return ticks
}

func (f *pcapngFile) packet(kind uint32, body []byte) (frame, error) {
	const header = 20
	if len(body) < header || f.order.Uint32(body[12:]) > uint32(len(body)-header) {
		return frame{}, errShortBlock
	}
	index := f.order.Uint32(body)
	if kind == blockOldPacket {
		index = uint32(f.order.Uint16(body))
	}
	if index >= uint32(len(f.interfaces)) {
		return frame{}, fmt.Errorf("the packet is from interface %d, which the file does not describe", index)
	}
	from := f.interfaces[index]
	ticks := uint64(f.order.Uint32(body[4:]))<<32 | uint64(f.order.Uint32(body[8:]))
	high, low := bits.Mul64(ticks%from.ticksPerSecond, 1e9)
	nanoseconds, _ := bits.Div64(high, low, from.ticksPerSecond)
	at := time.Unix(int64(ticks/from.ticksPerSecond)+from.offsetSeconds, int64(nanoseconds)).UTC()
	captured, original := f.order.Uint32(body[12:]), f.order.Uint32(body[16:])
	return frame{at, from.link, body[header : header+captured], captured < original}, nil
}

// simplePacket reads a block that has no time and belongs to the first interface.
func (f *pcapngFile) simplePacket(body []byte) (frame, error) {
	if len(body) < 4 || len(f.interfaces) == 0 {
		return frame{}, errors.New("a simple packet block has no length or no interface")
	}
	from, original := f.interfaces[0], f.order.Uint32(body)
	captured := min(original, uint32(len(body)-4))
	if from.snapLength > 0 {
		captured = min(captured, from.snapLength)
	}
	return frame{time.Unix(0, 0).UTC(), from.link, body[4 : 4+captured], captured < original}, nil
}
