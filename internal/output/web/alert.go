package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// maxPlans bounds the alerts that are remembered for their Updates and Cancels.
const maxPlans = 64

// sentAlerts is the alerts that a fleet has got. Its lock is held while one is
// planned and sent, so that each sees all those before it.
type sentAlerts struct {
	sync.Mutex
	plans []*alert.Plan // oldest first
}

// postAlert takes a CAP alert as its body.
func (s *site) postAlert(w http.ResponseWriter, r *http.Request) {
	if s.opts.Sender == nil {
		refuse(w, http.StatusConflict, errNoSender)
		return
	}
	opts, dryRun, err := alertQuery(r.URL.Query())
	var a *capxml.Alert
	if err == nil {
		a, err = readAlert(w, r)
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	// An alert that has begun to leave is finished, even if the client goes.
	code, answer := s.takeAlert(context.WithoutCancel(r.Context()), a, opts, dryRun)
	reply(w, code, answer)
}

func alertQuery(query url.Values) (opts alert.Options, dryRun bool, err error) {
	switches := map[string]*bool{"dry_run": &dryRun, "replay": &opts.Replay}
	for name := range query {
		switch value := query.Get(name); {
		case switches[name] != nil:
			if *switches[name], err = strconv.ParseBool(value); err != nil {
				return opts, false, fmt.Errorf("%s is true or false, not %s", name, input.Quote(value))
			}
		case name == "message_id":
			id, err := cbs.ParseMessageID(value)
			if err != nil {
				return opts, false, input.About(name, err)
			}
			opts.ID = &id
		default:
			return opts, false, fmt.Errorf("unknown parameter %s; an alert takes dry_run, replay and message_id", input.Quote(name))
		}
	}
	return opts, dryRun, nil
}

func readAlert(w http.ResponseWriter, r *http.Request) (*capxml.Alert, error) {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, capxml.MaxSize))
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, tooLarge(capxml.MaxSize)
	} else if err != nil {
		return nil, fmt.Errorf("the body was cut short: %w", err)
	}
	return capxml.Read("body", data)
}

func (s *site) takeAlert(ctx context.Context, a *capxml.Alert, opts alert.Options, dryRun bool) (code int, answer *alertAnswer) {
	s.alerts.Lock()
	defer s.alerts.Unlock()
	opts.Nodes, opts.Now, opts.Earlier = cellPlan(s.opts.Fleet), time.Now(), s.alerts.plans
	answer = answerTo(a)
	plan, err := alert.Translate(a, opts)
	if errors.Is(err, alert.ErrRepeated) {
		answer.Error = err.Error()
		return http.StatusConflict, answer
	} else if err != nil {
		answer.Error = withoutFlags(err)
		if !opts.Replay {
			// The alert's age is the cause if a replay would get past it.
			opts.Replay = true
			_, again := alert.Translate(a, opts)
			answer.Expired = again == nil || again.Error() != err.Error()
		}
		return http.StatusUnprocessableEntity, answer
	}
	answer.addPlan(plan, opts.Nodes)
	if answer.Via = s.peersFor(plan.Orders...); dryRun {
		return http.StatusOK, answer
	}
	// An alert that did not wholly leave is not remembered, so it can be sent again.
	if err := s.sendOrders(ctx, plan.Orders); err != nil {
		answer.Error = err.Error()
		return sendStatus(err), answer
	}
	answer.Sent = true
	s.alerts.plans = append(slices.Delete(s.alerts.plans, 0, max(0, len(s.alerts.plans)+1-maxPlans)), plan)
	return http.StatusOK, answer
}

// sendOrders tries every warning. It holds the cancels back if one has failed, since
// an Update would then leave cells with no warning at all.
func (s *site) sendOrders(ctx context.Context, orders []cbcf.Order) error {
	var first error
	taken, lostWarning := 0, false
	for _, o := range orders {
		_, isCancel := o.Message.(*warning.Cancel)
		if isCancel && lostWarning {
			continue
		}
		if err := s.opts.Sender.Do(ctx, o, cbcf.Via{}); err == nil {
			taken++
		} else if lostWarning = lostWarning || !isCancel; first == nil {
			first = err
		}
	}
	if first != nil {
		return fmt.Errorf("%d of the alert's %s went out: %w", taken, text.Count(len(orders), "request"), first)
	}
	return nil
}

// withoutFlags drops a remedy that is meant for the command line.
func withoutFlags(err error) string {
	if mistake, ok := errors.AsType[*input.Error](err); ok && strings.Contains(mistake.Remedy, "--") {
		return mistake.Cause
	}
	return err.Error()
}

func cellPlan(fleet *ran.Fleet) (nodes []alert.Node) {
	fleet.Each(func(n *ran.Node) {
		node := alert.Node{Name: n.Name(), ID: n.ID()}
		for c := range n.Cells() {
			node.Cells = append(node.Cells, c.Cell)
		}
		nodes = append(nodes, node)
	})
	return nodes
}
