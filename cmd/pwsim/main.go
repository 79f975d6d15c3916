// Command pwsim simulates the 5G and 4G radio nodes that broadcast public
// warnings, and the parts of the core that send them.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
)

const (
	exitFailed = 1 // an expectation or a threshold failed, or the run broke
	exitUsage  = 2 // bad usage or input
)

func main() { os.Exit(execute()) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "pwsim",
		Short: "Simulate the 5G and 4G radio nodes that broadcast public warnings",
		Example: `  pwsim demo
  pwsim ran --amf 127.0.0.1:38412 --plmn 001-01 --tac 1`,
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: splitPrintedValues,
	}
	root.AddCommand(
		demoCommand(),
		ranCommand(),
		runCommand(),
		amfCommand(),
		mmeCommand(),
		iwfCommand(),
		sendCommand(),
		cancelCommand(),
		cbcfCommand(),
		loadCommand(),
		mergeCommand(),
		compareCommand(),
		checkCommand(),
		importCommand(),
		decodeCommand(),
		statusCommand(),
		faultCommand(),
		versionCommand(),
	)
	root.SetFlagErrorFunc(explainFlag)
	readValuesAsTyped(root)
	return root
}

func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	// A closed pipe must come back as an error, so that the other files are completed.
	signal.Ignore(syscall.SIGPIPE)

	log.SetFlags(0) // slog's default handler writes through it
	log.SetPrefix("pwsim: ")

	// Cobra has no type for its own errors, but they all come before RunE.
	root, started := rootCommand(), false
	for _, cmd := range root.Commands() {
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				if err := checkDistinctFiles(cmd, args); err != nil {
					return err
				}
				return run(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !started {
		printError(os.Stderr, explainUsage(cmd, err))
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	}
	printError(os.Stderr, err)
	if _, bad := errors.AsType[*input.Error](err); bad {
		return exitUsage
	}
	return exitFailed
}

// usagef returns an error that ends the process with exit code 2.
func usagef(format string, args ...any) error {
	return input.Mistake(fmt.Sprintf(format, args...), "")
}
