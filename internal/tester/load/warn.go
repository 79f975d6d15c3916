package load

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// Beyond these, a warning is left out and counted. A cancel never is.
const (
	maxUnanswered = 1 << 15
	maxOpenOctets = 512 << 20
)

// scheduledWarning is one that has yet to be cancelled.
type scheduledWarning struct {
	index    int
	cancelAt time.Duration
	// answered is closed once every AMF has answered. refusedBy is then complete,
	// with an entry for each letter.
	answered  chan struct{}
	refusedBy []bool
}

// warn sends warnings at their pace, and each one's cancel a fixed time later.
// When ctx ends, it sends the remaining cancels at once.
func (r *Runner) warn(ctx context.Context, p pace) {
	start, hold := r.now(), r.writer.hold(p.rate)
	var held []*scheduledWarning
	for i := 0; ; {
		more := i < p.count && ctx.Err() == nil
		switch at := start + p.at(i); {
		case more && (len(held) == 0 || at < held[0].cancelAt):
			if !r.sleepUntil(ctx, at) {
				continue
			}
			i++
			if w := r.admitWarning(at + hold); w != nil {
				held = append(held, w)
				r.sending.Go(func() { r.sendWarning(w, at, hold) })
			}
		case len(held) > 0:
			w := held[0]
			held[0], held = nil, held[1:]
			r.sleepUntil(ctx, w.cancelAt)
			at := min(w.cancelAt, r.now())
			r.locked(func() { r.unanswered++ })
			r.sending.Go(func() { r.sendCancel(w, at) })
		default:
			return
		}
	}
}

func (r *Runner) admitWarning(cancelAt time.Duration) *scheduledWarning {
	r.mu.Lock()
	defer r.mu.Unlock()
	// The plan leaves keys time to come free, but a pacer that catches up may not.
	key, inUse := r.writer.keys.of(r.issued), false
	for amf := range r.roster.amfs {
		inUse = inUse || r.deliveries.open[subject{amf, false, key}] != nil || r.deliveries.open[subject{amf, true, key}] != nil
	}
	if inUse || r.unanswered >= maxUnanswered || r.deliveries.octets >= maxOpenOctets {
		r.books.step.Simulator.Skipped++
		return nil
	}
	r.books.step.Operations++
	r.issued, r.unanswered = r.issued+1, r.unanswered+1
	return &scheduledWarning{index: r.issued - 1, cancelAt: cancelAt, answered: make(chan struct{})}
}

func (r *Runner) sendWarning(w *scheduledWarning, intended, hold time.Duration) {
	defer close(w.answered)
	letters, err := r.writer.write(w.index, false, hold)
	if err != nil {
		r.abort(err)
	}
	w.refusedBy = r.post(letters, intended, r.now()-intended)
}

// sendCancel waits for the answers to the warning, which it must not overtake.
// That wait is the AMF's doing, so it counts as latency but not as pacer lag.
func (r *Runner) sendCancel(w *scheduledWarning, intended time.Duration) {
	letters, err := r.writer.write(w.index, true, 0)
	if err != nil {
		r.abort(err)
	}
	lag := r.now() - intended
	<-w.answered
	var needed []letter
	for i, refused := range w.refusedBy[:min(len(w.refusedBy), len(letters))] {
		if !refused {
			needed = append(needed, letters[i])
		}
	}
	r.post(needed, intended, lag)
}

// post sends the letters of one request at once, and tells which were refused.
func (r *Runner) post(letters []letter, intended, lag time.Duration) (refused []bool) {
	requests := make([]*request, len(letters))
	r.locked(func() {
		r.books.observe(report.PacerLag, lag)
		for i, l := range letters {
			requests[i] = &request{
				subject: l.subject, pdu: l.transfer.PDU, nodes: l.nodes, subscribed: r.peers[l.amf].subscribed,
				// From now, so that pwsim's own lag never turns into a loss.
				intended: intended, deadline: r.now() + r.opts.Timeout,
			}
			r.deliveries.expect(requests[i])
		}
	})
	refused = make([]bool, len(letters))
	var all sync.WaitGroup
	for i, l := range letters {
		all.Go(func() {
			l.transfer.SendRANResponse = requests[i].subscribed
			refused[i] = r.answered(requests[i], r.peers[l.amf].transfer(l.transfer))
		})
	}
	all.Wait()
	r.locked(func() { r.unanswered-- })
	return refused
}

// answered books an AMF's answer, and reports whether it surely did not act.
func (r *Runner) answered(req *request, err error) (refused bool) {
	latency, kind, amf := r.now()-req.intended, namf.KindOf(err), r.roster.amfs[req.amf]
	if kind == namf.NotSupported {
		r.abort(fmt.Errorf("AMF %s does not relay warnings; --workload setup, churn, restart and failure need no such support", amf))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil {
		r.books.find(fmt.Sprintf("AMF %s: %v", amf, err))
	}
	if err == nil || kind == namf.NonStandard {
		r.books.deliver(report.Transfers, req.amf, report.Answer, latency)
	} else {
		r.books.count(report.Transfers, req.amf, report.Counts{Lost: 1})
	}
	req.refused = kind == namf.Refused || kind == namf.NotSupported
	return req.refused
}

// sweep cancels again, unmeasured, what lost cancels and stray warnings have left
// on air. It returns how many warnings are left, counting each node.
func (r *Runner) sweep() (left uint64) {
	if r.writer == nil {
		return 0
	}
	const rounds, parallel = 8, 64
	// Each round may wait for the AMF, but all together not much longer than one request.
	ctx, cancel := context.WithTimeout(context.Background(), r.opts.Timeout)
	defer cancel()
	for round := range rounds {
		var recalls errgroup.Group
		recalls.SetLimit(parallel)
		onAir := r.onAir(round)
		if len(onAir) == 0 {
			return 0
		}
		for s, nodes := range onAir {
			recalls.Go(func() error {
				t, err := r.writer.recall(s, nodes)
				if err == nil && ctx.Err() == nil {
					err = r.peers[s.amf].transfer(t)
				}
				return err
			})
		}
		_ = recalls.Wait() // the nodes show what came of them
		r.sleepUntil(ctx, r.now()+poll<<round)
	}
	for _, nodes := range r.onAir(0) {
		left += uint64(len(nodes))
	}
	return left
}

// onAir finds the nodes where our warnings run, under one AMF of each. Each round
// picks the next AMF, in case one is broken.
func (r *Runner) onAir(round int) map[subject][]int32 {
	found := map[subject][]int32{}
	r.fleet.Each(func(n *ran.Node) {
		node, links := r.roster.byName[n.Name()], slices.Collect(n.Links())
		for c := range n.Cells() {
			for w := range n.Warnings(c.ID) {
				if w.State != ran.WarningRunning || !r.writer.keys.among(r.issued, w.Key) {
					continue
				}
				s := subject{r.roster.amfByName[links[round%len(links)].AMF], true, w.Key}
				if nodes := found[s]; len(nodes) == 0 || nodes[len(nodes)-1] != node {
					found[s] = append(nodes, node)
				}
			}
		}
	})
	return found
}
