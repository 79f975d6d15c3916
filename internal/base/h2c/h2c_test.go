package h2c

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

const maxBody = 1 << 20

func digest(contentType string, body []byte) string {
	return fmt.Sprintf("%s %x", contentType, sha256.Sum256(body))
}

// digests answers a POST to /digest with what it got, and passes each error on.
func digests(failed func(error)) *Server {
	handler := func(contentType string, body []byte, err error) Answer {
		if err != nil {
			failed(err)
			return Answer{Status: http.StatusBadRequest, Body: []byte(err.Error())}
		}
		return Answer{http.StatusOK, "text/plain", []byte(digest(contentType, body))}
	}
	return &Server{MaxBody: maxBody, NotFound: Answer{Status: http.StatusNotFound}, Route: func(method, path string) Handler {
		if method == http.MethodPost && path == "/digest" {
			return handler
		}
		return nil
	}}
}

func serve(ctx context.Context, t *testing.T) *httptest.Server {
	server := httptest.NewServer(digests(func(error) {}).Beside(ctx, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusTeapot)
	})))
	t.Cleanup(server.Close)
	return server
}

// libraryClient is net/http's, on one connection.
func libraryClient(t *testing.T) *http.Client {
	transport := &http.Transport{Protocols: new(http.Protocols), MaxConnsPerHost: 1}
	transport.Protocols.SetUnencryptedHTTP2(true)
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport}
}

func answerTo(client *http.Client, request *http.Request) string {
	response, err := client.Do(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	return fmt.Sprintf("%d %s", response.StatusCode, testenv.Must(io.ReadAll(response.Body)))
}

func newPost(t *testing.T, url string, body io.Reader) *http.Request {
	return testenv.Must(http.NewRequestWithContext(t.Context(), http.MethodPost, url, body))
}

func noise(size int) []byte {
	body := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size), byte(size >> 8)}).Read(body)
	return body
}

// There are more requests than streams, more large ones than turns, and more octets than
// the connection's window.
func TestParallelBodiesArriveWhole(t *testing.T) {
	server, client := serve(t.Context(), t), libraryClient(t)
	var all sync.WaitGroup
	for i := range 2 * maxStreams {
		size := i * i / 4
		if i%16 == 1 {
			size = maxBody + 1 - i
		}
		all.Go(func() {
			body, contentType := noise(size), fmt.Sprint("test/", i)
			request := newPost(t, server.URL+"/digest", bytes.NewReader(body))
			request.Header.Set("Content-Type", contentType)
			if got := answerTo(client, request); got != "200 "+digest(contentType, body) {
				t.Errorf("%d octets: %s", size, got)
			}
		})
	}
	all.Wait()
}

func TestRequestsOfEveryShape(t *testing.T) {
	server, client := serve(t.Context(), t), libraryClient(t)
	hello := "200 " + digest("", []byte("hello"))
	for name, c := range map[string]struct {
		path, body, want string
		change           func(*http.Request)
	}{
		"no body":        {"/digest", "", "200 " + digest("", nil), nil},
		"too large":      {"/digest", strings.Repeat("x", maxBody+1), "400 " + ErrTooLarge.Error(), nil},
		"no route":       {"/other", strings.Repeat("x", 3*maxBody), "404 ", nil},
		"GET":            {"/digest", "", "404 ", func(r *http.Request) { r.Method = http.MethodGet }},
		"unknown length": {"/digest", "hello", hello, func(r *http.Request) { r.ContentLength = -1 }},
		"trailers":       {"/digest", "hello", hello, func(r *http.Request) { r.Trailer = http.Header{"Sum": {"1"}} }},
		"CONTINUATION":   {"/digest", "hello", hello, func(r *http.Request) { r.Header.Set("Long", strings.Repeat("~", 40_000)) }},
		"Expect":         {"/digest", "hello", hello, func(r *http.Request) { r.Header.Set("Expect", "100-continue") }},
	} {
		request := newPost(t, server.URL+c.path, strings.NewReader(c.body))
		if c.change != nil {
			c.change(request)
		}
		if got := answerTo(client, request); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
	if got := answerTo(server.Client(), newPost(t, server.URL+"/digest", nil)); got != "418 " {
		t.Errorf("HTTP/1.1 got %q, and not the other handler", got)
	}
}

func TestConnectionsEndWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	socket := testenv.Must(net.Dial("tcp", serve(ctx, t).Listener.Addr().String()))
	defer func() { _ = socket.Close() }()
	testenv.Must(io.WriteString(socket, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"))
	testenv.Must(socket.Read(make([]byte, 1)))
	cancel()
	if _, err := io.Copy(io.Discard, socket); err != nil && !errors.Is(err, io.EOF) {
		t.Error(err)
	}
}
