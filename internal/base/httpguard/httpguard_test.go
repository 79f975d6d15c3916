package httpguard

import (
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestWhoGetsIn(t *testing.T) {
	loopback, exposed := &net.TCPAddr{IP: net.IPv6loopback}, &net.TCPAddr{IP: net.IPv4zero}
	token := Policy{Token: "s3cret"}
	for _, c := range []struct {
		name     string
		listener net.Addr
		policy   Policy
		request  string
		header   string
		want     int
	}{
		{"local change", loopback, Policy{}, "POST http://127.0.0.1:1/x", "", 200},
		{"by localhost", loopback, Policy{}, "POST http://localhost:1/x", "Origin: http://localhost:1", 200},
		{"by IPv6", loopback, Policy{}, "GET http://[::1]:1/x", "", 200},
		{"rebound name", loopback, Policy{}, "GET http://evil.example/metrics", "", 403},
		{"allowed name", loopback, Policy{Hosts: []string{"ran.example"}}, "GET http://RAN.example:1/x", "", 200},
		{"other origin", loopback, Policy{}, "POST http://localhost:1/x", "Origin: http://localhost:2", 403},
		{"opaque origin", loopback, Policy{}, "POST http://localhost:1/x", "Origin: null", 403},
		{"embedded by another site", loopback, Policy{}, "GET http://localhost:1/x", "Sec-Fetch-Site: cross-site", 403},
		{"exposed change", exposed, Policy{}, "POST http://192.0.2.1/x", "", 403},
		{"exposed change, opted in", exposed, Policy{Open: true}, "POST http://192.0.2.1/x", "", 200},
		{"exposed read", exposed, token, "GET http://192.0.2.1/x", "", 200},
		{"exposed metrics by any name", exposed, token, "GET http://ran.example/metrics", "", 200},
		{"no token", exposed, token, "POST http://192.0.2.1/x", "", 401},
		{"wrong token", loopback, token, "DELETE http://127.0.0.1/x", "Authorization: Bearer guess", 401},
		{"right token", exposed, token, "POST http://ran.example/x", "Authorization: Bearer s3cret", 200},
	} {
		method, target, _ := strings.Cut(c.request, " ")
		r, w := httptest.NewRequest(method, target, nil), httptest.NewRecorder()
		if key, value, ok := strings.Cut(c.header, ": "); ok {
			r.Header.Set(key, value)
		}
		Wrap(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), c.listener, c.policy).ServeHTTP(w, r)
		if w.Code != c.want {
			t.Errorf("%s: status %d, want %d", c.name, w.Code, c.want)
		}
	}
}
