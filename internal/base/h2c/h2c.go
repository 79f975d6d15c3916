// Package h2c serves many small requests over HTTP/2 in clear text (RFC 9113), with one
// goroutine for each connection. It leaves frames and HPACK to x/net/http2.
//
// net/http passes each frame between goroutines and starts one for each request, which
// costs more than all else that a load test does for a notification. The price here is
// that a connection's requests are handled one after another, and only once they are whole.
package h2c

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"golang.org/x/net/http2"
)

// Server says what becomes of the requests.
type Server struct {
	// Route returns a request's Handler, or nil if the request is to get NotFound.
	// The path is as it was sent, with any query.
	Route    func(method, path string) Handler
	NotFound Answer
	// MaxBody bounds a request's body, in octets.
	MaxBody int
}

// Handler takes a request, or the reason why it did not arrive whole. It must not keep
// the body, and the connection waits until it returns.
type Handler func(contentType string, body []byte, err error) Answer

// Answer is a response. Its body is left out if flow control would make it wait.
type Answer struct {
	Status      int
	ContentType string
	Body        []byte
}

// ErrTooLarge is what a Handler gets for a body beyond MaxBody.
var ErrTooLarge = errors.New("the body is too large")

// Beside returns the handler for a net/http server that speaks only HTTP/1.1. It takes
// over the connections that begin as HTTP/2, until ctx ends, and leaves other requests to next.
func (s *Server) Beside(ctx context.Context, next http.Handler) http.Handler {
	// net/http reads the first half of the preface as a request.
	_, secondHalf, _ := strings.Cut(http2.ClientPreface, "\r\n\r\n")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != "PRI" || r.ProtoMajor != 2 {
			next.ServeHTTP(w, r)
			return
		}
		socket, buffered, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return
		}
		hangUp := func() { _ = socket.Close() } // every answer has been written or given up
		defer hangUp()
		defer context.AfterFunc(ctx, hangUp)()

		early, _ := buffered.Peek(buffered.Reader.Buffered()) // it has these
		c, got := newConn(s, socket, early), make([]byte, len(secondHalf))
		if _, err := io.ReadFull(c.in, got); err == nil && string(got) == secondHalf {
			c.serve()
		}
	})
}
