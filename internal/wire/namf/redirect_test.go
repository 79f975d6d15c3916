package namf

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// destination is where redirects lead. It notes what it is sent.
type destination struct {
	server string
	mu     sync.Mutex
	got    []string
}

func (d *destination) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Server", d.server)
	if r.Method == http.MethodGet {
		return
	}
	data, _ := io.ReadAll(r.Body)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.got = append(d.got, fmt.Sprintf("%s %s %t %s", r.Method, strings.TrimPrefix(r.URL.Path, basePath), len(data) > 0, r.Header.Get("Authorization")))
	switch {
	case strings.HasSuffix(r.URL.Path, "/transfer"):
		writeAnswer(w, http.StatusOK, body{jsonType, []byte(resultText)})
	case strings.HasSuffix(r.URL.Path, "/subscriptions"):
		w.Header().Set("Location", r.URL.Path+"/7")
		writeAnswer(w, http.StatusCreated, body{jsonType, []byte(`{"n2NotifySubscriptionId":"7"}`)})
	default:
		w.WriteHeader(http.StatusNoContent)
	}
}

func redirectTo(t *testing.T, opts ClientOptions, status int, d *destination) *Client {
	root := serve(t, ClientOptions{}, d.ServeHTTP).Root()
	return serve(t, opts, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, root+r.URL.Path, status) })
}

func TestAllOperationsFollowRedirects(t *testing.T) {
	for _, status := range []int{307, 308} {
		d := &destination{server: serverName}
		client := redirectTo(t, ClientOptions{Token: "t"}, status, d)
		_, transferErr := client.Transfer(t.Context(), transfer)
		id, subscribeErr := client.Subscribe(t.Context(), Subscription{})
		notifier, err := NewNotifier(ClientOptions{})
		own, askErr := client.IsPwsim(t.Context())
		if err := errors.Join(err, transferErr, subscribeErr, askErr, client.Unsubscribe(t.Context(), id), client.Unsubscribe(t.Context(), "8"),
			notifier.Notify(t.Context(), client.Root()+"/pws", notice)); err != nil || own {
			t.Fatal(own, err)
		}
		want := []string{"POST /transfer true ", "POST /subscriptions true ", "DELETE /subscriptions/7 false ", "DELETE /subscriptions/8 false ", "POST /pws true "}
		if diff := cmp.Diff(want, d.got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestRedirectOnOneHostKeepsTheToken(t *testing.T) {
	var d destination
	client := serve(t, ClientOptions{Token: "t"}, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == transferPath {
			http.Redirect(w, r, "/new/transfer", http.StatusPermanentRedirect)
		} else {
			d.ServeHTTP(w, r)
		}
	})
	if _, err := client.Transfer(t.Context(), transfer); err != nil || fmt.Sprint(d.got) != "[POST /new/transfer true Bearer t]" {
		t.Error(d.got, err)
	}
}

func TestRedirectDoesNotLeadARealAlertAstray(t *testing.T) {
	alert := errors.New("it is real")
	for _, c := range []struct {
		danger error
		allow  bool
		sent   int
	}{{alert, false, 0}, {alert, true, 1}, {nil, false, 1}} {
		d := &destination{server: "other"}
		_, err := redirectTo(t, ClientOptions{AllowRealAlerts: c.allow}, 307, d).TransferJudged(t.Context(), transfer, c.danger)
		if len(d.got) != c.sent || (c.sent == 0) != (finding.KindOf(err) == finding.Refused && strings.HasSuffix(err.Error(), "it is real")) {
			t.Errorf("%v: %v, %v", c, d.got, err)
		}
	}
}

// These compare text and send nothing.
func TestRedirectsThatAreNotFollowed(t *testing.T) {
	client, err := NewClient("https://127.0.0.1", ClientOptions{})
	if err != nil {
		t.Fatal(err)
	}
	from := mustParse(t, client.Root())
	for location, want := range map[string]string{"": "no Location", "ftp://127.0.0.1": "not a plain", "https://u:p@127.0.0.1": "not a plain", "http://127.0.0.1": "clear text"} {
		if _, err := redirectTarget(from, location, 0); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v", location, err)
		}
	}
	other := mustParse(t, "https://127.0.0.2")
	if !client.trusts(mustParse(t, "https://127.0.0.1:443/x")) || client.trusts(other) {
		t.Error("without a CA, the token is for the named host alone")
	}
	if client.ownCA = true; !client.trusts(other) || client.trusts(mustParse(t, "http://127.0.0.2")) {
		t.Error("a CA vouches for hosts over https only")
	}
}

func mustParse(t *testing.T, text string) *url.URL {
	u, err := url.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestCauseOfARefusal(t *testing.T) {
	for text, want := range map[string]string{
		`{"error":{"cause":"UNSPECIFIED"},"pwsErrorInfo":{"namfCause":10}}`: "UNSPECIFIED (namfCause 10, warning broadcast not operational)",
		`{"error":{},"pwdErrorInfo":{"namfCause":4}}`:                       "(namfCause 4, tracking area not valid)",
		`{"pwsErrorInfo":{"namfCause":99}}`:                                 "(namfCause 99)",
		`{"error":{"cause":"CONTEXT_NOT_FOUND"},"pwsErrorInfo":{}}`:         "CONTEXT_NOT_FOUND",
	} {
		err := refusal("x", http.StatusNotFound, body{jsonType, []byte(text)})
		cause, given := PWSCauseOf(err)
		if finding.KindOf(err) != finding.Refused || !strings.HasSuffix(err.Error(), "Found: "+want) || given != strings.Contains(want, cause.String()) {
			t.Errorf("%s: %v, %v", text, cause, err)
		}
	}
}
