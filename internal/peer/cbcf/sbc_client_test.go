package cbcf_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// listen returns the socket of an MME that the test plays, and a client for it.
func listen(t *testing.T, address string) (transport.Listener, cbcf.Client) {
	listener := testenv.Must(transport.Listen(testenv.Must(transport.ParseAddress(sbcap.Protocol, address)), transport.Options{}))
	client := testenv.Must(cbcf.NewSBcClient(cbcf.SBcPeer{Address: listener.Addr()}, cbcf.SBcOptions{Timeout: time.Minute}))
	t.Cleanup(func() { _, _ = client.Close(), listener.Close() })
	return listener, client
}

func say(t *testing.T, conn transport.Conn, m ap.Message) {
	equal(t, conn.Send(testenv.Must(sbcap.Encode(m))), nil)
}

func send(ctx context.Context, client cbcf.Client, r cbcf.Request) <-chan error {
	done := make(chan error, 1)
	go func() {
		_, err := client.Send(ctx, testenv.Must(r.Order()))
		done <- err
	}()
	return done
}

func TestSBcAnswersFindTheirRequests(t *testing.T) {
	listener, client := listen(t, "mem://")
	write := send(t.Context(), client, cbcf.Warning{Key: key})
	mme := testenv.Must(listener.Accept())
	testenv.Must(mme.Receive())
	stop := send(t.Context(), client, cbcf.Cancel{Key: key})
	testenv.Must(mme.Receive())
	say(t, mme, &sbcap.Response{}) // of another key
	say(t, mme, &sbcap.StopResponse{Outcome: sbcap.Outcome{Key: key, Cause: 3}})
	equal(t, finding.KindOf(<-stop), finding.Refused)
	say(t, mme, &sbcap.Response{Outcome: sbcap.Outcome{Key: key}})
	equal(t, <-write, nil)

	write = send(t.Context(), client, cbcf.Warning{Key: key})
	testenv.Must(mme.Receive())
	say(t, mme, &sbcap.ErrorIndication{Cause: new(sbcap.CauseTransferSyntax)})
	equal(t, (<-write).Error(), "refused with cause 13 (transfer syntax error) in an Error Indication")

	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	equal(t, finding.KindOf(<-send(ctx, client, cbcf.Warning{})), finding.Silent)

	write = send(t.Context(), client, cbcf.Cancel{Key: key})
	for sbcap.Protocol.TypeOf(testenv.Must(mme.Receive())) != warning.TypeCancel {
		t.Log("skipped the request that got no answer")
	}
	mme.Abort()
	equal(t, finding.KindOf(<-write), finding.Unreachable)
}

func TestSBcClientReconnectsAndBlamesACorruptList(t *testing.T) {
	listener, client := listen(t, "mem://")
	faults := make(chan error, 1)
	receive := func(_ cbcf.Notification, err error) { faults <- err }
	equal(t, client.Subscribe(t.Context(), cbcf.Interest{Responses: true}, receive), nil)
	equal(t, client.Subscribed(), true)
	testenv.Must(listener.Accept()).Abort()

	mme := testenv.Must(listener.Accept())
	equal(t, client.Subscribed(), false) // indications may have been lost
	equal(t, mme.Send(aptest.PDU(t, "real-peers.txt", "vectorcore-mme/mme.write-cells.Write-Replace-Warning-Indication")), nil)
	_, blamed := errors.AsType[*cbcf.SBcFault](<-faults)
	equal(t, blamed, true)
	equal(t, sbcap.Protocol.TypeOf(testenv.Must(mme.Receive())), ap.TypeErrorIndication)

	equal(t, listener.Close(), nil)
	mme.Abort()
	equal(t, finding.KindOf(<-send(t.Context(), client, cbcf.Warning{})), finding.Unreachable)
}

func TestOnlyAnMMEInThisProcessIsOwn(t *testing.T) {
	for address, own := range map[string]bool{"mem://": true, "sctp+udp://127.0.0.1:0": false} {
		listener, client := listen(t, address)
		centre := testenv.Must(cbcf.Start(t.Context(), cbcf.Options{AMFs: []cbcf.Peer{{Client: client}}}))
		mme := testenv.Must(listener.Accept())
		_, err := centre.Submit(cbcf.Warning{Key: key}, cbcf.Via{})
		equal(t, errors.Is(err, cbcf.ErrRealAlert), !own)
		mme.Abort()
		equal(t, centre.Close(), nil)
	}
}

func TestReloadNamesTheENBAndItsTAIs(t *testing.T) {
	listener, client := listen(t, "mem://")
	centre := testenv.Must(cbcf.Start(t.Context(), cbcf.Options{Config: cbcf.Config{Timeout: time.Minute}, AMFs: []cbcf.Peer{{Client: client}}}))
	defer func() { equal(t, centre.Close(), nil) }()
	mme := testenv.Must(listener.Accept())
	testenv.Must(centre.Submit(cbcf.Warning{Key: key, Text: "x", Period: time.Hour, Concurrent: true}, cbcf.Via{}))
	testenv.Must(mme.Receive())
	say(t, mme, &sbcap.Response{Outcome: sbcap.Outcome{Key: key}})
	say(t, mme, &sbcap.Restart{Restart: warning.Restart{Node: enb(7), Cells: []cells.CGI{enb(7).CGI(1)}, TAIs: tais(3)}})
	reload := testenv.Must(sbcap.Protocol.Decode(testenv.Must(mme.Receive()))).(*sbcap.Request)
	equal(t, reload.EPS, sbcap.Scope{Node: new(enb(7)), TAIs: tais(3), Area: byCell(enb(7).CGI(1))})
}
