package load

import (
	"cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Embedded is pwsim's own AMF inside the run. Its Namf side is a function call.
type Embedded struct {
	// Transport carries N2, on loopback or in memory.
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

func (r *Runner) embed(index int) error {
	e := r.opts.Embedded
	opts := amf.Options{Config: amf.Config{ResponseTimeout: r.opts.Timeout}, N2: []string{e.address()}}
	var impaired *impair.AMF
	if e.Impair != (impair.Shares{}) {
		// A delayed delivery is late, but not lost.
		impaired = impair.New(r.protocol, e.Impair, (r.opts.Late+r.opts.Timeout)/2, r.topology.IDs(r.topology.Served[index]))
		opts.Intercept = impaired.Intercept
	}
	server, err := amf.Start(opts)
	if err != nil {
		return err
	}
	r.network.AMFs[index].Address = server.N2()[0]
	var service cbcf.Embedded = server
	if impaired != nil {
		impaired.Embedded, service = server, impaired
	}
	r.peers[index] = peer{client: cbcf.NewEmbeddedClient(service), server: server}
	return nil
}
