//go:build soak

package soak

import (
	"fmt"
	"net/http"
	"slices"
	"syscall"
	"time"
)

// A freeze outlasts the heartbeats, so the other ends give their associations up.
const (
	killedFor, frozenFor = 10 * time.Second, 20 * time.Second
	usualLoss, heavyLoss = 1, 15
)

type disturbance struct {
	name       string
	lasts      time.Duration
	begin, end func()
}

// disturbances has the kills first, so that each process then lives long enough to
// show a leak.
func (s *soak) disturbances() []disturbance {
	each := func(processes []*process, do func(*process)) func() {
		return func() {
			for _, p := range processes {
				do(p)
			}
		}
	}
	kill := func(name string, processes ...*process) disturbance {
		return disturbance{"kill-" + name, killedFor, each(processes, (*process).kill), each(processes, (*process).start)}
	}
	// A frozen process keeps its sockets, and reads nothing from them.
	freeze := func(name string, processes ...*process) disturbance {
		return disturbance{
			"freeze-" + name, frozenFor,
			each(processes, func(p *process) { p.signal(syscall.SIGSTOP) }), each(processes, func(p *process) { p.signal(syscall.SIGCONT) }),
		}
	}
	return []disturbance{
		kill("cbcf", s.cbcf), kill("amfs", s.amfA, s.amfB), kill("iwf", s.iwf), kill("mme", s.mme),
		freeze("cbcf", s.cbcf), freeze("amfs", s.amfA, s.amfB), freeze("iwf", s.iwf), freeze("mme", s.mme),
		{"heavy-loss", frozenFor, func() { losePackets(s.T, heavyLoss) }, func() { losePackets(s.T, usualLoss) }},
		freeze("one-amf", s.amfA),
	}
}

// faultyNodes picks some nodes of each type. Each number gives other ones.
func faultyNodes(number int) (names []string) {
	const some = 5
	for i := range some {
		n := (number*some+i)%min(gnbs, enbs) + 1
		names = slices.Concat(names, []string{fmt.Sprint("gnb-", n), fmt.Sprint("enb-", n)})
	}
	return names
}

func (s *soak) fault(nodes []string, body string) {
	for _, node := range nodes {
		if status, answer := s.ran.call(http.MethodPost, "/api/v1/nodes/"+node+"/faults", body); status != http.StatusOK {
			s.Fatalf("%s in %s: status %d: %s", body, node, status, answer)
		}
	}
}
