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

// generate returns a request for each AMF, and the PDU that the nodes should get.
// That is nil where the AMF writes the request itself.
func (r *Runner) generate(index int, cancel bool, hold time.Duration) ([]workload.Submission, []byte) {
	submissions := r.generator.Submissions(index, cancel, hold)
	if len(submissions) == 0 {
		return nil, nil // no node of the area has an AMF
	}
	if r.opts.Triggered || r.opts.Match != workload.MatchKey {
		return submissions, nil
	}
	pdu, err := r.protocol.Encode(submissions[0].Order.Message)
	if err != nil {
		r.abort(err)
		return nil, nil
	}
	return submissions, pdu
}

func (r *Runner) sendWarning(w *activeWarning, intended, hold time.Duration) {
	defer close(w.answered)
	submissions, pdu := r.generate(w.index, false, hold)
	w.refusedBy = r.submit(submissions, pdu, intended, r.now()-intended)
}

// sendCancel waits for the answers to the warning, which it must not overtake.
// That wait is the AMF's doing, so it counts as latency but not as pacer lag.
func (r *Runner) sendCancel(w *activeWarning, intended time.Duration) {
	submissions, pdu := r.generate(w.index, true, 0)
	lag := r.now() - intended
	<-w.answered
	var needed []workload.Submission
	for i, refused := range w.refusedBy[:min(len(w.refusedBy), len(submissions))] {
		if !refused {
			needed = append(needed, submissions[i])
		}
	}
	r.submit(needed, pdu, intended, lag)
}

// submit sends one request to all its AMFs at once, and tells which refused it.
func (r *Runner) submit(submissions []workload.Submission, pdu []byte, intended, lag time.Duration) (refused []bool) {
	relays := make([]*ledger.Relay, len(submissions))
	r.locked(func() {
		r.ledger.Record(report.PacerLag, lag)
		for i, s := range submissions {
			relays[i] = &ledger.Relay{
				RelayID: ledger.RelayOf(s.AMF, s.Order.Message.Type(), s.Order.Key),
				PDU:     pdu, Nodes: s.Nodes, Subscribed: r.peers[s.AMF].subscribed,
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
			refused[i] = r.answered(relays[i], r.peers[s.AMF].send(s.Order))
		})
	}
	all.Wait()
	r.locked(func() { r.unanswered-- })
	return refused
}

// answered counts an AMF's answer, and reports whether it surely did not act.
func (r *Runner) answered(relay *ledger.Relay, err error) (refused bool) {
	latency, kind, amf := r.now()-relay.Intended, finding.KindOf(err), r.topology.AMFs[relay.AMF]
	if errors.Is(err, cbcf.ErrTriggerNotRun) {
		r.locked(func() { relay.Unsent = true })
		r.abort(err)
		return true
	}
	if kind == finding.NotSupported {
		r.abort(fmt.Errorf("AMF %s does not relay warnings for Namf; use --trigger if it has a way of its own, or another --workload", amf))
	}
	r.lock()
	defer r.mu.Unlock()
	if err != nil {
		r.ledger.AddFinding(fmt.Sprintf("AMF %s: %v", amf, err), "")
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
