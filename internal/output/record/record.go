// Package record writes a run's events to the files that the user asked for: a
// JSON Lines log and a packet capture. Files miss nothing, so a slow disk slows
// the run, and a failed write ends it.
package record

import (
	"encoding/json"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/corelink"
	"github.com/pwsim/pwsim/ran"
)

// The files are flushed this often, since someone may be reading them as they grow.
const flushInterval = 200 * time.Millisecond

const captured = ran.EventN2 | ran.EventSIB | ran.EventPaging

// Options names the files. An empty path is no file, and "-" is Stdout.
type Options struct {
	Events string
	// Kinds is what goes into Events.
	Kinds  ran.Kinds
	Pcap   string
	Stdout io.Writer
	// OnError, if set, is called as soon as the first write fails.
	OnError func(error)
}

// Recorder is safe for concurrent use.
type Recorder struct {
	opts Options

	mu           sync.Mutex
	events, pcap *file
	capture      *capture.Writer
	timer        *time.Timer
	closed       bool
	err          error
}

// Open creates the files.
func Open(opts Options) (*Recorder, error) {
	r := &Recorder{opts: opts}
	var err error
	if opts.Events != "" {
		r.events, err = create(opts.Events, opts.Stdout)
	}
	if err == nil && opts.Pcap != "" {
		if r.pcap, err = create(opts.Pcap, opts.Stdout); err == nil {
			r.capture = capture.NewWriter(r.pcap)
			err = errors.Join(r.capture.Flush(), r.pcap.flush())
		}
	}
	if err != nil {
		return nil, errors.Join(err, r.events.close(), r.pcap.close())
	}
	return r, nil
}

// Kinds is the events that the files need.
func (r *Recorder) Kinds() (kinds ran.Kinds) {
	if r.opts.Events != "" {
		kinds = r.opts.Kinds
	}
	if r.opts.Pcap != "" {
		kinds |= captured
	}
	return kinds
}

// Event records a node's event in the files that want it.
func (r *Recorder) Event(e ran.Event) {
	if r.logs(e.Kind) {
		r.LineWith(e.Kind, e)
	}
	if r.opts.Pcap != "" && e.Kind&captured != 0 {
		r.write(r.pcap, func() error { return errors.Join(r.packet(&e), r.capture.Flush()) })
	}
}

func (r *Recorder) logs(kind ran.Kinds) bool { return r.opts.Events != "" && kind&r.opts.Kinds != 0 }

// LineWith adds any event to the log, if that takes events of this kind.
func (r *Recorder) LineWith(kind ran.Kinds, event json.Marshaler) {
	if !r.logs(kind) {
		return
	}
	line, err := event.MarshalJSON()
	r.write(r.events, func() error {
		if err == nil {
			_, err = r.events.Write(append(line, '\n'))
		}
		return err
	})
}

func (r *Recorder) packet(e *ran.Event) error {
	lte := e.CGI.RAT == cells.EUTRA
	switch {
	case e.Kind == ran.EventN2:
		return r.capture.Signalling(e.Time, corelink.Protocol(e.MME), e.Node, e.AMF, e.Sent, e.PDU)
	case e.Kind == ran.EventSIB:
		return r.capture.SIBFrom(e.Time, e.Node, lte, e.PDU)
	case lte:
		return r.capture.Paging(e.Time, e.PDU)
	}
	return nil // NR pages with one bit of a DCI, which is not a packet
}

func (r *Recorder) write(f *file, record func() error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.err != nil {
		return
	}
	err := record()
	if err == nil {
		err = f.endRecord()
	}
	r.fail(err)
	if r.timer == nil {
		r.timer = time.AfterFunc(flushInterval, func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.timer = nil
			r.flush()
		})
	}
}

func (r *Recorder) flush() {
	r.fail(r.events.flush())
	r.fail(r.pcap.flush())
}

func (r *Recorder) fail(err error) {
	if err != nil && r.err == nil {
		r.err = err
		if r.opts.OnError != nil {
			r.opts.OnError(err)
		}
	}
}

// Close completes the files, and returns the first error of any write.
func (r *Recorder) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.closed = true
		r.flush()
		r.fail(errors.Join(r.events.close(), r.pcap.close()))
	}
	return r.err
}
