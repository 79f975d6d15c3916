// Package impair makes pwsim's own AMF or MME drop, delay, repeat, alter or misroute exact
// shares of its deliveries, to show that a load run counts them correctly.
package impair

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
)

type impairment int

const (
	drop impairment = iota
	delay
	repeat
	alter
	misroute
	none
)

var names = []string{"drop", "delay", "repeat", "alter", "misroute"}

const million = 1_000_000

// Shares is how many of each million deliveries get each impairment.
type Shares [none]int

// Parse reads items such as drop=5%.
func Parse(items []string) (s Shares, err error) {
	for _, item := range items {
		name, value, _ := strings.Cut(item, "=")
		i := slices.Index(names, strings.ToLower(input.Fold(name)))
		if i < 0 {
			return s, input.Mistake(input.Quote(name)+" is not an impairment", input.Suggest(name, names))
		}
		percent, err := report.ParsePercent(value)
		if err != nil {
			return s, input.About(names[i], err)
		}
		s[i] = int(math.Round(percent * million / 100))
	}
	if s.total() > million {
		return s, input.Mistake("the shares add up to more than 100%", "lower them")
	}
	return s, nil
}

func (s Shares) total() (sum int) {
	for _, share := range s {
		sum += share
	}
	return sum
}

func (s Shares) String() string {
	var items []string
	for i, share := range s {
		if share > 0 {
			items = append(items, fmt.Sprintf("%s=%g%%", names[i], float64(share)*100/million))
		}
	}
	return strings.Join(items, ",")
}

// Validate reports why the plan cannot show the impairments.
func (s Shares) Validate(p *workload.Plan) error {
	switch {
	case s.total() > 0 && p.Workload != workload.Warnings:
		return input.Mistake("it spoils only warnings and cancels", "use --workload warnings")
	case s[misroute] > 0 && (p.AreaSize == 0 || p.Target == workload.TargetAll):
		return input.Mistake("misroute needs a node that the request does not name", "give an --area-size that leaves nodes out, and no --target all")
	case s[delay] > 0 && p.Late >= p.Timeout:
		return input.Mistake("delay needs a time that is late but not lost", "keep --late below --timeout")
	}
	return nil
}
