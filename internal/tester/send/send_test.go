package send

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
)

// recordingCore takes every cancel, and takes or refuses every warning.
type recordingCore struct {
	refuses bool
	mu      sync.Mutex
	got     []warning.Type
}

func (*recordingCore) String() string                        { return "core" }
func (*recordingCore) IsPwsim(context.Context) (bool, error) { return true, nil }
func (*recordingCore) Subscribed() bool                      { return false }
func (*recordingCore) Close() error                          { return nil }

func (*recordingCore) Subscribe(context.Context, cbcf.Interest, func(cbcf.Notification, error)) error {
	return cbcf.ErrCannotSubscribe
}

func (c *recordingCore) Send(_ context.Context, o cbcf.Order) (cbcf.Receipt, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.got = append(c.got, o.Message.Type()); c.refuses && o.Message.Type() == warning.TypeRequest {
		return cbcf.Receipt{}, &finding.Error{Kind: finding.Refused, Text: "no room"}
	}
	return cbcf.Receipt{}, nil
}

func TestRefusedUpdateLeavesTheOldWarningOnAir(t *testing.T) {
	update, updateErr := cbcf.Warning{Key: dedupe.Key{MessageID: 4380, Serial: 2}, Text: "New", Broadcasts: 1, Concurrent: true}.Order()
	stop, stopErr := cbcf.Cancel{Key: dedupe.Key{MessageID: 4380, Serial: 1}}.Order()
	if err := errors.Join(updateErr, stopErr); err != nil {
		t.Fatal(err)
	}
	for refuses, want := range map[bool][]warning.Type{false: {warning.TypeRequest, warning.TypeCancel}, true: {warning.TypeRequest}} {
		core := &recordingCore{refuses: refuses}
		var log strings.Builder
		err := Run(t.Context(), []cbcf.Order{update, stop}, Options{CBCF: cbcf.Options{AMFs: []cbcf.Peer{{Client: core}}}, Out: io.Discard, Log: &log})
		if !slices.Equal(core.got, want) || (err != nil) != refuses || strings.Contains(log.String(), "left on air") != refuses {
			t.Errorf("refuses %t: the core got %v; %v\n%s", refuses, core.got, err, &log)
		}
	}
}
