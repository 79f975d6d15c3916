package load

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// These bound the requests under way, and those that are each a process. Beyond them
// a warning is skipped and counted, but a cancel is always sent.
const (
	maxUnanswered = 1 << 15
	maxTriggers   = 256
)

// activeWarning is a warning that has yet to be cancelled.
type activeWarning struct {
	index    int
	cancelAt time.Duration
	// answered is closed once every AMF has answered. refusedBy is then complete,
	// with an entry for each submission.
	answered  chan struct{}
	refusedBy []bool
}

// sendWarnings sends warnings at their pace, and each one's cancel a fixed time later.
// When ctx ends, it sends the remaining cancels at once.
func (r *Runner) sendWarnings(ctx context.Context, p workload.Pace) {
	start, hold := r.now(), r.generator.Hold(p.Rate)
	var active []*activeWarning
	for i := 0; ; {
		more := i < p.Count && ctx.Err() == nil
		switch at := start + p.At(i); {
		case more && (len(active) == 0 || at < active[0].cancelAt):
			if !r.sleepUntil(ctx, at) {
				continue
			}
			i++
			if w := r.admitWarning(at + hold); w != nil {
				if !r.opts.NoCancels {
					active = append(active, w)
				}
				r.sending.Go(func() { r.sendWarning(w, at, hold) })
			}
		case len(active) > 0:
			w := active[0]
			active[0], active = nil, active[1:]
			r.sleepUntil(ctx, w.cancelAt)
			at := min(w.cancelAt, r.now())
			r.locked(func() { r.unanswered++ })
			r.sending.Go(func() { r.sendCancel(w, at) })
		default:
			return
		}
	}
}

func (r *Runner) admitWarning(cancelAt time.Duration) *activeWarning {
	r.lock()
	defer r.mu.Unlock()
	room := r.unanswered < maxUnanswered && (!r.opts.Triggered || r.unanswered < maxTriggers)
	// The plan allows enough time before a key is used again, but a late pacer that
	// is catching up may not.
	if !r.ledger.Admit(room && !r.ledger.InUse(r.generator.Key(r.issued))) {
		return nil
	}
	r.issued, r.unanswered = r.issued+1, r.unanswered+1
	return &activeWarning{index: r.issued - 1, cancelAt: cancelAt, answered: make(chan struct{})}
}

// submission is a request for one AMF, and the PDU that its nodes should get. That is
// nil where the AMF writes the request itself.
type submission struct {
	workload.Submission
	pdu []byte
}

// generate returns nothing if no node of the area has an AMF.
func (r *Runner) generate(index int, cancel bool, hold time.Duration) (list []submission) {
	// All peers of one kind get the same message.
	pdus := map[*ap.Protocol][]byte{}
	for _, s := range r.generator.Submissions(index, cancel, hold) {
		p := r.peers[s.AMF].Protocol
		if pdus[p] == nil && !r.opts.Triggered && r.opts.Match == cbcf.MatchKey {
			var err error
			if pdus[p], err = p.Encode(s.Order.Message); err != nil {
				r.abort(err)
				return nil
			}
		}
		list = append(list, submission{s, pdus[p]})
	}
	return list
}

func (r *Runner) sendWarning(w *activeWarning, intended, hold time.Duration) {
	defer close(w.answered)
	submissions := r.generate(w.index, false, hold)
	w.refusedBy = r.submit(submissions, intended, r.now()-intended)
}

// sendCancel waits for the answers to the warning, which it must not overtake.
// That wait is the AMF's doing, so it counts as latency but not as pacer lag.
func (r *Runner) sendCancel(w *activeWarning, intended time.Duration) {
	submissions := r.generate(w.index, true, 0)
	lag := r.now() - intended
	<-w.answered
	var needed []submission
	for i, refused := range w.refusedBy[:min(len(w.refusedBy), len(submissions))] {
		if !refused {
			needed = append(needed, submissions[i])
		}
	}
	r.submit(needed, intended, lag)
}

// submit sends one request to all its AMFs at once, and tells which refused it.
func (r *Runner) submit(submissions []submission, intended, lag time.Duration) (refused []bool) {
	relays := make([]*ledger.Relay, len(submissions))
	r.locked(func() {
		r.ledger.Record(report.PacerLag, lag)
		for i, s := range submissions {
			relays[i] = &ledger.Relay{
				RelayID: ledger.RelayOf(s.AMF, s.Order.Message.Type(), s.Order.Key),
				PDU:     s.pdu, Nodes: s.Nodes, Subscribed: r.peers[s.AMF].subscribed, Optional: r.peers[s.AMF].road.SBc(),
				// The timeout starts now, so that pwsim's own lag never turns into a loss.
				Intended: intended, Deadline: r.now() + r.opts.Timeout,
			}
			r.ledger.ExpectRelay(relays[i])
		}
	})
	refused = make([]bool, len(submissions))
	var all sync.WaitGroup
	for i, s := range submissions {
		all.Go(func() {
			s.Order.NoResponses = !relays[i].Subscribed
			refused[i] = r.answered(relays[i], r.send(&r.peers[s.AMF], s.Order))
		})
	}
	all.Wait()
	r.locked(func() { r.unanswered-- })
	return refused
}

// send also judges the receipt. Every tracking area of a target has a node at the peer.
func (r *Runner) send(p *peer, o cbcf.Order) error {
	receipt, err := p.send(o)
	switch unknown := len(receipt.UnknownTAIs); {
	case unknown == 0:
	case unknown == len(o.Target.TAIs):
		return &finding.Error{Kind: finding.Refused, Text: "it knows none of the tracking areas of a request"}
	default:
		r.addFinding("%s: it does not know some tracking areas of a request", p.upstream())
	}
	return err
}

// neverSent reports whether an order failed on pwsim's side.
func neverSent(err error) bool {
	_, limit := errors.AsType[*cbcf.SBcLimit](err)
	return limit || errors.Is(err, cbcf.ErrTriggerNotRun)
}

// answered counts an AMF's answer, and reports whether it surely did not act.
func (r *Runner) answered(relay *ledger.Relay, err error) (refused bool) {
	latency, kind, p := r.now()-relay.Intended, finding.KindOf(err), &r.peers[relay.AMF]
	if neverSent(err) {
		r.locked(func() { relay.Unsent = true })
		r.abort(err)
		return true
	}
	if kind == finding.NotSupported {
		road := "Namf"
		if p.road.SBc() {
			road = "SBc-AP"
		}
		r.abort(fmt.Errorf("%s does not relay warnings for %s; use --trigger if it has a way of its own, or another --workload", p.upstream(), road))
	}
	r.lock()
	defer r.mu.Unlock()
	if err != nil {
		r.ledger.AddFinding(fmt.Sprintf("%s: %v", p.upstream(), err), "")
	}
	switch relay.Refused = kind == finding.Refused || kind == finding.NotSupported; {
	case err == nil || kind == finding.NonStandard:
		r.ledger.Deliver(report.Transfers, relay.AMF, report.Answer, latency)
	case relay.Refused:
		r.ledger.Refuse(report.Transfers, relay.AMF)
	default:
		r.ledger.Unanswered(relay)
	}
	return relay.Refused
}
