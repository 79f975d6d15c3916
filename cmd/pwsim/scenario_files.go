package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scenarios"
)

// loadScenario takes a built-in scenario's name, or else a path.
func loadScenario(name string, outside *scenario.Outside) (*scenario.Scenario, error) {
	var root input.Value
	var err error
	if source, builtin := scenarios.Source(name); builtin {
		root, err = input.ParseYAML(name+".yaml", source)
	} else if _, missing := os.Stat(name); errors.Is(missing, fs.ErrNotExist) && name != "-" && !strings.ContainsAny(name, `./\`) {
		err = unknownScenario(name)
	} else {
		root, err = input.LoadYAML(name)
	}
	if err != nil {
		return nil, err
	}
	return scenario.Parse(root, outside)
}

func unknownScenario(name string) error {
	remedy := "pwsim run --list shows them"
	if near, ok := input.Nearest(name, scenarios.Names()); ok {
		remedy = "did you mean " + near + "?"
	}
	return input.Mistake("there is no built-in scenario "+input.Quote(name), remedy)
}

func listScenarios(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range scenarios.Names() {
		s, err := loadScenario(name, nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%s\n", name, s.Description)
	}
	return table.Flush()
}

func printScenario(w io.Writer, names []string) error {
	if len(names) != 1 {
		return usagef("--print takes the name of one built-in scenario")
	}
	source, ok := scenarios.Source(names[0])
	if !ok {
		return unknownScenario(names[0])
	}
	_, err := w.Write(source)
	return err
}

// playOptions sends a scenario's run to the files and the HTTP side.
func (o *outputs) playOptions(s *scenario.Scenario, realTime, embedded bool) play.Options {
	opts := play.Options{RealTime: realTime, Fleet: o.fleetOptions(0, nil)}
	opts.OnPhone = func(e play.PhoneEvent) { o.LineWith(ran.EventSIB, e) }
	opts.OnStart = func(fleet *ran.Fleet, centre *cbcf.Centre) {
		if embedded {
			var names []string
			for _, amf := range s.Network.AMFs {
				names = append(names, amf.Name)
			}
			o.sendThrough(centre, names)
		}
		o.serve(fleet)
	}
	return opts
}
