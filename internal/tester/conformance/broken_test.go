package conformance

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type delivery = func(cells.NodeID, []byte)

// flaw is how an AMF differs from pwsim's. Each hook may be nil.
type flaw struct {
	config amf.Config
	n2     amf.Interceptor
	// request and notification report false to drop what they are given.
	request      func(*namf.Transfer) bool
	result       func(*namf.TransferResult)
	notification func(*namf.Notification) bool
	// http reports true if it has answered.
	http        func(http.ResponseWriter, *http.Request, http.Handler) bool
	keepsNotify bool
}

// brokenAMF is a proxy in front of pwsim's AMF.
type brokenAMF struct {
	flaw
	server   *amf.Server
	notifier *namf.Notifier

	mu        sync.Mutex
	transfers []namf.Transfer
}

func (f flaw) start(t *testing.T) (*brokenAMF, AMF) {
	b := &brokenAMF{
		flaw: f, notifier: must(namf.NewNotifier(namf.ClientOptions{})),
		server: must(amf.Start(amf.Options{Config: f.config, N2: []string{"mem://"}, Intercept: f.n2})),
	}
	handler, front := namf.Handler{Service: b}, httptest.NewUnstartedServer(nil)
	front.Config = namf.NewHTTPServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if f.http == nil || !f.http(w, r, handler) {
			handler.ServeHTTP(w, r)
		}
	}))
	front.Start()
	t.Cleanup(func() {
		front.CloseClientConnections()
		front.Close()
		if err := b.server.Close(); err != nil {
			t.Error(err)
		}
	})
	return b, AMF{Name: "x", N2: b.server.N2()[0], SBI: front.URL}
}

func (b *brokenAMF) Transfer(ctx context.Context, t namf.Transfer) (namf.TransferResult, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.transfers = append(b.transfers, t)
	if b.request != nil && !b.request(&t) {
		return namf.TransferResult{Key: t.Key, Procedure: namf.Procedure(t.PDU)}, nil
	}
	result, err := b.server.Transfer(ctx, t)
	if b.result != nil {
		b.result(&result)
	}
	return result, err
}

func (b *brokenAMF) Subscribe(_ context.Context, s namf.Subscription) (string, error) {
	return b.server.SubscribeFunc(s, func(n namf.Notification) {
		if b.notification == nil || b.notification(&n) {
			_ = b.notifier.Notify(context.Background(), s.Callback, n) // the suite reports a loss
		}
	})
}

func (b *brokenAMF) Unsubscribe(ctx context.Context, id string) error {
	if b.keepsNotify {
		return nil
	}
	return b.server.Unsubscribe(ctx, id)
}

// on applies an interceptor to one type of message.
func on(t warning.Type, do func(cells.NodeID, []byte, delivery)) amf.Interceptor {
	return func(node cells.NodeID, _ bool, pdu []byte, deliver delivery) {
		if ngap.TypeOf(pdu) == t {
			do(node, pdu, deliver)
		} else {
			deliver(node, pdu)
		}
	}
}

func drops(t warning.Type) amf.Interceptor { return on(t, func(cells.NodeID, []byte, delivery) {}) }

func alters[M ap.Message](change func(M)) amf.Interceptor {
	var none M
	return on(none.Type(), func(node cells.NodeID, pdu []byte, deliver delivery) {
		m := must(ngap.Decode(pdu)).(M)
		change(m)
		deliver(node, must(ngap.Encode(m)))
	})
}

func routes(change func(*namf.Transfer)) flaw {
	return flaw{request: func(t *namf.Transfer) bool { change(t); return true }}
}

// answersWith replaces the answer to requests whose path ends so. If act is set,
// the AMF still does what was asked.
func answersWith(suffix string, act bool, status int, body string) func(http.ResponseWriter, *http.Request, http.Handler) bool {
	return func(w http.ResponseWriter, r *http.Request, sound http.Handler) bool {
		if !strings.HasSuffix(r.URL.Path, suffix) {
			return false
		}
		if act {
			sound.ServeHTTP(httptest.NewRecorder(), r)
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body)) // the suite reports a loss
		return true
	}
}
