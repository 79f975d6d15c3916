package cbcf

import (
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// ErrRealAlert is in every error of CheckSafe.
var ErrRealAlert = errors.New("real phones may be behind an AMF that is not pwsim's own, so this needs --allow-real-alerts")

// CheckSafe reports why an order must not go to an AMF that is not pwsim's own,
// unless the user allows real alerts.
func (o Order) CheckSafe() error {
	err := o.CheckTest()
	if err == nil && len(o.Target.Nodes)+len(o.Target.TAIs) == 0 {
		return fmt.Errorf("no target node or tracking area is named; %w", ErrRealAlert)
	}
	return err
}

// CheckTest is CheckSafe for a Trigger, whose command chooses the target.
func (o Order) CheckTest() error {
	if why := o.danger(); why != "" {
		return fmt.Errorf("%s; %w", why, ErrRealAlert)
	}
	return nil
}

func (o Order) danger() string {
	// A PDU with any fault might be read differently by another decoder.
	if o.RawFault != nil {
		return "the PDU is faulty, so its effect is unknown"
	}
	var key dedupe.Key
	switch m := o.Message.(type) {
	case *warning.Request:
		// Phones act on the type of a primary notification, whatever its identifier.
		if kind := (*cbs.WarningType)(m.WarningType); kind != nil && kind.Kind() != cbs.Test {
			return fmt.Sprintf("the ETWS type is %s, not test", kind)
		}
		key = m.Key
	case *warning.Cancel:
		if m.All {
			return "Cancel-All also stops real warnings"
		}
		key = m.Key
	default:
		return "the PDU is neither a warning nor a cancel"
	}
	for _, id := range []dedupe.MessageID{key.MessageID, o.Key.MessageID} {
		if !cbs.IsTest(id) {
			return fmt.Sprintf("identifier %d (%s) is not one for tests, such as monthly-test", id, cbs.Describe(id))
		}
	}
	return ""
}
