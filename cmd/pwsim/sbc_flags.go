package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// sbcFlags is the MMEs and PWS-IWFs to which a command is a CBC.
type sbcFlags struct{ addresses []string }

func (s *sbcFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&s.addresses, "sbc", nil, "in place of --sbi or beside it, be a CBC to the MME at this `address`, or to the PWS-IWF at iwf=ADDRESS (repeatable)")
}

// parse returns no peer if --sbc is not given. It refuses a trigger beside --sbc.
// Without --sbi it also refuses the flags that only Namf has a use for, and those
// of the command's own that are named.
func (s *sbcFlags) parse(cmd *cobra.Command, namfOnly ...string) (peers []cbcf.SBcPeer, err error) {
	f := cmd.Flags()
	if len(s.addresses) == 0 {
		return nil, nil
	}
	if f.Changed("trigger") || f.Changed("trigger-cancel") {
		return nil, usagef("--sbc has no effect with a trigger, which takes the place of SBc-AP")
	}
	for _, name := range append([]string{"sbi-token", "ca", "cert", "key", "http1", "callback", "callback-url"}, namfOnly...) {
		if f.Changed(name) && !f.Changed("sbi") {
			return nil, usagef("--%s is for Namf, and has no effect with --sbc alone", name)
		}
	}
	for _, address := range s.addresses {
		peer, err := cbcf.ParseSBcPeer(address)
		switch {
		case err != nil:
			return nil, usagef("--sbc: %v", err)
		case slices.ContainsFunc(peers, func(p cbcf.SBcPeer) bool { return p.Address == peer.Address }):
			return nil, usagef("--sbc names %s twice", peer.Address)
		}
		peers = append(peers, peer)
	}
	return peers, nil
}

// peers is parse for a cbcf.Centre. The clients name their peers' departures from
// the standard on stderr, and hold nothing until they are used.
func (s *sbcFlags) peers(cmd *cobra.Command, timeout time.Duration, namfOnly ...string) (peers []cbcf.Peer, err error) {
	given, err := s.parse(cmd, namfOnly...)
	if err != nil {
		return nil, err
	}
	opts := cbcf.SBcOptions{Timeout: timeout, Notice: func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "pwsim:", text) }}
	for _, peer := range given {
		client, err := cbcf.NewSBcClient(peer, opts)
		if err != nil {
			return nil, usagef("--sbc: %v", err)
		}
		peers = append(peers, cbcf.Peer{Client: client})
	}
	return peers, nil
}
