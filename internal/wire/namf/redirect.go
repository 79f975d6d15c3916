package namf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

const maxRedirects = 3

// call is one operation's request.
type call struct {
	operation, method, url string
	body
	// admit, if set, may forbid a redirect to another origin.
	admit func(context.Context, *url.URL) error
}

// do repeats a request where a 307 or 308 says (TS 29.518 6.1.10), all within one
// timeout. It remembers no redirect, so each request is judged by itself.
func (c *connection) do(ctx context.Context, r call) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	at, err := url.Parse(r.url)
	if err != nil {
		return answer{}, findingf(finding.Unreachable, 0, "%v", err)
	}
	first := at
	for hops := 0; ; hops++ {
		a, err := c.exchange(ctx, r, at)
		if a.status == http.StatusUnauthorized && c.token != "" && !c.trusts(at) {
			return a, findingf(finding.Refused, a.status, "%v; the request was redirected to %s, which gets the token only over https with --ca", err, origin(at))
		}
		if a.status != http.StatusTemporaryRedirect && a.status != http.StatusPermanentRedirect {
			return a, err
		}
		next, err := redirectTarget(at, a.header.Get("Location"), hops)
		if err == nil && r.admit != nil && origin(next) != origin(first) {
			err = r.admit(ctx, next)
		}
		if err != nil {
			return a, findingf(finding.Refused, a.status, "%s is answered with %d %s, which is not followed: %v", r.operation, a.status, http.StatusText(a.status), err)
		}
		at = next
	}
}

func redirectTarget(from *url.URL, location string, hops int) (*url.URL, error) {
	to, err := from.Parse(location)
	switch {
	case location == "":
		return nil, errors.New("it has no Location")
	case err != nil || !isHTTP(to.String()) || to.User != nil:
		return nil, fmt.Errorf("its Location %.80q is not a plain http or https URL", location)
	case from.Scheme == "https" && to.Scheme != "https":
		return nil, fmt.Errorf("it leads from https to the clear text of %.80s", origin(to))
	case hops == maxRedirects:
		return nil, fmt.Errorf("%d redirects came before it", maxRedirects)
	}
	return to, nil
}

// trusts reports whether a host may see the token: the user has named it, or the
// user's own CA vouches for it.
func (c *connection) trusts(u *url.URL) bool {
	return origin(u) == c.home || c.ownCA && u.Scheme == "https"
}

func origin(u *url.URL) string {
	port := "80"
	if u.Scheme == "https" {
		port = "443"
	}
	return u.Scheme + "://" + net.JoinHostPort(strings.ToLower(u.Hostname()), cmp.Or(u.Port(), port))
}
