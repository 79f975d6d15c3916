package web

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// LinkFaultKinds is the values of LinkFaultRequest.Kind.
var LinkFaultKinds = []string{"delay", "lose", "repeat", "outage", "clear"}

// FaultKinds lists the faults of nodes, and then those of links.
func FaultKinds() (kinds []string) {
	for _, kind := range ran.FaultKinds() {
		kinds = append(kinds, string(kind))
	}
	return append(kinds, LinkFaultKinds...)
}

// LinkFaultRequest is the body of POST /api/v1/amfs/{amf}/faults.
type LinkFaultRequest struct {
	Kind string `json:"kind"`
	// Node is empty for every node that has a link to the AMF.
	Node         string        `json:"node,omitempty"`
	Direction    ran.Direction `json:"direction,omitempty"`
	DelaySeconds *float64      `json:"delay_seconds,omitempty"`
	// Count is 1 if it is absent.
	Count *Count `json:"count,omitempty"`
}

// Disturbance checks the request, and returns what it asks for.
func (r LinkFaultRequest) Disturbance(amf string) (ran.Disturbance, error) {
	d, count := ran.Disturbance{AMF: amf, Direction: r.Direction}, 1
	if r.Count != nil {
		count = int(*r.Count)
	}
	switch {
	case !slices.Contains(LinkFaultKinds, r.Kind):
		return d, fmt.Errorf("%s is not a fault of a link; choose from %s", input.Quote(r.Kind), strings.Join(LinkFaultKinds, ", "))
	case r.DelaySeconds != nil && r.Kind != "delay":
		return d, fmt.Errorf("%s takes no time; only delay does", r.Kind)
	case r.Count != nil && r.Kind != "lose" && r.Kind != "repeat":
		return d, fmt.Errorf("%s takes no count; only lose and repeat do", r.Kind)
	}
	switch r.Kind {
	case "delay":
		if r.DelaySeconds == nil {
			return d, errors.New("delay needs delay_seconds")
		}
		d.Delay = new(fromSeconds(*r.DelaySeconds))
	case "lose":
		d.Lose = &count
	case "repeat":
		d.Repeat = &count
	case "outage":
		if r.Direction != "" {
			return d, errors.New("an outage has no direction")
		}
		d.Outage = new(true)
	case "clear":
		d.Direction, d.Delay, d.Lose, d.Repeat = cmp.Or(r.Direction, ran.BothWays), new(time.Duration(0)), new(0), new(0)
		if d.Direction == ran.BothWays {
			d.Outage = new(false)
		}
	}
	return d, d.Validate()
}

// LinkFaultResult is the answer to a LinkFaultRequest.
type LinkFaultResult struct {
	// Links is how many links the fault applied to.
	Links int `json:"links"`
	// First is the status of the first of them, which is that of Node.
	Node  string     `json:"node"`
	First LinkStatus `json:"first"`
}

// Print writes the result as one line.
func (r LinkFaultResult) Print(w io.Writer) error {
	line := fmt.Sprintf("Changed %s to %s %s. That of %s is now %s.", text.Count(r.Links, "link"), ran.AMF{MME: r.First.MME}.Role(), r.First.AMF,
		r.Node, cmp.Or(r.First.disturbance(), "undisturbed"))
	_, err := fmt.Fprintln(w, text.Printable(line))
	return err
}

func (s *site) postLinkFault(w http.ResponseWriter, r *http.Request) {
	var request LinkFaultRequest
	var d ran.Disturbance
	err := readJSON(w, r, &request)
	if err == nil {
		d, err = request.Disturbance(r.PathValue("amf"))
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
		return
	}
	switch err := s.opts.Fleet.Disturb(request.Node, d); {
	case errors.Is(err, ran.ErrUnknownLink):
		refuse(w, http.StatusNotFound, fmt.Errorf("%w; the run has %s", err, text.List(s.topology.AMFs, 8, input.Quote)))
	case errors.Is(err, ran.ErrUnknownNode):
		refuse(w, http.StatusNotFound, err)
	case err != nil:
		refuse(w, http.StatusConflict, err)
	default:
		reply(w, http.StatusOK, s.linksTo(d.AMF, request.Node))
	}
}

func (s *site) linksTo(amf, node string) (result LinkFaultResult) {
	count := func(n *ran.Node) {
		for l := range n.Links() {
			if l.AMF != amf {
				continue
			}
			if result.Links++; result.Links == 1 {
				result.Node, result.First = n.Name(), linkStatusOf(l)
			}
		}
	}
	if node == "" {
		s.opts.Fleet.Each(count)
	} else {
		_ = s.opts.Fleet.Inspect(node, count) // Disturb has found the node
	}
	return result
}
