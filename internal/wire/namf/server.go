package namf

import (
	"context"
	"io"
	"log"
	"net/http"
	"time"
)

const (
	// Bodies are read beyond smallBody maxLargeBodies at a time, which bounds the
	// memory that they take together.
	smallBody, maxLargeBodies = 64 << 10, 16

	// A body that waits for its turn keeps its stream's window full, and that counts
	// against the connection's window too. The latter must therefore be larger than
	// those of all streams, or the bodies that wait starve those whose turn it is.
	maxStreams       = 250
	streamWindow     = 128 << 10
	connectionWindow = (maxStreams + 8) * streamWindow
)

// turnBody waits for a turn once it has proved to be large.
type turnBody struct {
	io.ReadCloser
	ctx     context.Context
	turns   chan struct{}
	read    int
	hasTurn bool
}

func (b *turnBody) Read(p []byte) (int, error) {
	if !b.hasTurn && b.read > smallBody {
		select {
		case b.turns <- struct{}{}:
			b.hasTurn = true
		case <-b.ctx.Done():
			return 0, b.ctx.Err()
		}
	}
	n, err := b.ReadCloser.Read(p)
	b.read += n
	return n, err
}

func takeTurns(next http.Handler) http.Handler {
	turns := make(chan struct{}, maxLargeBodies)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		b := &turnBody{ReadCloser: r.Body, ctx: r.Context(), turns: turns}
		defer func() {
			if b.hasTurn {
				<-turns
			}
		}()
		limited := *r
		limited.Body = b
		next.ServeHTTP(w, &limited)
	})
}

// NewHTTPServer returns a server that speaks HTTP/1.1 and HTTP/2, the latter in
// clear text too, and gives up on peers that stall.
func NewHTTPServer(handler http.Handler) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{
		Handler: takeTurns(handler), Protocols: &protocols, ErrorLog: log.New(io.Discard, "", 0), MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: time.Minute, IdleTimeout: 5 * time.Minute,
		HTTP2: &http.HTTP2Config{
			MaxConcurrentStreams: maxStreams, MaxReceiveBufferPerStream: streamWindow, MaxReceiveBufferPerConnection: connectionWindow,
		},
	}
}
