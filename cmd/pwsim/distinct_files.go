package main

import (
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwsim/pwsim/internal/output/resultfile"
)

// checkDistinctFiles refuses two outputs with the same path, and an output that
// would overwrite the network file or a scenario.
func checkDistinctFiles(cmd *cobra.Command, args []string) error {
	type use struct{ what, path string }
	var uses []use
	if f := cmd.Flags().Lookup("config"); f != nil && f.Changed && f.Value.String() != "-" {
		uses = append(uses, use{"--config", f.Value.String()})
	}
	for _, arg := range args {
		if _, err := os.Stat(arg); err == nil && cmd.Name() == "run" {
			uses = append(uses, use{"the scenario", arg})
		}
	}
	for _, name := range []string{"events", "pcap", "junit", "report", "csv"} {
		f := cmd.Flags().Lookup(name)
		if f == nil || f.Value.String() == "" {
			continue
		}
		paths := []string{f.Value.String()}
		if list, repeatable := f.Value.(pflag.SliceValue); repeatable {
			paths = list.GetSlice()
		}
		for _, path := range paths {
			for _, other := range uses {
				if resultfile.Same(path, other.path) {
					return usagef("%s and --%s both name %s; each needs a file of its own", other.what, name, path)
				}
			}
			uses = append(uses, use{"--" + name, path})
		}
	}
	return nil
}
