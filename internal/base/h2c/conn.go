package h2c

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

const (
	// These are what either end must assume of the other (RFC 9113 section 6.5.2).
	defaultWindow, defaultFrameSize, defaultTableSize = 65535, 16384, 4096

	maxHeaderList = 64 << 10
	// The streams' windows bound the memory, so the connection's is refilled as it is read.
	connWindow = 16 << 20

	// A request must be whole within requestTimeout, and an answer taken within as long.
	requestTimeout, idleTimeout = time.Minute, 5 * time.Minute
)

// conn is one connection. Its writes go to a buffer, whose error shows at the next flush.
type conn struct {
	*Server
	socket net.Conn
	in     *bufio.Reader
	out    *bufio.Writer
	frames *http2.Framer

	encoder *hpack.Encoder
	block   bytes.Buffer // what the encoder has written

	streams map[uint32]*stream
	lastID  uint32
	// large is the streams that need their window refilled, in the order of their turns.
	large []*stream
	// now is the time of the last read, and swept that of the last look for stalled streams.
	now, swept time.Time

	// owed is what the peer has used of the connection's window.
	owed uint32
	// sendWindow is what the peer allows the connection, and streamSendWindow each answer.
	sendWindow, streamSendWindow int64
}

// newConn takes the octets that were read from the socket already.
func newConn(s *Server, socket net.Conn, early []byte) *conn {
	c := &conn{
		Server: s, socket: socket, out: bufio.NewWriter(socket), streams: map[uint32]*stream{}, now: time.Now(),
		sendWindow: defaultWindow, streamSendWindow: defaultWindow,
	}
	c.in = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(early), c), 2*defaultFrameSize)
	c.frames, c.encoder = http2.NewFramer(c.out, c.in), hpack.NewEncoder(&c.block)
	c.frames.ReadMetaHeaders, c.frames.MaxHeaderListSize = hpack.NewDecoder(defaultTableSize, nil), maxHeaderList
	c.frames.SetMaxReadFrameSize(defaultFrameSize)
	c.frames.SetReuseFrames()
	return c
}

// Read is called when all that has arrived is handled. So one write carries the answers
// to a whole burst.
func (c *conn) Read(p []byte) (int, error) {
	timeout := idleTimeout
	if len(c.streams) > 0 {
		timeout = requestTimeout
	}
	if err := errors.Join(c.out.Flush(), c.socket.SetReadDeadline(time.Now().Add(timeout))); err != nil {
		return 0, err
	}
	n, err := c.socket.Read(p)
	c.now = time.Now()
	// This also covers a buffer that fills up before the next flush.
	_ = c.socket.SetWriteDeadline(c.now.Add(requestTimeout))
	return n, err
}

func (c *conn) serve() {
	_ = c.frames.WriteSettings(
		http2.Setting{ID: http2.SettingMaxConcurrentStreams, Val: maxStreams},
		http2.Setting{ID: http2.SettingInitialWindowSize, Val: streamWindow},
		http2.Setting{ID: http2.SettingMaxHeaderListSize, Val: maxHeaderList},
	)
	_ = c.frames.WriteWindowUpdate(0, connWindow-defaultWindow)
	var err error
	for err == nil {
		var f http2.Frame
		if f, err = c.frames.ReadFrame(); err == nil {
			err = c.handle(f)
		} else if broken, ok := errors.AsType[http2.StreamError](err); ok {
			c.lastID, err = max(c.lastID, broken.StreamID), nil
			c.reset(broken.StreamID, broken.Code, broken)
		}
		c.sweep()
	}
	for _, s := range c.streams {
		s.abandon(fmt.Errorf("the connection ended within the body: %w", err))
	}
	c.goAway(err)
}

func (c *conn) handle(frame http2.Frame) error {
	switch f := frame.(type) {
	case *http2.MetaHeadersFrame:
		return c.headers(f)
	case *http2.DataFrame:
		return c.data(f)
	case *http2.RSTStreamFrame:
		c.drop(f.StreamID, fmt.Errorf("the sender reset the stream with %v", f.ErrCode))
	case *http2.SettingsFrame:
		return c.settings(f)
	case *http2.PingFrame:
		if !f.IsAck() {
			return c.frames.WritePing(true, f.Data)
		}
	case *http2.WindowUpdateFrame:
		if f.StreamID == 0 {
			c.sendWindow += int64(f.Increment)
		}
	case *http2.PushPromiseFrame:
		return http2.ConnectionError(http2.ErrCodeProtocol)
	}
	return nil
}

func (c *conn) settings(f *http2.SettingsFrame) error {
	if f.IsAck() {
		return nil
	}
	err := f.ForeachSetting(func(s http2.Setting) error {
		switch s.ID {
		case http2.SettingInitialWindowSize:
			c.streamSendWindow = int64(s.Val)
		case http2.SettingHeaderTableSize:
			c.encoder.SetMaxDynamicTableSize(s.Val)
		}
		return s.Valid()
	})
	if err != nil {
		return err
	}
	return c.frames.WriteSettingsAck()
}

// goAway tells the peer why the connection ends, and which requests it may send again.
func (c *conn) goAway(reason error) {
	code := http2.ErrCodeNo
	if broken, ok := errors.AsType[http2.ConnectionError](reason); ok {
		code = http2.ErrCode(broken)
	} else if errors.Is(reason, http2.ErrFrameTooLarge) {
		code = http2.ErrCodeFrameSize
	} else if !errors.Is(reason, os.ErrDeadlineExceeded) {
		return
	}
	_ = c.socket.SetDeadline(time.Now().Add(time.Second))
	_ = c.frames.WriteGoAway(c.lastID, code, nil)
	if c.out.Flush() == nil {
		// Closing with unread input would reset the connection, and might lose the GOAWAY.
		_, _ = io.Copy(io.Discard, c.socket)
	}
}
