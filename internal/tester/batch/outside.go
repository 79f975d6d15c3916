package batch

import (
	"context"

	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// Outside is a user's own AMFs.
type Outside struct {
	play.Outside
	// Scenarios is what changes in a scenario so that these AMFs accept it.
	Scenarios scenario.Outside
	Suite     conformance.Options
}

// Add adds an AMF, and asks it whether it is pwsim's. If it does not say so, real
// phones may be behind it, and scenarios may send only tests.
func (o *Outside) Add(ctx context.Context, amf ran.AMF, sbi string) error {
	client, err := namf.NewClient(sbi, o.Client)
	if err != nil {
		return err
	}
	defer client.Close()
	if own, _ := client.IsPwsim(ctx); !own && !o.AllowRealAlerts {
		o.Scenarios.TestsOnly = true
	}
	o.Scenarios.AMFs++
	o.N2, o.SBI = append(o.N2, amf.Address), append(o.SBI, sbi)
	o.Suite.AMFs = append(o.Suite.AMFs, conformance.AMF{Name: amf.Name, N2: amf.Address, SBI: sbi})
	return nil
}
