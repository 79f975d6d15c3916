package cbcf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Trigger is the user's shell commands that make a core send and cancel a
// warning. They get the order in their environment, so no text is read as code.
type Trigger struct {
	// Cancel may be empty.
	Send, Cancel string
	// Timeout is how long a command may run; DefaultTimeout if 0.
	Timeout time.Duration
}

// ErrTriggerNotRun matches the error of a command that this machine could not
// start. It says nothing about the core.
var ErrTriggerNotRun = errors.New("the trigger could not be run")

// Client returns a Client that runs the commands with amf as PWSIM_AMF. It has
// no subscription, and its core is never taken for pwsim's own.
func (t Trigger) Client(amf string) Client { return triggerClient{t, amf} }

// Check reports why the commands cannot carry an order at all.
func (t Trigger) Check(o Order) error {
	_, _, err := t.command(o)
	return err
}

// Omitted names the parts of an order that a command is not told of. What the
// core sends in their place is up to the command.
func (Trigger) Omitted(o Order) (parts []string) {
	name := func(part string, given bool) {
		if given {
			parts = append(parts, part)
		}
	}
	name("the area", o.Area().Form != cells.Everywhere)
	name("the target nodes", len(o.Target.Nodes) > 0 || o.Target.RAT != nil || len(o.Target.TAIs) > 0 && o.Area().Form != cells.ByTAI)
	name("the OMC id", o.Target.OMCID != "")
	if m, ok := o.Message.(*warning.Request); ok {
		name("the ETWS type", m.WarningType != nil)
		name("the coordinates", len(m.Coordinates) > 0)
		name("the concurrent indicator", m.Concurrent)
	}
	return parts
}

// command returns the command for an order and its variables, but for PWSIM_AMF.
func (t Trigger) command(o Order) (command string, env []string, err error) {
	var request warning.Request
	switch m := o.Message.(type) {
	case *warning.Request:
		command, request = t.Send, *m
	case *warning.Cancel:
		if m.All {
			return "", nil, errors.New("a trigger cannot express Cancel-All")
		}
		if command = t.Cancel; command == "" {
			return "", nil, errors.New("a cancel needs --trigger-cancel")
		}
	}
	if o.Raw != nil || o.Message == nil {
		return "", nil, errors.New("a trigger cannot carry a raw PDU")
	}
	if command == "" {
		return "", nil, errors.New("a warning needs --trigger")
	}
	words, err := textOf(&request)
	if err != nil {
		return "", nil, err
	}
	return command, []string{
		fmt.Sprintf("PWSIM_MESSAGE_ID=%d", uint16(o.Key.MessageID)),
		fmt.Sprintf("PWSIM_SERIAL=%d", uint16(o.Key.Serial)),
		fmt.Sprintf("PWSIM_SERIAL_HEX=%04x", uint16(o.Key.Serial)),
		"PWSIM_TEXT=" + words,
		fmt.Sprintf("PWSIM_PERIOD=%d", request.Period),
		fmt.Sprintf("PWSIM_BROADCASTS=%d", request.Broadcasts),
	}, nil
}

func textOf(m *warning.Request) (string, error) {
	if len(m.Content) == 0 {
		return "", nil
	}
	if m.DCS != nil {
		if decoded, err := cbs.Decode(*m.DCS, m.Content); err == nil && decoded.Body != "" && !strings.ContainsRune(decoded.Body, 0) {
			return decoded.Body, nil
		}
	}
	return "", errors.New("a trigger can carry only content that is text")
}

type triggerClient struct {
	Trigger
	amf string
}

func (c triggerClient) String() string                      { return c.amf }
func (triggerClient) IsPwsim(context.Context) (bool, error) { return false, nil }
func (triggerClient) Subscribed() bool                      { return false }
func (triggerClient) Close() error                          { return nil }

func (triggerClient) Subscribe(context.Context, Interest, func(Notification, error)) error {
	return permanentError{&finding.Error{Kind: finding.NotSupported, Text: "a trigger does not report what the nodes send"}}
}

// The exit codes by which a shell says that it could not run a command (POSIX sh).
const (
	exitNotExecutable = 126
	exitNotFound      = 127
)

func (c triggerClient) Send(ctx context.Context, o Order) (Receipt, error) {
	command, env, err := c.command(o)
	if err != nil {
		return Receipt{}, &finding.Error{Kind: finding.NotSupported, Text: err.Error()}
	}
	timeout := cmp.Or(c.Timeout, DefaultTimeout)
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var stderr tail
	cmd := shell(limited, command)
	cmd.Env = append(append(os.Environ(), env...), "PWSIM_AMF="+c.amf)
	// A child that the command leaves running may keep stderr open.
	cmd.Stderr, cmd.WaitDelay = &stderr, 200*time.Millisecond
	err = cmd.Run()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return Receipt{}, nil
	case errors.Is(ctx.Err(), context.Canceled):
		return Receipt{}, ctx.Err()
	case limited.Err() != nil:
		return Receipt{}, stderr.finding(finding.Silent, "the trigger did not end within "+timeout.String())
	case !exited || exit.ExitCode() == exitNotExecutable || exit.ExitCode() == exitNotFound:
		return Receipt{}, fmt.Errorf("%w: %w", ErrTriggerNotRun, stderr.finding(finding.Refused, err.Error()))
	}
	return Receipt{}, stderr.finding(finding.Refused, "the trigger failed with "+exit.String())
}

// tail keeps the end of what is written to it, where a program says why it failed.
type tail []byte

const maxTail = 300

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p[max(0, len(p)-maxTail):]...)
	*t = (*t)[max(0, len(*t)-maxTail):]
	return len(p), nil
}

func (t *tail) finding(kind finding.Kind, what string) error {
	if said := strings.Join(strings.Fields(strings.ToValidUTF8(string(*t), "")), " "); said != "" {
		what += ": " + said
	}
	return &finding.Error{Kind: kind, Text: text.Printable(what)}
}
