package h2c

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

// sender writes frames by hand, in a synctest bubble.
type sender struct {
	*http2.Framer
	t      *testing.T
	socket net.Conn
	// events has the frames that the server sent, and the errors that its handler got.
	events chan string
}

func withSender(t *testing.T, test func(*sender)) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := net.Pipe()
		s := &sender{http2.NewFramer(ours, ours), t, ours, make(chan string, 2*maxStreams)}
		s.ReadMetaHeaders, s.AllowIllegalWrites = hpack.NewDecoder(defaultTableSize, nil), true
		go func() {
			newConn(digests(func(err error) { s.events <- "error: " + err.Error() }), theirs, nil).serve()
			_ = theirs.Close()
		}()
		go func() {
			for f, err := s.ReadFrame(); err == nil; f, err = s.ReadFrame() {
				s.events <- describe(f)
			}
		}()
		s.want("SETTINGS 0", "WINDOW_UPDATE 0")
		test(s)
		_ = ours.Close()
	})
}

func describe(frame http2.Frame) string {
	text := fmt.Sprint(frame.Header().Type, " ", frame.Header().StreamID)
	switch f := frame.(type) {
	case *http2.MetaHeadersFrame:
		return text + " " + f.PseudoValue("status")
	case *http2.RSTStreamFrame:
		return fmt.Sprint(text, " ", f.ErrCode)
	case *http2.GoAwayFrame:
		return fmt.Sprint("GOAWAY after ", f.LastStreamID, " ", f.ErrCode)
	}
	return text
}

// want compares all that has happened since its last call, in any order.
func (s *sender) want(events ...string) {
	s.t.Helper()
	synctest.Wait()
	var got []string
	for len(s.events) > 0 {
		got = append(got, <-s.events)
	}
	slices.Sort(got)
	if slices.Sort(events); !slices.Equal(got, events) {
		s.t.Errorf("got %q, want %q", got, events)
	}
}

func post(id uint32, more ...hpack.HeaderField) http2.HeadersFrameParam {
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	for _, field := range append([]hpack.HeaderField{{Name: ":method", Value: "POST"}, {Name: ":path", Value: "/digest"}}, more...) {
		_ = encoder.WriteField(field)
	}
	return http2.HeadersFrameParam{StreamID: id, BlockFragment: block.Bytes(), EndHeaders: true}
}

func (s *sender) open(id uint32, octets int) {
	_ = s.WriteHeaders(post(id))
	for chunk := range slices.Chunk(make([]byte, octets), defaultFrameSize) {
		_ = s.WriteData(id, false, chunk)
	}
}

func (s *sender) end(id uint32) { _ = s.WriteData(id, true, nil) }

func TestLargeBodiesTakeTurns(t *testing.T) {
	withSender(t, func(s *sender) {
		for _, id := range []uint32{1, 3, 5, 7, 9, 11} {
			s.open(id, streamWindow/2)
		}
		s.want("WINDOW_UPDATE 1", "WINDOW_UPDATE 3", "WINDOW_UPDATE 5", "WINDOW_UPDATE 7")
		s.open(13, 10)
		s.end(13)
		s.want("HEADERS 13 200", "DATA 13")
		s.end(3)
		s.want("HEADERS 3 200", "DATA 3", "WINDOW_UPDATE 9")
		_ = s.WriteRSTStream(1, http2.ErrCodeCancel)
		s.want("error: the sender reset the stream with CANCEL", "WINDOW_UPDATE 11")

		s.open(15, streamWindow+1)
		broken := "error: the connection ended within the body: connection error: FLOW_CONTROL_ERROR"
		s.want(append(slices.Repeat([]string{broken}, 5), "GOAWAY after 15 FLOW_CONTROL_ERROR")...)
	})
}

func TestAStreamTooManyIsRefusedAndMayComeAgain(t *testing.T) {
	withSender(t, func(s *sender) {
		for i := range uint32(maxStreams + 1) {
			s.open(2*i+1, 1)
		}
		s.end(501)
		s.want("RST_STREAM 501 REFUSED_STREAM")
		s.end(1)
		s.open(503, 1)
		s.end(503)
		s.want("HEADERS 1 200", "DATA 1", "HEADERS 503 200", "DATA 503")
	})
}

func TestStalledPeersAreGivenUp(t *testing.T) {
	withSender(t, func(s *sender) {
		s.open(1, 1)
		for range 2 {
			time.Sleep(requestTimeout * 2 / 3)
			_ = s.WritePing(false, [8]byte{})
		}
		s.want("PING 0", "PING 0", "RST_STREAM 1 CANCEL", "error: the body did not end within a minute")
		time.Sleep(idleTimeout - time.Second)
		s.want()
		time.Sleep(time.Second)
		s.want("GOAWAY after 1 NO_ERROR")
	})
	withSender(t, func(s *sender) {
		s.open(1, 1)
		time.Sleep(requestTimeout)
		s.want("error: the connection ended within the body: read pipe: i/o timeout", "GOAWAY after 1 NO_ERROR")
	})
}

func TestAnAnswerKeepsToThePeersWindow(t *testing.T) {
	withSender(t, func(s *sender) {
		_ = s.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: 10})
		s.open(1, 1)
		s.end(1)
		s.want("SETTINGS 0", "HEADERS 1 200")
	})
}

func TestBadFrames(t *testing.T) {
	for want, send := range map[string]func(*sender) error{
		"GOAWAY after 0 PROTOCOL_ERROR":    func(s *sender) error { return s.WriteData(1, true, nil) },
		"GOAWAY after 0 FRAME_SIZE_ERROR":  func(s *sender) error { return s.WriteData(1, true, make([]byte, defaultFrameSize+1)) },
		"GOAWAY after 0 COMPRESSION_ERROR": func(s *sender) error { return s.WriteRawFrame(http2.FrameHeaders, 5, 1, []byte{0xff, 0x7f}) },
		"RST_STREAM 1 PROTOCOL_ERROR":      func(s *sender) error { return s.WriteHeaders(post(1, hpack.HeaderField{Name: "Upper"})) },
		"GOAWAY after 0 FLOW_CONTROL_ERROR": func(s *sender) error {
			return s.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: 1 << 31})
		},
	} {
		withSender(t, func(s *sender) {
			_ = send(s)
			s.want(want)
		})
	}
}

// recorded is a peer that sends some octets and hangs up.
type recorded struct {
	net.Conn
	answers bytes.Buffer
}

func (*recorded) Read([]byte) (int, error)         { return 0, io.EOF }
func (r *recorded) Write(p []byte) (int, error)    { return r.answers.Write(p) }
func (*recorded) SetDeadline(time.Time) error      { return nil }
func (*recorded) SetReadDeadline(time.Time) error  { return nil }
func (*recorded) SetWriteDeadline(time.Time) error { return nil }

// Whatever comes, each request with a route reaches its handler once, and the answers
// are frames that the library reads.
func FuzzConn(f *testing.F) {
	var seed bytes.Buffer
	w := http2.NewFramer(&seed, nil)
	_ = w.WriteSettings(http2.Setting{ID: http2.SettingHeaderTableSize})
	_ = w.WriteHeaders(post(1))
	_ = w.WriteHeaders(post(3, hpack.HeaderField{Name: "expect", Value: "100-continue"}))
	_ = w.WriteDataPadded(1, true, []byte("hello"), make([]byte, 3))
	_ = w.WriteWindowUpdate(0, 1)
	_ = w.WritePing(false, [8]byte{})
	_ = w.WriteRSTStream(3, http2.ErrCodeCancel)
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, octets []byte) {
		var calls []int
		server := &Server{MaxBody: 8, Route: func(string, string) Handler {
			i := len(calls)
			calls = append(calls, 0)
			return func(_ string, body []byte, _ error) Answer {
				calls[i]++
				return Answer{200, "text/plain", []byte(strings.Repeat("x", len(body)))}
			}
		}}
		peer := &recorded{}
		newConn(server, peer, octets).serve()
		if slices.ContainsFunc(calls, func(n int) bool { return n != 1 }) {
			t.Errorf("the handlers were called %v times", calls)
		}
		answers := http2.NewFramer(nil, &peer.answers)
		for answers.ReadMetaHeaders = hpack.NewDecoder(defaultTableSize, nil); peer.answers.Len() > 0; {
			if _, err := answers.ReadFrame(); err != nil {
				t.Fatal(err)
			}
		}
	})
}
