//go:build interop

package ngap_test

import (
	"testing"

	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func TestInteropWiresharkReadsEveryMessage(t *testing.T) {
	var all []aptest.Sample
	for _, s := range samples() {
		all = append(all, aptest.Sample{Message: s.message, Shows: s.shows})
	}
	aptest.Wireshark(t, ngap.Protocol, all)
}
