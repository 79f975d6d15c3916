package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/gopacket/pcapgo"
)

// ErrNotCapture is NewReader's error for a file of another kind.
var ErrNotCapture = errors.New("not a pcap or pcapng file")

// maxFrame bounds a frame or a pcapng block. It is 16 times the usual snap length.
const maxFrame = 4 << 20

// frame is one record of a file. Its data is valid until the next is read.
type frame struct {
	time time.Time
	link uint16
	data []byte
	// cut is set if the packet was longer than data.
	cut bool
}

// frameSource gives io.EOF only between frames.
type frameSource interface {
	next() (frame, error)
}

func openFile(in io.Reader) (frameSource, error) {
	buffered := bufio.NewReaderSize(in, 1<<16)
	magic, err := buffered.Peek(4)
	if bytes.HasPrefix(magic, []byte{0x1f, 0x8b}) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(buffered); err != nil {
			return nil, fmt.Errorf("damaged gzip header: %w", err)
		}
		buffered = bufio.NewReaderSize(unzipped, 1<<16)
		magic, err = buffered.Peek(4)
	}
	if errors.Is(err, io.EOF) {
		return nil, ErrNotCapture
	}
	if err != nil {
		return nil, err
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		switch order.Uint32(magic) {
		case blockSection:
			return &pcapngFile{in: buffered, order: order}, nil
		case 0xa1b2c3d4, 0xa1b23c4d: // microseconds, nanoseconds
			return openPcap(buffered, order)
		}
	}
	return nil, ErrNotCapture
}

// unexpected is for reads that start inside a record.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

type pcapFile struct {
	records *pcapgo.Reader
	link    uint16
}

func openPcap(in *bufio.Reader, order binary.ByteOrder) (frameSource, error) {
	header, err := in.Peek(24)
	if err != nil {
		return nil, fmt.Errorf("the file ends inside its pcap header: %w", unexpected(err))
	}
	// The library keeps only 8 bits of the link type, and Linux cooked v2 is 276.
	f := &pcapFile{link: uint16(order.Uint32(header[20:]))}
	if f.records, err = pcapgo.NewReader(in); err != nil {
		return nil, fmt.Errorf("damaged pcap header: %w", err)
	}
	// It also allocates as much as the header's snap length claims.
	f.records.SetSnaplen(maxFrame)
	return f, nil
}

func (f *pcapFile) next() (frame, error) {
	data, info, err := f.records.ZeroCopyReadPacketData()
	if info.CaptureLength > 0 {
		err = unexpected(err)
	}
	return frame{info.Timestamp, f.link, data, info.CaptureLength < info.Length}, err
}
