package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// typedTerminal returns a terminal on which the keys have been pressed.
func typedTerminal(t *testing.T, keys string) *os.File {
	t.Helper()
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	number, err := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	unlockErr := unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0)
	terminal, openErr := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	_, writeErr := keyboard.WriteString(keys)
	if err := errors.Join(err, unlockErr, openErr, writeErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = terminal.Close(), keyboard.Close() })
	return terminal
}

func TestGuardAsksOnATerminal(t *testing.T) {
	for _, c := range []struct {
		keys, flag string
		sent       bool
	}{
		{"y\n", "--concurrent", true}, {"n\n", "--concurrent", false}, {"\n", "--concurrent", false}, {"\x04", "--concurrent", false},
		{"n\n", "--allow-real-alerts", false}, {"n\n", "--yes", true},
	} {
		terminal, mark := typedTerminal(t, c.keys), filepath.Join(t.TempDir(), "sent")
		root := rootCommand()
		root.SetArgs([]string{"send", "--text", "x", "--amf", mark, "--trigger", `: >"$PWSIM_AMF"`, c.flag})
		root.SetIn(terminal)
		root.SetErr(terminal)
		root.SetOut(io.Discard)
		err := root.ExecuteContext(t.Context())
		if _, statErr := os.Stat(mark); (statErr == nil) != c.sent || errors.Is(err, errNotConfirmed) == c.sent {
			t.Errorf("%q with %s: error %v, mark %v", c.keys, c.flag, err, statErr)
		}
	}
}
