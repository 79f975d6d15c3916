//go:build interop

package s1ap_test

import (
	"testing"

	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

func TestInteropWiresharkReadsEveryMessage(t *testing.T) { aptest.Wireshark(t, s1, samples()) }
