package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/wire/ngap"
)

var hostA, hostB = netip.MustParseAddr("203.0.113.1"), netip.MustParseAddr("203.0.113.2")

// outer is a packet between the ends of a tunnel.
func outer(protocol uint8, header string, payload []byte) []byte {
	return ipv4(hostA, hostB, protocol, 0, slices.Concat(unhex(header), payload))
}

func outerUDP(port uint16, header string, payload []byte) []byte {
	return outer(17, "", udp(port, slices.Concat(unhex(header), payload)))
}

func nested(depth int, packet []byte) []byte {
	for range depth {
		packet = outer(4, "", packet)
	}
	return packet
}

const vxlanHeader = "0800000000000100"

// tunnelled are captures like those of forms, with the packets inside tunnels.
func tunnelled() map[string][]byte {
	both := sctp(data(whole, 1, 0, request), data(whole, 2, 1, cancel))
	v4, v6 := ipv4(amf4, node4, 132, 0, both), ipv6(132, both)
	frame, inVXLAN := ethernet("0800", v4), udp(4789, slices.Concat(unhex(vxlanHeader), ethernet("0800", v4)))
	labelled := func(header string, payload []byte) []byte { return linkPcap(1, ethernet("8847"+header, payload)) }
	return map[string][]byte{
		"VXLAN":                       rawPcap(outerUDP(4789, vxlanHeader, frame)),
		"VXLAN on Linux's port":       rawPcap(outerUDP(8472, "8800123400000100", frame)),
		"VXLAN on another port":       rawPcap(outerUDP(9789, vxlanHeader, frame)),
		"VXLAN with a VLAN, IPv6":     rawPcap(outerUDP(4789, vxlanHeader, ethernet("8100006486dd", v6))),
		"VXLAN over version 6":        rawPcap(ipv6(17, inVXLAN)),
		"VXLAN in fragments":          rawPcap(ipv4(hostA, hostB, 17, 6, inVXLAN[48:]), ipv4(hostA, hostB, 17, 0x2000, inVXLAN[:48])),
		"fragments in VXLAN":          rawPcap(outerUDP(4789, vxlanHeader, ethernet("0800", ipv4(amf4, node4, 132, 0x2000, both[:48]))), outerUDP(4789, vxlanHeader, ethernet("0800", ipv4(amf4, node4, 132, 6, both[48:])))),
		"Geneve":                      rawPcap(outerUDP(6081, "0000655800000100", frame)),
		"Geneve with a long option":   rawPcap(outerUDP(6081, "1500655800000100"+"ff000114"+strings.Repeat("ab", 80), frame)),
		"Geneve without Ethernet":     rawPcap(outerUDP(6081, "0000080000000100", v4)),
		"GRE":                         rawPcap(outer(47, "00000800", v4)),
		"GRE with all fields, IPv6":   rawPcap(outer(47, "b00086dd"+"00000000"+"00000007"+"00000001", v6)),
		"GRE with Ethernet":           rawPcap(outer(47, "2000655800000100", frame)),
		"GRE in UDP":                  rawPcap(outerUDP(4754, "00000800", v4)),
		"ERSPAN I":                    rawPcap(outer(47, "000088be", frame)),
		"ERSPAN II":                   rawPcap(outer(47, "100088be00000001"+"1000000100000000", frame)),
		"ERSPAN III":                  rawPcap(outer(47, "100022eb00000001"+"200000010000000000000000", frame)),
		"ERSPAN III with a subheader": rawPcap(outer(47, "100022eb00000001"+"200000010000000000000001"+"0c00000000000000", frame)),
		"IP in IP":                    rawPcap(nested(1, v4)),
		"IPv6 in version 4":           rawPcap(outer(41, "", v6)),
		"IP in version 6":             rawPcap(ipv6(4, v4)),
		"the deepest nesting":         rawPcap(nested(maxTunnels, v4)),
		"MPLS":                        labelled("00064140", v4),
		"MPLS with two labels, IPv6":  labelled("00064040"+"000c8140", v6),
		"MPLS pseudowire":             labelled("00065140"+"00000000", frame),
		"MPLS without a control word": labelled("00066140", frame),
		"MPLS to an address with a 4": labelled("00066140"+"46", frame[1:]),
		"MPLS in GRE":                 rawPcap(outer(47, "00008847"+"00064140", v4)),
		"MPLS in UDP":                 rawPcap(outerUDP(6635, "00064140", v4)),
		"VXLAN mirrored by ERSPAN":    rawPcap(outer(47, "100088be00000001"+"1000000100000000", ethernet("0800", outerUDP(4789, vxlanHeader, frame)))),
	}
}

func TestTunnels(t *testing.T) { wantBothMessages(t, tunnelled()) }

func exportedFrame(pdu []byte, options ...any) (frame []byte) {
	for pair := range slices.Chunk(options, 2) {
		frame = appendOption(frame, uint16(pair[0].(int)), wire(pair[1]))
	}
	return append(appendOption(frame, 0, nil), pdu...)
}

// bare are captures of the request without its packet. A name with "from" has addresses.
func bare() map[string][]byte {
	name := []byte("ngap")
	return map[string][]byte{
		"srsRAN's link type": linkPcap(152, request),
		"by name":            linkPcap(252, exportedFrame(request, 12, name)),
		"by PPID":            linkPcap(252, exportedFrame(request, 14, []byte("sctp.ppi"), 32, uint32(60))),
		"with one address":   linkPcap(252, exportedFrame(request, 12, name, 20, amf4.AsSlice())),
		"from an address":    linkPcap(252, exportedFrame(request, 12, name, 20, amf4.AsSlice(), 21, node4.AsSlice(), 24, uint32(1), 25, uint32(38412), 26, uint32(5000))),
	}
}

func TestBarePDUs(t *testing.T) {
	for name, file := range bare() {
		var want Ends
		if strings.Contains(name, "from") {
			want = Ends{netip.AddrPortFrom(amf4, 38412), netip.AddrPortFrom(node4, 5000)}
		}
		if m, _ := mustRead(t, file); len(m) != 1 || m[0].Protocol != ngap.Protocol || !bytes.Equal(m[0].PDU, request) || (Ends{m[0].Src, m[0].Dst}) != want {
			t.Errorf("%s: %+v", name, m)
		}
	}
}

// drained returns a Reader that has come to the end of a file, and its messages.
func drained(t *testing.T, file []byte) (r *Reader, messages []Message) {
	t.Helper()
	r, err := NewReader(bytes.NewReader(file), ngap.Protocol)
	if err != nil {
		t.Fatal(err)
	}
	for m, err := r.Next(); err == nil; m, err = r.Next() {
		messages = append(messages, m)
	}
	return r, messages
}

func TestWhatIsPassedOverIsNamed(t *testing.T) {
	one := packet(data(whole, 1, 0, request))
	withPPID := func(ppid uint32) []byte {
		return rawPcap(ipv4(amf4, node4, 132, 0, sctpBetween(1, 2, 1, chunk(0, whole, wire(uint64(0), ppid, request)))))
	}
	for want, file := range map[string][]byte{
		"1 frame of link type 257, which pwsim does not read (opaque)":            linkPcap(257, ethernet("0800", one)),
		"1 SCTP chunk of type I-DATA, which pwsim does not read (opaque)":         rawPcap(packet(chunk(64, whole, make([]byte, 20)))),
		"1 SCTP chunk with PPID 0 on ports that name no protocol (opaque)":        withPPID(0),
		"1 SCTP chunk with PPID 46, of another protocol":                          withPPID(46),
		"1 SCTP chunk encrypted with DTLS (opaque)":                               withPPID(66),
		"1 SCTP packet without data: handshakes, acknowledgements and heartbeats": rawPcap(packet(chunk(11, 0, nil))),
		"2 frame of ARP":                                         linkPcap(1, ethernet("0806", nil), ethernet("810000640806", nil)),
		"1 frame of EtherType 0x88cc":                            linkPcap(1, ethernet("88cc", nil)),
		"1 frame of EtherType 0x6558":                            linkPcap(1, ethernet("6558", ethernet("6558", ethernet("0800", one)))),
		"1 frame without a whole IP header":                      rawPcap(one[:19]),
		"1 packet of TCP":                                        rawPcap(outerUDP(4789, vxlanHeader, ethernet("0800", outer(6, "", nil)))),
		"1 packet of UDP":                                        rawPcap(outerUDP(53, "", nil)),
		"1 packet of IP protocol 89":                             rawPcap(outer(89, "", nil)),
		"2 packet encrypted with IPsec (opaque)":                 rawPcap(outer(50, "", one), outerUDP(4500, "", one)),
		"1 packet inside more than 8 tunnels (opaque)":           rawPcap(nested(maxTunnels+1, one)),
		`1 PDU of the protocol "f1ap\x1b"`:                       linkPcap(252, exportedFrame(request, 12, []byte("f1ap\x1b"))),
		"1 exported PDU with no protocol or no content (opaque)": linkPcap(252, unhex("000c00ff")),
		"1 packet of other traffic with IP fragments missing":    rawPcap(ipv4(hostA, hostB, 17, 6, make([]byte, 8))),
		"3 packet with a tunnel header that is cut short or of an unknown version (opaque)": rawPcap(
			outer(47, "40000800", one), outerUDP(6081, "4000655800000100", one), outerUDP(6081, "3f00655800000100", one)),
	} {
		r, messages := drained(t, file)
		var got []string
		for _, s := range r.Skipped() {
			got = append(got, fmt.Sprint(s.Count, " ", s.Unit, " ", s.What, map[bool]string{true: " (opaque)"}[s.Opaque]))
		}
		if diff := cmp.Diff([]string{want}, got); diff != "" || messages != nil {
			t.Errorf("%d messages\n%s", len(messages), diff)
		}
	}
}

func TestKindsOfTrafficAreBounded(t *testing.T) {
	var frames [][]byte
	for kind := range 100 {
		frames = append(frames, ethernet(fmt.Sprintf("a0%02x", kind), nil))
	}
	r, _ := drained(t, linkPcap(1, frames...))
	if got := r.Skipped(); len(got) != maxSkippedKinds+1 || got[0].Count != 100-maxSkippedKinds {
		t.Errorf("%+v", got)
	}
}

// However short the snap length, the frame is counted.
func TestNoFrameIsLostInSilence(t *testing.T) {
	for name, file := range tunnelled() {
		link, size := binary.LittleEndian.Uint32(file[20:]), int(binary.LittleEndian.Uint32(file[32:]))
		cuts := linkPcap(link)
		for snap := range size {
			cuts = append(cuts, fields(binary.LittleEndian, uint64(0), uint32(snap), uint32(size), file[40:40+snap])...)
		}
		r, _ := drained(t, cuts)
		counted := r.Stats().Cut
		for _, s := range r.Skipped() {
			counted += s.Count
		}
		if counted != size {
			t.Errorf("%s: %d of %d frames are counted", name, counted, size)
		}
	}
}
