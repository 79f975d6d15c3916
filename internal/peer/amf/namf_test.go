package amf

import (
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

func TestEveryTAIUnknownIsRefused(t *testing.T) {
	r := newRig(t, Config{})
	r.join(1, gnb(1), 1)
	r.did = nil
	_, err := r.Transfer(0, namf.Transfer{Key: key, PDU: warningPDU, TAIs: tais(8, 9, 9)})
	cause, _ := namf.PWSCauseOf(err)
	equal(t, cause, 4)
	equal(t, r.traces[0].UnknownTAIs, tais(8, 9))
	equal(t, r.NextWake(), Never)
	r.expect("")
}

func TestSubscriptionIsMissedForEachConsumer(t *testing.T) {
	r := newRig(t, Config{})
	testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassResponses, NFID: "a"}))
	testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassIndications, NFID: "b"}))
	for consumer, missed := range map[string]bool{"a": false, "A": false, "b": true, "": false} {
		transfer := flood
		transfer.NFID = consumer
		equal(t, testenv.Must(r.Transfer(0, transfer)).NoSubscription, missed)
	}
}

func TestNon3GPPSubscriberHearsNothing(t *testing.T) {
	r := newRig(t, Config{})
	r.join(1, gnb(1), 1)
	testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassIndications, Non3GPP: true}))
	r.Receive(0, 1, restartPDU)
	equal(t, len(r.notifications), 0)
}

func TestDeparturesAreLoggedAndCounted(t *testing.T) {
	for _, strict := range []bool{false, true} {
		log := make(chan string, 8)
		s := start(t, Options{Strict: strict, Config: Config{Notice: func(text string) { log <- text }}})
		_, err := testenv.Must(namf.NewClient(s.URL(), namf.ClientOptions{})).Transfer(t.Context(), flood)
		equal(t, finding.KindOf(err) == finding.Refused, strict)
		equal(t, s.Stats().Transfers == 0, strict)
		if line := <-log; !strings.Contains(line, "ratSelector is missing") {
			t.Error(line)
		}
		registry := prometheus.NewRegistry()
		registry.MustRegister(s)
		counted := map[string]float64{}
		for _, family := range testenv.Must(registry.Gather()) {
			for _, m := range family.GetMetric() {
				if n := m.GetCounter().GetValue(); n > 0 && family.GetName() == "pwsim_amf_namf_departures_total" {
					counted[m.GetLabel()[1].GetValue()] = n
				}
			}
		}
		equal(t, counted, map[string]float64{"rat-selector": 1})
	}
}

func TestTwoSubscriptionsToOneCallbackKeepTheOrder(t *testing.T) {
	const rounds = 100
	s := start(t, Options{})
	receiver, heard := testenv.Must(namf.Listen(namf.Callback{})), make(chan namf.Class, 2*rounds)
	t.Cleanup(func() { check(t, receiver.Close()) })
	callback := receiver.Route(func(n namf.Notification, _ error) { heard <- n.Class })
	classes := []namf.Class{namf.ClassResponses, namf.ClassIndications}
	for _, class := range classes {
		testenv.Must(s.Subscribe(t.Context(), namf.Subscription{Class: class, Callback: callback}))
	}
	node := dial(t, s, gnb(1))
	testenv.Must(s.Transfer(t.Context(), flood))
	for range rounds {
		check(t, node.Send(completedPDU))
		check(t, node.Send(failurePDU))
	}
	for i := range 2 * rounds {
		if got := <-heard; got != classes[i%2] {
			t.Fatalf("notification %d is %s", i, got)
		}
	}
}
