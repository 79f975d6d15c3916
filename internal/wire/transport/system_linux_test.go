package transport

import (
	"strings"
	"testing"
)

func TestAnswersComeFromTheAddressDialled(t *testing.T) {
	testAllAddresses(t, "sctp+udp://0.0.0.0:0")
}

func testAllAddresses(t *testing.T, address string) {
	l := listenAt(t, address, Options{})
	go serveEcho(l)
	other := l.Addr()
	other.Host = "127.0.0.2"
	for _, a := range []Address{l.Addr(), other} {
		c := dialTo(t, NewDialer(Options{}), a)
		carry(t, c, c, 100)
	}
}

func TestLimitsNameTheirRemedy(t *testing.T) {
	const untuned = 2 * 212992
	succeed(t, compareReceiveBuffer(5000, untuned))
	succeed(t, checkKernelPorts(10))
	for remedy, err := range map[string]error{
		"net.core.rmem_max":            compareReceiveBuffer(10_000, untuned),
		"net.ipv4.ip_local_port_range": checkKernelPorts(70_000),
	} {
		if err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("got %v, want an error that names %s", err, remedy)
		}
	}
}
