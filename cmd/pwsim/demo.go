package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
)

// demoSlack is how late a step may be without changing the demo's counts.
const demoSlack = 200 * time.Millisecond

func demoCommand() *cobra.Command {
	var flags outputFlags
	var serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch warnings go through a small network, in ten seconds",
		Long: `Watch warnings go through two AMFs and three radio nodes, over SCTP in UDP on
loopback. It needs no file, no root and no kernel SCTP.`,
		Example: `  pwsim demo
  pwsim demo --pcap demo.pcapng
  pwsim demo --serve`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if serve && flags.http == "" {
				flags.http = defaultHTTP
			}
			if serve && flags.http == "off" {
				return usagef("--serve needs --http")
			}
			return runDemo(cmd, &flags, serve)
		},
	}
	flags.register(cmd, "")
	cmd.Flags().BoolVar(&serve, "serve", false, "serve the live page, by default at "+defaultHTTP+", and keep going until Ctrl-C")
	return cmd
}

func runDemo(cmd *cobra.Command, flags *outputFlags, serve bool) (err error) {
	s, err := loadScenario("demo", nil)
	if err != nil {
		return err
	}
	out, err := flags.open(cmd)
	if err != nil {
		return err
	}
	defer out.close(&err)
	conclude := func(result *play.Result) {
		fmt.Fprint(out.text, "\nHow often each cell broadcast each warning:\n\n")
		report.Counts(out.text, result)
		if result.Lag <= demoSlack {
			report.Failures(out.text, result)
		} else if result.Failures() > 0 {
			fmt.Fprintf(out.log, "This machine is busy, and a step ran %s late, so some counts differ from the usual.\n", result.Lag.Round(time.Millisecond))
		}
	}
	opts := out.playOptions(s, true, true)
	opts.Timeline = out.text
	if serve {
		opts.Linger = func(result *play.Result) {
			conclude(result)
			fmt.Fprintf(out.text, "\nThe network is still running. Send your own warnings from %s; Ctrl-C ends it.\n\n", out.server.URL())
		}
	}
	result, err := play.Run(out.ctx, s, opts)
	if err != nil {
		return err
	}
	if !serve {
		conclude(result)
	}
	if result.Failures() > 0 && result.Lag <= demoSlack {
		return errors.New("the demo did not go as its scenario expects")
	}
	return nil
}
