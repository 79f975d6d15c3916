package iwf

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// mockAMF counts what it is asked.
type mockAMF struct {
	own, frozen, forgets atomic.Bool
	sent, subscriptions  atomic.Int32
	subscribed           atomic.Bool
}

func (*mockAMF) String() string                          { return "mock" }
func (m *mockAMF) IsPwsim(context.Context) (bool, error) { return m.own.Load(), nil }
func (m *mockAMF) Subscribed() bool                      { return m.subscribed.Load() }
func (*mockAMF) Close() error                            { return nil }

func (m *mockAMF) Subscribe(context.Context, cbcf.Interest, func(cbcf.Notification, error)) error {
	m.subscriptions.Add(1)
	m.subscribed.Store(true)
	return nil
}

func (m *mockAMF) Send(ctx context.Context, _ cbcf.Order) (cbcf.Receipt, error) {
	if m.sent.Add(1); m.forgets.Load() {
		m.subscribed.Store(false)
	}
	if m.frozen.Load() {
		<-ctx.Done()
		return cbcf.Receipt{}, &finding.Error{Kind: finding.Silent}
	}
	return cbcf.Receipt{}, nil
}

// start returns a function that sends a warning to gNBs, and gives the cause.
func start(t *testing.T, opts Options) func(cbcf.Warning) sbcap.Cause {
	opts.SBc = []string{"mem://"}
	s := testenv.Must(Start(opts))
	cbc := testenv.Must(cbcf.NewSBcClient(testenv.Must(cbcf.ParseSBcPeer("iwf="+s.SBc()[0])), cbcf.SBcOptions{Timeout: time.Minute}))
	t.Cleanup(func() { equal(t, errors.Join(cbc.Close(), s.Close()), nil) })
	return func(w cbcf.Warning) sbcap.Cause {
		w.Target.RAT = &gnb.RAT
		_, err := cbc.Send(t.Context(), testenv.Must(w.Order()))
		if refusal, ok := errors.AsType[*cbcf.SBcRefusal](err); ok {
			return refusal.Cause
		}
		equal(t, err, nil)
		return 0
	}
}

func TestGuardOnRealAlerts(t *testing.T) {
	test := cbcf.Warning{Key: key, Target: cbcf.Target{TAIs: tais(1)}}
	alert, everywhere := test, cbcf.Warning{Key: key}
	alert.Key.MessageID = 4370

	amf := &mockAMF{}
	amf.own.Store(true)
	send := start(t, Options{AMFs: []cbcf.Client{amf}, Timeout: time.Minute})
	equal(t, send(alert), 0)
	amf.own.Store(false) // another AMF has taken the address
	equal(t, []sbcap.Cause{send(alert), send(everywhere), send(test)}, []sbcap.Cause{12, 12, 0})
	equal(t, amf.sent.Load(), 2)

	equal(t, start(t, Options{AMFs: []cbcf.Client{amf}, Timeout: time.Minute, AllowRealAlerts: true})(alert), 0)
	equal(t, amf.sent.Load(), 3)
}

func TestFrozenAMF(t *testing.T) {
	frozen, working := &mockAMF{}, &mockAMF{}
	frozen.frozen.Store(true)
	w := cbcf.Warning{Key: key, Target: cbcf.Target{TAIs: tais(1)}}
	equal(t, start(t, Options{AMFs: []cbcf.Client{frozen}, Timeout: 50 * time.Millisecond})(w), sbcap.CauseNotOperational)
	equal(t, start(t, Options{AMFs: []cbcf.Client{frozen, working}, Timeout: 2 * time.Second})(w), 0)
	equal(t, working.sent.Load(), 1)
}

func TestLostSubscriptionIsRenewed(t *testing.T) {
	amf := &mockAMF{}
	amf.forgets.Store(true)
	start(t, Options{AMFs: []cbcf.Client{amf}, Timeout: time.Minute})(cbcf.Warning{Key: key, Target: cbcf.Target{TAIs: tais(1)}})
	for deadline := time.Now().Add(time.Minute); !amf.Subscribed() && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	equal(t, amf.subscriptions.Load(), 2)
}
