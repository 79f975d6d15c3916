package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/pwsim/pwsim/internal/wire/ap"

	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// Reader yields the messages of a capture in the order in which they became
// complete. Its memory is bounded, whatever the file claims.
type Reader struct {
	file      frameSource
	protocols []*ap.Protocol
	fragments defragmenter
	flows     flowTable
	stats     Stats

	// frame is the one being read, and ready holds the messages it completed.
	frame frame
	ready []Message
	err   error
}

// NewReader reads the start of a pcap or pcapng file, which may be compressed
// with gzip. For any other kind of file the error is ErrNotCapture. The
// Reader yields the messages of the protocols given, or of NGAP if there are none.
func NewReader(in io.Reader, protocols ...*ap.Protocol) (*Reader, error) {
	file, err := openFile(in)
	if err != nil {
		return nil, err
	}
	if len(protocols) == 0 {
		protocols = []*ap.Protocol{ngap.Protocol}
	}
	r := &Reader{file: file, protocols: protocols}
	r.fragments.stats = &r.stats
	r.flows = newFlowTable(&r.stats)
	return r, nil
}

// Next returns the next message, or io.EOF after the last. A file that is damaged
// or ends early yields what came before, then an error that names the frame.
func (r *Reader) Next() (Message, error) {
	for len(r.ready) == 0 {
		if r.err != nil {
			return Message{}, r.err
		}
		var err error
		if r.frame, err = r.file.next(); err != nil {
			r.finish(err)
			continue
		}
		r.stats.Frames++
		r.readLink()
	}
	m := r.ready[0]
	r.ready = r.ready[1:]
	return m, nil
}

// Stats returns the counts so far.
func (r *Reader) Stats() Stats { return r.stats }

func (r *Reader) finish(err error) {
	r.fragments.abandon(len(r.fragments.waiting))
	r.flows.abandonDownTo(0)
	switch {
	case errors.Is(err, io.EOF):
		r.err = io.EOF
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.err = fmt.Errorf("frame %d: the file is cut short: %w", r.stats.Frames+1, err)
	default:
		r.err = fmt.Errorf("frame %d: %w", r.stats.Frames+1, err)
	}
}

func (r *Reader) emit(m Message) {
	m.Time, m.Frame = r.frame.time, r.stats.Frames
	r.ready = append(r.ready, m)
}

func (r *Reader) readExported() {
	dissector, src, pdu := splitExported(r.frame.data)
	switch {
	case dissector == dissectorPaging:
	case r.frame.cut:
		r.stats.Cut++
	case dissector == dissectorNR, dissector == dissectorLTE:
		r.emit(Message{Kind: SIB, Src: netip.AddrPortFrom(src, 0), LTE: dissector == dissectorLTE, PDU: bytes.Clone(pdu)})
	default:
		r.stats.Unsupported++
	}
}
