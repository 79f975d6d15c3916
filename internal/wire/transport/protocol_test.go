package transport

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// The numbers are those of TS 36.412 clause 7 and of TS 29.168.
var (
	s1ap       = &ap.Protocol{Name: "S1AP", Port: 36412, PPID: 18}
	sbcap      = &ap.Protocol{Name: "SBc-AP", Port: 29168, PPID: 24}
	sbcapPPID0 = &ap.Protocol{Name: "SBc-AP with PPID 0", Port: 29168}
)

func TestDefaultPortIsTheProtocols(t *testing.T) {
	for text, want := range map[string]uint16{"mme": 36412, "sctp+raw://mme": 36412, "mme:7": 7, "sctp+udp://mme": 9899} {
		if got := testenv.Must(ParseAddress(s1ap, text)).Port; got != want {
			t.Errorf("%q has port %d, want %d", text, got, want)
		}
	}
}

// One Dialer reaches several protocols through one UDP address, where a tap reads
// the packets with gopacket and passes each to the listener of its SCTP port.
func TestPortAndPPIDGoOnTheWire(t *testing.T) {
	t.Parallel()
	listeners := map[layers.SCTPPort]netip.AddrPort{}
	for _, p := range []*ap.Protocol{ngap.Protocol, s1ap, sbcap} {
		l := testenv.Must(Listen(testenv.Must(ParseAddress(p, anyUDP)), Options{}))
		t.Cleanup(func() { succeed(t, l.Close()) })
		go serveEcho(l)
		listeners[layers.SCTPPort(p.Port)] = udpAddr(l.Addr())
	}
	tap := testenv.Must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	t.Cleanup(func() { succeed(t, tap.Close()) })
	var mu sync.Mutex
	seen := map[string]bool{}
	go func() {
		dialers := map[layers.SCTPPort]netip.AddrPort{}
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := tap.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			decoded := gopacket.NewPacket(buffer[:n], layers.LayerTypeSCTP, gopacket.Default)
			header := decoded.TransportLayer().(*layers.SCTP)
			next, way := dialers[header.DstPort], fmt.Sprintf("from %d", header.SrcPort)
			if listener, found := listeners[header.DstPort]; found {
				dialers[header.SrcPort], next, way = from, listener, fmt.Sprintf("to %d", header.DstPort)
			}
			if data, ok := decoded.Layer(layers.LayerTypeSCTPData).(*layers.SCTPData); ok {
				mu.Lock()
				seen[fmt.Sprintf("%s, PPID %d", way, data.PayloadProtocol)] = true
				mu.Unlock()
			}
			_, _ = tap.WriteToUDPAddrPort(buffer[:n], next)
		}
	}()

	d := NewDialer(Options{})
	for _, p := range []*ap.Protocol{ngap.Protocol, s1ap, sbcap, sbcapPPID0} {
		c := dialTo(t, d, testenv.Must(ParseAddress(p, "sctp+udp://"+tap.LocalAddr().String())))
		carry(t, c, c, 100)
	}
	want := map[string]bool{
		"to 38412, PPID 60": true, "from 38412, PPID 60": true,
		"to 36412, PPID 18": true, "from 36412, PPID 18": true,
		"to 29168, PPID 24": true, "from 29168, PPID 24": true, "to 29168, PPID 0": true,
	}
	mu.Lock()
	defer mu.Unlock()
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Error(diff)
	}
}
