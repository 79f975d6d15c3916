//go:build interop

package sbcap_test

import (
	"testing"

	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

func TestInteropWiresharkReadsEveryMessage(t *testing.T) {
	aptest.Wireshark(t, sbc, samples())
}
