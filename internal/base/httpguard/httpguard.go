// Package httpguard decides who may use pwsim's HTTP servers. It keeps out web
// pages that the user happens to visit, and other hosts on the network.
package httpguard

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// Policy is what the user allowed.
type Policy struct {
	// Token, if set, must come as a bearer token with every request that
	// changes state. Beyond loopback there are no such requests without it.
	Token string
	// Open lets anyone change state beyond loopback, if there is no Token.
	Open bool
	// Hosts is the names by which the server may be reached, besides IP
	// addresses, localhost and this machine's name.
	Hosts []string
	// Refuse writes a refusal in the server's own form; nil is http.Error.
	Refuse func(w http.ResponseWriter, why string, status int)
}

// IsLoopback reports whether only this machine can reach a listener.
func IsLoopback(listener net.Addr) bool {
	tcp, ok := listener.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}

// Wrap applies a policy to the handler of a server that listens on listener.
func Wrap(next http.Handler, listener net.Addr, p Policy) http.Handler {
	loopback := IsLoopback(listener)
	hosts := append([]string{"localhost"}, p.Hosts...)
	if name, err := os.Hostname(); err == nil {
		hosts = append(hosts, name)
	}
	refuse := p.Refuse
	if refuse == nil {
		refuse = http.Error
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reads := r.Method == http.MethodGet || r.Method == http.MethodHead
		trusted := p.Token != "" && subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+p.Token)) == 1
		// Prometheus may know an exposed server by any name.
		scrape := !loopback && reads && r.URL.Path == "/metrics"
		switch {
		case foreignOrigin(r, reads):
			refuse(w, "refused: the request comes from another web origin", http.StatusForbidden)
		case !trusted && !scrape && !knownHost(r.Host, hosts):
			refuse(w, "refused: this server does not know itself by that host name; use its IP address, or start it with --allow-host", http.StatusForbidden)
		case reads || trusted:
			next.ServeHTTP(w, r)
		case p.Token != "":
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, "refused: changing state needs this server's token", http.StatusUnauthorized)
		case !loopback && !p.Open:
			refuse(w, "refused: beyond loopback, changing state needs a server started with --token", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func foreignOrigin(r *http.Request, reads bool) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		u, err := url.Parse(origin)
		return err != nil || !strings.EqualFold(u.Host, r.Host)
	}
	// Browsers send no Origin with a plain GET. A link to the page is fine.
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := reads && r.Header.Get("Sec-Fetch-Mode") == "navigate"
	return (site == "cross-site" || site == "same-site") && !followsLink
}

// knownHost guards against DNS rebinding. That attack needs a host name, so any
// IP address is accepted.
func knownHost(hostport string, hosts []string) bool {
	host := (&url.URL{Host: hostport}).Hostname()
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return slices.ContainsFunc(hosts, func(h string) bool { return strings.EqualFold(h, host) })
}
