package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func pdus(messages []Message) (out [][]byte) {
	for _, m := range messages {
		out = append(out, m.PDU)
	}
	return out
}

// The frames are those in which Wireshark 4.0 shows NGAP.
func TestRealCaptures(t *testing.T) {
	for name, want := range map[string]struct {
		frames []int
		stats  Stats
	}{
		"free5gc-amf.pcap":          {[]int{5, 7, 15, 24, 26, 27, 29, 30, 32, 33}, Stats{Frames: 38}},
		"free5gc-fork-warning.pcap": {[]int{5, 7, 15, 17, 25, 27, 28, 31, 33, 36, 37, 43, 45}, Stats{Frames: 49, Retransmissions: 3}},
	} {
		messages, stats := mustRead(t, testenv.Read(t, "testdata/vectors/"+name))
		var frames []int
		for _, m := range messages {
			frames = append(frames, m.Frame)
		}
		if !slices.Equal(frames, want.frames) || stats != want.stats {
			t.Errorf("%s: messages in frames %v, %+v", name, frames, stats)
		}
	}
}

func TestForms(t *testing.T) { wantBothMessages(t, forms()) }

func wantBothMessages(t *testing.T, files map[string][]byte) {
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			messages, stats := mustRead(t, file)
			if diff := cmp.Diff([][]byte{request, cancel}, pdus(messages)); diff != "" || stats != (Stats{Frames: stats.Frames}) {
				t.Fatalf("%+v\n%s", stats, diff)
			}
			want := "192.0.2.1:38412 192.0.2.2:5000"
			if strings.Contains(name, "IPv6") {
				want = "[2001:db8::1]:38412 [2001:db8::2]:5000"
			}
			if got := fmt.Sprint(messages[0].Src, messages[0].Dst); got != want {
				t.Errorf("endpoints %s, want %s", got, want)
			}
		})
	}
}

func TestWhatIsDroppedAndCounted(t *testing.T) {
	one, two := data(whole, 1, 0, request), data(whole, 2, 1, cancel)
	head, tail := data(flagBegin, 1, 0, request[:9]), data(flagEnd, 2, 0, request[9:])
	other := netip.MustParseAddr("198.51.100.2")
	toOther := func(packet []byte) []byte { return ipv4(amf4, other, 132, 0, packet) }
	initFrom := func(node netip.Addr) []byte {
		return ipv4(node, amf4, 132, 0, sctpBetween(5000, 38412, 0, chunk(1, 0, wire(uint32(0xabcd), make([]byte, 12)))))
	}
	withPPID := func(port uint16, ppid uint32) []byte {
		return rawPcap(ipv4(amf4, node4, 132, 0, sctpBetween(port, 5000, 1, chunk(0, whole, wire(uint64(0), ppid, request)))))
	}
	noChecksum := sctp(one)
	clear(noChecksum[8:12])
	firstHalf, secondHalf := ipv4(amf4, node4, 132, 0x2000, sctp(one)[:32]), ipv4(amf4, node4, 132, 4, sctp(one)[32:])
	none, once, twice, both := [][]byte(nil), [][]byte{request}, [][]byte{request, request}, [][]byte{request, cancel}

	for name, c := range map[string]struct {
		file  []byte
		want  [][]byte
		stats Stats
	}{
		"retransmission in a new bundle": {rawPcap(packet(one), packet(one, two)), both, Stats{Retransmissions: 1}},
		"retransmitted fragments":        {rawPcap(packet(head), packet(head), packet(tail), packet(tail)), once, Stats{Retransmissions: 2}},
		"late message":                   {rawPcap(packet(two), packet(one), packet(two)), [][]byte{cancel, request}, Stats{Retransmissions: 1}},
		"TSN wraps":                      {rawPcap(packet(data(flagBegin, 1<<32-1, 0, request[:9])), packet(data(flagEnd, 0, 0, request[9:]))), once, Stats{}},
		"retransmission on another path": {rawPcap(packet(one), toOther(sctp(one))), once, Stats{Retransmissions: 1}},
		"fragments on two paths":         {rawPcap(packet(head), toOther(sctp(tail))), once, Stats{}},
		"one tag, far TSNs":              {rawPcap(packet(head), toOther(sctp(data(whole, 1<<20, 0, request)))), once, Stats{Incomplete: 1}},
		"one tag, two handshakes":        {rawPcap(initFrom(node4), initFrom(other), packet(one), toOther(sctp(one))), twice, Stats{}},
		"one tag after a reconnection":   {rawPcap(packet(one), initFrom(node4), packet(one)), twice, Stats{}},
		"tag 0 for all":                  {rawPcap(ipv4(amf4, node4, 132, 0, sctpBetween(1, 2, 0, one)), toOther(sctpBetween(1, 2, 0, one))), twice, Stats{}},
		"middle fragment lost":           {rawPcap(packet(head), packet(data(flagEnd, 3, 0, request[18:]))), none, Stats{Incomplete: 1}},
		"fragments of two messages":      {rawPcap(packet(head), packet(data(flagEnd, 2, 1, cancel))), none, Stats{Incomplete: 2}},
		"snap length in second chunk":    {pcap(binary.LittleEndian, 101, len(packet(one))+20, packet(one, two)), once, Stats{Cut: 1}},
		"snap length, then sent again":   {pcap(binary.LittleEndian, 101, len(packet(one)), packet(one, two), packet(two)), both, Stats{Cut: 1}},
		"snap length in a fragment":      {pcap(binary.LittleEndian, 101, 52, firstHalf, secondHalf), none, Stats{Cut: 1, Incomplete: 1}},
		"chunk of length 0":              {rawPcap(packet(one, make([]byte, 8))), once, Stats{Malformed: 1}},
		"DATA without data":              {rawPcap(packet(data(whole, 1, 0, nil))), none, Stats{Malformed: 1}},
		"IP fragment lost":               {rawPcap(firstHalf), none, Stats{Incomplete: 1}},
		"IP fragment too late":           {rawPcap(slices.Concat([][]byte{firstHalf}, make([][]byte, 40), [][]byte{secondHalf})...), none, Stats{Incomplete: 2}},
		"IP fragments overlap":           {rawPcap(firstHalf, ipv4(amf4, node4, 132, 3, sctp(one)[24:])), none, Stats{Malformed: 1}},
		"IP fragments of two packets":    {rawPcap(firstHalf, ipv4(amf4, node4, 132, 4, make([]byte, 36))), none, Stats{Malformed: 1}},
		"checksum left to the card":      {rawPcap(ipv4(amf4, node4, 132, 0, noChecksum)), once, Stats{}},
		"UDP on any port":                {rawPcap(ipv4(amf4, node4, 17, 0, udp(40000, sctp(one)))), once, Stats{}},
		"other UDP":                      {rawPcap(ipv4(amf4, node4, 17, 0, udp(40000, noChecksum))), none, Stats{}},
		"PPID 0 on the NGAP port":        {withPPID(38412, 0), once, Stats{}},
		"PPID 0 elsewhere":               {withPPID(36412, 0), none, Stats{}},
		"PPID 60 elsewhere":              {withPPID(36412, 60), once, Stats{}},
		"PPID 60 in host order":          {withPPID(38412, 60<<24), once, Stats{}},
		"DTLS":                           {withPPID(38412, 66), none, Stats{}},
	} {
		messages, stats := mustRead(t, c.file)
		stats.Frames = 0
		if got := pdus(messages); !cmp.Equal(got, c.want) || stats != c.stats {
			t.Errorf("%s: %x, %+v; want %x, %+v", name, got, stats, c.want, c.stats)
		}
	}

	messages, _ := mustRead(t, rawPcap(packet(one), toOther(sctp(two))))
	if got := messages[1].Dst.Addr(); got != node4 {
		t.Errorf("a message on the second path is to %s, want the first path's %s", got, node4)
	}
}

func TestTimeResolutions(t *testing.T) {
	resolution := func(r uint8) []byte { return fields(little.order, uint16(9), uint16(1), uint32(r)) }
	for name, c := range map[string]struct {
		options []byte
		ticks   uint64
	}{
		"default":     {nil, 100_500_000},
		"nanoseconds": {resolution(9), 100_500_000_000},
		"binary":      {resolution(0x80 | 40), 201 << 39},
		"offset":      {fields(little.order, uint16(14), uint16(8), int64(100)), 500_000},
	} {
		messages, _ := mustRead(t, slices.Concat(little.section(), little.device(101, c.options), little.frame(0, c.ticks, packet(data(whole, 1, 0, request)))))
		if want := time.Unix(100, 5e8); !messages[0].Time.Equal(want) {
			t.Errorf("%s: %s, want %s", name, messages[0].Time, want)
		}
	}
}

func TestTruncatedFileGivesWhatCameBefore(t *testing.T) {
	one, two := packet(data(whole, 1, 0, request)), packet(data(whole, 2, 1, cancel))
	opening := slices.Concat(little.section(), little.device(101), little.frame(0, 0, one))
	for _, c := range []struct{ first, file []byte }{
		{rawPcap(one), rawPcap(one, two)},
		{opening, slices.Concat(opening, little.frame(0, 0, two))},
	} {
		for n := len(c.first) + 1; n < len(c.file); n++ {
			messages, _, err := read(c.file[:n])
			if len(messages) != 1 || !errors.Is(err, io.ErrUnexpectedEOF) || !strings.Contains(err.Error(), "frame 2: the file is cut short") {
				t.Fatalf("%d of %d octets: %d messages, %v", n, len(c.file), len(messages), err)
			}
		}
		compressed := zipped(c.file)
		if messages, _, err := read(compressed[:len(compressed)-4]); len(messages) != 2 || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("gzip without its end: %d messages, %v", len(messages), err)
		}
	}
}

func damagedFiles() map[string][]byte {
	opening := slices.Concat(little.section(), little.device(101))
	after := func(values ...any) []byte { return slices.Concat(opening, fields(little.order, values...)) }
	const huge = uint32(1<<32 - 4)
	return map[string][]byte{
		"not a pcap or pcapng":           []byte("00330021"),
		"not a pcap":                     {},
		"ends inside its pcap header":    rawPcap()[:10],
		"frame 1: capture length":        append(pcap(binary.LittleEndian, 1, -1), fields(little.order, uint64(0), uint32(1<<31-1), uint32(1<<31-1))...),
		"frame 1: a pcapng block claims": after(uint32(6), huge, uint32(0)),
		"two lengths":                    after(uint32(6), uint32(12), uint32(16)),
		"too short for what it holds":    after(little.block(6, uint32(0), uint64(0), huge, huge)),
		"too short":                      after(little.device(1, uint16(2), uint16(500))),
		"interface 7":                    after(little.frame(7, 0, nil)),
		"time resolution":                after(little.device(1, uint16(9), uint16(1), uint32(64))),
		"byte-order mark":                little.block(0x0a0d0d0a, uint64(0), uint64(0)),
	}
}

func TestDamagedFilesCostLittleMemory(t *testing.T) {
	for want, file := range damagedFiles() {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := read(file)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || used > 2*maxFrame {
			t.Errorf("error %v after allocating %d octets, want %q", err, used, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, files := range []map[string][]byte{forms(), tunnelled(), bare(), damagedFiles()} {
		for _, name := range slices.Sorted(maps.Keys(files)) {
			f.Add(files[name])
		}
	}
	f.Add(testenv.Read(f, "testdata/vectors/free5gc-fork-warning.pcap"))
	f.Add(testenv.Read(f, "testdata/inputs/nodeport-nat.pcap"))
	f.Add(translations()["NodePort, handshake"].file)
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, file []byte) {
		messages, stats, _ := read(file)
		total, frame := 0, 1
		for _, m := range messages {
			if m.Frame < frame || m.Frame > stats.Frames || m.Kind == Signalling && (len(m.PDU) == 0 || m.Flow > 0 && !m.Src.IsValid()) {
				t.Fatalf("%+v after frame %d of %d", m, frame, stats.Frames)
			}
			total, frame = total+len(m.PDU), m.Frame
		}
		if total > len(file) && !bytes.HasPrefix(file, []byte{0x1f, 0x8b}) {
			t.Fatalf("%d octets of messages from a file of %d", total, len(file))
		}
	})
}
