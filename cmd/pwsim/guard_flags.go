package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// guardFlags stands between a user's request and cells that are not pwsim's.
type guardFlags struct{ yes bool }

func (g *guardFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&g.yes, "yes", false, "on a terminal, do not ask before sending what can reach cells that are not pwsim's")
}

var errNotConfirmed = errors.New("not confirmed, so nothing was sent")

// confirm prints a caution of cbcf.Audience, if there is one. On a terminal it
// then asks, and returns an error unless the user agrees.
func (g *guardFlags) confirm(cmd *cobra.Command, caution string) error {
	if caution == "" {
		return nil
	}
	log := cmd.ErrOrStderr()
	fmt.Fprintln(log, "pwsim: caution:", caution)
	in, _ := cmd.InOrStdin().(*os.File)
	out, _ := log.(*os.File)
	if g.yes || !isTerminalFile(in) || !isTerminalFile(out) {
		return nil
	}
	fmt.Fprint(log, "Send it? [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(in).ReadString('\n') // the end of the input is a no
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case word := <-answer:
		if word == "y" || word == "yes" {
			return nil
		}
	case <-cmd.Context().Done():
		fmt.Fprintln(log)
	}
	return errNotConfirmed
}

func isTerminalFile(f *os.File) bool { return f != nil && term.IsTerminal(int(f.Fd())) }
