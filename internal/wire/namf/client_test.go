package namf

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

func serve(t *testing.T, opts ClientOptions, handler http.HandlerFunc) *Client {
	server := httptest.NewUnstartedServer(nil)
	server.Config = NewHTTPServer(handler)
	server.Start()
	client, err := NewClient(server.URL+"/namf-comm/v1/", opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		client.Close()
		server.CloseClientConnections()
		server.Close()
	})
	return client
}

func TestFindings(t *testing.T) {
	for _, c := range []struct {
		status int
		body   string
		kind   finding.Kind
		want   string
	}{
		{501, "{}", finding.NotSupported, "NonUeN2MessageTransfer is not supported: the answer is 501 Not Implemented with the body {}"},
		{404, "404 page not found\n", finding.NotSupported, "with the body 404 page not found"},
		{200, `{"message":"sent"}`, finding.NonStandard, `(result is not N2_INFO_TRANSFER_INITIATED): it has the body {"message":"sent"}`},
		{200, "", finding.NonStandard, "it has no body"},
		{202, resultText, finding.NonStandard, "the status is not 200"},
		{200, strings.Repeat(" ", MaxBody+1), finding.NonStandard, "larger than the limit"},
		{403, `{"error":{"cause":"X","detail":"no\u001b[2J"}}`, finding.Refused, "403 Forbidden: X: no\ufffd[2J"},
		{404, `{"cause":"CONTEXT_NOT_FOUND"}`, finding.Refused, "CONTEXT_NOT_FOUND"},
		{307, "", finding.Refused, "307 Temporary Redirect"},
	} {
		client := serve(t, ClientOptions{Timeout: time.Minute}, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", "/elsewhere")
			writeAnswer(w, c.status, body{jsonType, []byte(c.body)})
		})
		if _, err := client.Transfer(t.Context(), transfer); finding.KindOf(err) != c.kind || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%d %.40s: got kind %d, %v", c.status, c.body, finding.KindOf(err), err)
		}
		if own, err := client.IsPwsim(t.Context()); own || err != nil {
			t.Errorf("%d: IsPwsim = %t, %v", c.status, own, err)
		}
	}
}

func TestSilence(t *testing.T) {
	client := serve(t, ClientOptions{Timeout: 50 * time.Millisecond}, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	if _, err := client.Transfer(t.Context(), transfer); finding.KindOf(err) != finding.Silent || !strings.HasSuffix(err.Error(), "within 50ms") {
		t.Error(err)
	}
}

func TestRequestHead(t *testing.T) {
	for proto, http1 := range map[string]bool{"HTTP/2.0": false, "HTTP/1.1": true} {
		seen := make(chan string, 1)
		client := serve(t, ClientOptions{Token: "t", HTTP1: http1}, func(w http.ResponseWriter, r *http.Request) {
			seen <- fmt.Sprintln(r.Method, r.URL, r.Proto, r.Header.Get("Authorization"))
			w.WriteHeader(http.StatusNoContent)
		})
		if err := client.Unsubscribe(t.Context(), "a/b"); err != nil {
			t.Fatal(err)
		}
		if got, want := <-seen, "DELETE /namf-comm/v1/non-ue-n2-messages/subscriptions/a%2Fb "+proto+" Bearer t\n"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSubscriptionIDFromLocation(t *testing.T) {
	client := serve(t, ClientOptions{}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", subscriptionsPath+"/9")
		w.WriteHeader(http.StatusCreated)
	})
	if id, err := client.Subscribe(t.Context(), Subscription{}); id != "9" || finding.KindOf(err) != finding.NonStandard {
		t.Errorf("got %q, %v", id, err)
	}
}

func TestHandlerProblems(t *testing.T) {
	for want, r := range map[string]*http.Request{
		`400 application/json {"error":{"status":400,"title":"Bad Request"`: httptest.NewRequest(http.MethodPost, transferPath, strings.NewReader("{}")),
		`400 application/problem+json {"status":400`:                        httptest.NewRequest(http.MethodPost, subscriptionsPath, strings.NewReader(`{"n2InformationClass":"PWS","n2NotifyCallbackUri":"pws"}`)),
		`404 application/problem+json`:                                      httptest.NewRequest(http.MethodGet, basePath, nil),
		`405 application/problem+json`:                                      httptest.NewRequest(http.MethodGet, transferPath, nil),
		`413 application/problem+json`:                                      httptest.NewRequest(http.MethodPost, transferPath, bytes.NewReader(make([]byte, MaxBody+1))),
	} {
		r.Header.Set("Content-Type", jsonType)
		w := httptest.NewRecorder()
		Handler{}.ServeHTTP(w, r)
		if got := fmt.Sprint(w.Code, " ", w.Header().Get("Content-Type"), " ", w.Body); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s...", got, want)
		}
	}
}

func TestReceiver(t *testing.T) {
	receiver, err := Listen(Callback{})
	if err != nil {
		t.Fatal(err)
	}
	defer receiver.Close() //nolint:errcheck // the test is over
	got := make(chan Notification, 2)
	callback := receiver.Route(func(n Notification, _ error) { got <- n })
	notifier, err := NewNotifier(ClientOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if err := notifier.Notify(t.Context(), callback+"x", notice); err == nil || len(got) > 0 {
		t.Error("a notification to an unknown path was taken")
	}
	if err := notifier.Notify(t.Context(), callback, notice); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(notice, <-got); diff != "" {
		t.Error(diff)
	}
	// These compare text and send nothing.
	if receiver.ReachableFrom("http://localhost:1") != nil || receiver.ReachableFrom("http://amf.example") == nil {
		t.Error("a callback on loopback is reachable from loopback, and only from there")
	}
}
