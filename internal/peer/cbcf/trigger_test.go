//go:build unix

package cbcf

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning/finding"
)

func TestTriggerTimeoutEndsItsChildren(t *testing.T) {
	// The pipe gives its end only when the child that holds it has gone.
	pipe := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(pipe, 0o600))
	read := make(chan error, 1)
	go func() {
		_, err := os.ReadFile(pipe)
		read <- err
	}()
	client := Trigger{Send: `echo waiting >&2; sleep 100 >"$PWSIM_AMF" & wait`, Timeout: 2 * time.Second}.Client(pipe)
	_, err := client.Send(t.Context(), testenv.Must(flood(cells.Area{}).Order()))
	equal(t, finding.KindOf(err), finding.Silent)
	equal(t, err.Error(), "the trigger did not end within 2s: waiting")
	select {
	case err := <-read:
		check(t, err)
	case <-time.After(30 * time.Second):
		t.Error("the child still runs")
	}
}

func TestTriggerFindings(t *testing.T) {
	send := func(command string) error {
		_, err := Trigger{Send: command, Timeout: time.Minute}.Client("a").Send(t.Context(), testenv.Must(flood(cells.Area{}).Order()))
		return err
	}
	equal(t, errors.Is(send("/no/such/command"), ErrTriggerNotRun), true)
	err := send(`seq 100000 >&2; printf '\033[2Jbusy' >&2; exit 1`)
	if text := err.Error(); errors.Is(err, ErrTriggerNotRun) || finding.KindOf(err) != finding.Refused ||
		len(text) > 2*maxTail || !strings.HasSuffix(text, "busy") || strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
}
