package play

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/ran"
)

const anyLoopbackPort = "sctp+udp://127.0.0.1:0"

// findAMFs starts the embedded AMFs and MMEs or takes the user's, and fills in where they are.
func (l *live) findAMFs(amfs []ran.AMF, centre *cbcf.Options) (err error) {
	outside := l.opts.Outside
	if outside != nil {
		l.result.Triggered = outside.Trigger != nil
		centre.Client, centre.Callback, centre.AllowRealAlerts = outside.Client, outside.Callback, outside.AllowRealAlerts
		if centre.Timeout == 0 {
			centre.Timeout = outside.Client.Timeout
		}
	}
	for i := range amfs {
		peer := cbcf.Peer{Name: amfs[i].Name}
		var sbc *cbcf.SBcPeer
		switch {
		case l.result.Triggered:
			peer.Client = outside.Trigger.Client(peer.Name)
		case outside != nil:
			peer.URL, sbc = l.Bound[i].SBI, l.Bound[i].SBc
		case amfs[i].MME:
			amfs[i].Address, sbc, err = l.startMME(i)
		default:
			amfs[i].Address, peer.Embedded, err = l.startAMF(i)
		}
		if err == nil && sbc != nil {
			peer.Client, err = cbcf.NewSBcClient(*sbc, cbcf.SBcOptions{Timeout: centre.Timeout, Notice: func(text string) {
				l.post(false, func() { l.remark(peer.Name, "is irregular on SBc-AP: "+text) })
			}})
		}
		if err != nil {
			return err
		}
		centre.AMFs = append(centre.AMFs, peer)
	}
	return nil
}

func (l *live) startAMF(index int) (n2 string, _ cbcf.Embedded, _ error) {
	server, err := amf.Start(amf.Options{Config: l.amfConfig(index), N2: []string{anyLoopbackPort}})
	if err != nil {
		return "", nil, err
	}
	l.servers = append(l.servers, server)
	return server.N2()[0], server, nil
}

// startMME keeps SBc-AP inside the process, by which the CBCF knows the MME as pwsim's own.
func (l *live) startMME(index int) (s1 string, _ *cbcf.SBcPeer, _ error) {
	server, err := mme.Start(mme.Options{Config: l.amfConfig(index), S1: []string{anyLoopbackPort}, SBc: []string{"mem://"}})
	if err != nil {
		return "", nil, err
	}
	l.servers = append(l.servers, server)
	sbc, err := cbcf.ParseSBcPeer(server.SBc()[0])
	return server.S1()[0], &sbc, err
}

// sentWarning is a warning that went to outside peers.
type sentWarning struct {
	cbcf.Order
	via cbcf.Via
}

// withdraw cancels what is left behind an outside peer, which may have passed a
// warning on to nodes that outlive the run.
func (l *live) withdraw() (err error) {
	done := map[dedupe.Key]bool{}
	for _, left := range l.centre.Live() {
		key := left.Message.Key
		if done[key] {
			continue
		}
		done[key] = true
		if trigger := l.outside().Trigger; trigger != nil && trigger.Cancel == "" {
			l.result.Remarks = append(l.result.Remarks, fmt.Sprintf("without --trigger-cancel, %s stays on air in any other cells that got it", l.arrivedKey(key)))
			continue
		}
		for _, w := range l.sent {
			if w.Key == key {
				cancel, via := l.cancelOf(w)
				err = errors.Join(err, l.centre.Do(context.Background(), cancel, via))
			}
		}
	}
	return err
}

// cancelOf goes through all peers of the warning's cores, since any may have carried a reload.
func (l *live) cancelOf(w sentWarning) (cancel cbcf.Cancel, via cbcf.Via) {
	cancel = cbcf.Cancel{Key: w.Key, Area: w.Area(), Target: w.Target}
	for i, peer := range l.Bound {
		if !slices.ContainsFunc(w.via.AMFs, func(used int) bool { return l.Bound[used].MME == peer.MME }) {
			continue
		}
		via.AMFs = append(via.AMFs, i)
		// SBc-AP can confine a stop to some nodes only by their cells.
		if peer.SBc != nil && len(w.Target.Nodes) > 0 && cancel.Area.Form != cells.ByCell {
			cancel.Area = cells.Area{}
		}
	}
	return cancel, via
}
