package capture

import (
	"errors"
	"fmt"
	"io"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Reader yields the messages of a capture in the order in which they became
// complete. Its memory is bounded, whatever the file claims.
type Reader struct {
	// Assume, if set, is the protocol of messages with PPID 0 on unknown ports, and
	// of frames with a private link type.
	Assume *ap.Protocol

	file      frameSource
	protocols []*ap.Protocol
	fragments defragmenter
	flows     flowTable
	stats     Stats
	skipped   skipCounts

	// frame is the one being read, and ready holds the messages it completed.
	frame frame
	ready []Message
	// tunnels counts those that were opened in the frame.
	tunnels int
	err     error
}

// NewReader reads the start of a pcap or pcapng file, which may be compressed
// with gzip. For any other kind of file the error is ErrNotCapture. The Reader
// yields the messages of the protocols given.
func NewReader(in io.Reader, protocols ...*ap.Protocol) (*Reader, error) {
	file, err := openFile(in)
	if err != nil {
		return nil, err
	}
	r := &Reader{file: file, protocols: protocols, skipped: skipCounts{}}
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
		r.stats.Frames, r.tunnels = r.stats.Frames+1, 0
		r.readLink()
	}
	m := r.ready[0]
	r.ready = r.ready[1:]
	return m, nil
}

// Stats returns the counts so far.
func (r *Reader) Stats() Stats { return r.stats }

// OwnEnds corrects Src and Dst for the flows that were seen on several paths, once
// Next has returned an error or io.EOF. Both directions of an association then have
// the same ends. Behind address translation, each end has the address that it uses
// itself: a pod's, and not its Service's.
func (r *Reader) OwnEnds() map[Flow]Ends { return r.flows.ownEnds() }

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
