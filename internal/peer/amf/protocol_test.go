package amf

import (
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func TestListenerHasItsProtocolsPort(t *testing.T) {
	other := *ngap.Protocol
	other.Port = 36412
	s := testenv.Must(Start(Options{Config: Config{Protocol: &other}, N2: []string{"sctp+udp://127.0.0.1:0"}}))
	defer func() { _ = s.Close() }()
	dialer := transport.NewDialer(transport.Options{})
	if _, err := dialer.Dial(t.Context(), testenv.Must(transport.ParseAddress(ngap.Protocol, s.N2()[0]))); err == nil {
		t.Error("the AMF took an association on NGAP's port")
	}
	testenv.Must(dialer.Dial(t.Context(), testenv.Must(transport.ParseAddress(&other, s.N2()[0])))).Abort()
}
