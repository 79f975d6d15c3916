package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/tester/batch"
)

func demoCommand() *cobra.Command {
	var flags outputFlags
	var serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch warnings go through a small network, in ten seconds",
		Long: `Watch warnings go through two AMFs and three radio nodes, over SCTP in UDP on
loopback. It needs no file, no root and no kernel SCTP.

With --serve, a city of about 300 cells then joins the network, and gets a new
alert every 12 seconds. The live page shows them, and sends your own.`,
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
	s, err := catalog.Load("demo", nil)
	if err != nil {
		return err
	}
	out, err := flags.openSinks(cmd)
	if err != nil {
		return err
	}
	defer out.Close(&err)
	return batch.Demo(out, s, serve)
}
