package h2c

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

// A connection holds at most maxStreams bodies of streamWindow octets, and maxLarge
// bodies beyond that. The others wait for their turn.
const maxStreams, streamWindow, maxLarge = 250, 128 << 10, 4

// stream is a request whose body has not ended.
type stream struct {
	id          uint32
	began       time.Time
	handler     Handler // nil if it has no route
	contentType string
	body        []byte
	tooLarge    bool
	// owed is what the peer has used of the stream's window.
	owed uint32
}

// keeps is false for a body that is read only so that the answer can follow it.
func (s *stream) keeps() bool { return s.handler != nil && !s.tooLarge }

func (s *stream) abandon(reason error) {
	if s.handler != nil {
		s.handler(s.contentType, nil, reason)
	}
}

func (c *conn) headers(f *http2.MetaHeadersFrame) error {
	id := f.StreamID
	switch s := c.streams[id]; {
	case id%2 == 0 || s != nil && !f.StreamEnded():
		return http2.ConnectionError(http2.ErrCodeProtocol)
	case s != nil: // trailers
		c.finish(s)
		return nil
	case id <= c.lastID: // the trailers of a stream that was reset
		return nil
	}
	if c.lastID = id; len(c.streams) >= maxStreams {
		return c.frames.WriteRSTStream(id, http2.ErrCodeRefusedStream)
	}
	s := &stream{id: id, began: c.now, handler: c.Route(f.PseudoValue("method"), f.PseudoValue("path"))}
	c.streams[id] = s
	for _, field := range f.RegularFields() {
		if field.Name == "content-type" && s.contentType == "" {
			s.contentType = field.Value
		} else if field.Name == "expect" && strings.EqualFold(field.Value, "100-continue") {
			c.writeHeaders(id, Answer{Status: http.StatusContinue}, false)
		}
	}
	if f.Truncated {
		c.reset(id, http2.ErrCodeEnhanceYourCalm, errors.New("the headers are too large"))
	} else if f.StreamEnded() {
		c.finish(s)
	}
	return nil
}

func (c *conn) data(f *http2.DataFrame) error {
	if c.owed += f.Length; c.owed >= connWindow/2 {
		_ = c.frames.WriteWindowUpdate(0, c.owed)
		c.owed = 0
	}
	s := c.streams[f.StreamID]
	switch {
	case f.StreamID > c.lastID:
		return http2.ConnectionError(http2.ErrCodeProtocol)
	case s == nil: // it was reset while this was on its way
		return nil
	case s.owed+f.Length > streamWindow:
		return http2.ConnectionError(http2.ErrCodeFlowControl)
	}
	s.owed += f.Length
	s.tooLarge = s.tooLarge || len(s.body)+len(f.Data()) > c.MaxBody
	switch {
	case !s.keeps():
		s.body = nil
	case f.StreamEnded() && s.body == nil:
		s.body = f.Data() // the usual case needs no copy
	default:
		s.body = append(s.body, f.Data()...)
	}
	if f.StreamEnded() {
		c.finish(s)
	} else {
		c.refill(s)
	}
	return nil
}

// refill reopens a window that is half used, if it is the stream's turn.
func (c *conn) refill(s *stream) {
	if s.owed < streamWindow/2 {
		return
	}
	if s.keeps() && !slices.Contains(c.large, s) {
		c.large = append(c.large, s)
	}
	if slices.Index(c.large, s) < maxLarge {
		_ = c.frames.WriteWindowUpdate(s.id, s.owed)
		s.owed = 0
	}
}

// remove gives the stream's turn to the next.
func (c *conn) remove(s *stream) {
	delete(c.streams, s.id)
	if i := slices.Index(c.large, s); i >= 0 {
		if c.large = slices.Delete(c.large, i, i+1); len(c.large) >= maxLarge {
			c.refill(c.large[maxLarge-1])
		}
	}
}

func (c *conn) finish(s *stream) {
	c.remove(s)
	a := c.NotFound
	if s.keeps() {
		a = s.handler(s.contentType, s.body, nil)
	} else if s.handler != nil {
		a = s.handler(s.contentType, nil, ErrTooLarge)
	}
	if int64(len(a.Body)) > min(c.sendWindow, c.streamSendWindow, defaultFrameSize) {
		a = Answer{Status: a.Status}
	}
	if c.writeHeaders(s.id, a, len(a.Body) == 0); len(a.Body) > 0 {
		_ = c.frames.WriteData(s.id, true, a.Body)
		c.sendWindow -= int64(len(a.Body))
	}
}

func (c *conn) writeHeaders(id uint32, a Answer, end bool) {
	c.block.Reset()
	_ = c.encoder.WriteField(hpack.HeaderField{Name: ":status", Value: strconv.Itoa(a.Status)})
	if a.ContentType != "" {
		_ = c.encoder.WriteField(hpack.HeaderField{Name: "content-type", Value: a.ContentType})
	}
	_ = c.frames.WriteHeaders(http2.HeadersFrameParam{StreamID: id, BlockFragment: c.block.Bytes(), EndStream: end, EndHeaders: true})
}

// drop ends a stream, if it is open, without an answer.
func (c *conn) drop(id uint32, reason error) {
	if s := c.streams[id]; s != nil {
		c.remove(s)
		s.abandon(reason)
	}
}

func (c *conn) reset(id uint32, code http2.ErrCode, reason error) {
	c.drop(id, reason)
	_ = c.frames.WriteRSTStream(id, code)
}

// sweep frees the places and turns of streams that stall while others go on.
func (c *conn) sweep() {
	if c.now.Sub(c.swept) < time.Second {
		return
	}
	c.swept = c.now
	for id, s := range c.streams {
		if c.now.Sub(s.began) > requestTimeout {
			c.reset(id, http2.ErrCodeCancel, errors.New("the body did not end within a minute"))
		}
	}
}
