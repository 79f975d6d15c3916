package load

import (
	"cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Embedded is pwsim's own AMF or MME inside the run. Namf is a function call, and
// SBc-AP goes through memory.
type Embedded struct {
	// Transport carries N2 and S1, on loopback or in memory.
	Transport transport.Scheme
	Impair    impair.Shares
}

func (e *Embedded) validate(p *workload.Plan) error {
	return cmp.Or(
		workload.OneOf("--transport", e.Transport, transport.SchemeMem, transport.SchemeUDP, transport.SchemeSCTP, transport.SchemeRaw),
		input.About("--impair", e.Impair.Validate(p)),
	)
}

func (e *Embedded) describe(settings map[string]string) {
	settings["transport"] = string(e.Transport)
	if e.Impair != (impair.Shares{}) {
		settings["impair"] = e.Impair.String()
	}
}

func (e *Embedded) address() string {
	if e.Transport == transport.SchemeMem {
		return "mem://"
	}
	return string(e.Transport) + "://127.0.0.1:0"
}

// server is an embedded AMF or MME.
type server interface {
	Addresses() []string
	Kill()
	Close() error
}

func (r *Runner) embed(index int) (err error) {
	e, p := r.opts.Embedded, &r.peers[index]
	var impaired *impair.AMF
	var intercept relay.Interceptor
	if e.Impair != (impair.Shares{}) {
		// A delayed delivery is late, but not lost.
		impaired = impair.New(p.Protocol, e.Impair, (r.opts.Late+r.opts.Timeout)/2, r.topology, index)
		intercept = impaired.Intercept
	}
	config, listen := relay.Config{ResponseTimeout: r.opts.Timeout}, []string{e.address()}
	if r.network.AMFs[index].MME {
		err = r.embedMME(p, mme.Options{Config: config, S1: listen, SBc: []string{"mem://"}, Intercept: intercept})
	} else {
		err = embedAMF(p, amf.Options{Config: config, N2: listen, Intercept: intercept})
	}
	if err != nil {
		return err
	}
	r.network.AMFs[index].Address = p.server.Addresses()[0]
	if impaired != nil {
		impaired.Client, p.client = p.client, impaired
	}
	return nil
}

func embedAMF(p *peer, opts amf.Options) error {
	s, err := amf.Start(opts)
	if err == nil {
		p.server, p.client = s, cbcf.NewEmbeddedClient(s)
	}
	return err
}

func (r *Runner) embedMME(p *peer, opts mme.Options) error {
	s, err := mme.Start(opts)
	if err != nil {
		return err
	}
	p.server = s
	address, err := cbcf.ParseSBcPeer(s.SBc()[0])
	if err == nil {
		p.client, err = r.newSBcClient(address)
	}
	return err
}
