package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"io"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/wire/ngap"
)

var (
	start = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

	amf4, node4 = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	amf6, node6 = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")

	// A Write-Replace Warning Request and a PWS Cancel Request.
	request = unhex("00330021000005002300021100005f0002300100570002003c002f00020001007d40020180")
	cancel  = unhex("0020000f000002002300021100005f00023001")
)

const whole = flagBegin | flagEnd

func unhex(s string) []byte {
	data, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return data
}

// fields lays out integers and byte slices one after another.
func fields(order binary.ByteOrder, values ...any) (out []byte) {
	for _, v := range values {
		var err error
		if out, err = binary.Append(out, order, v); err != nil {
			panic(err)
		}
	}
	return out
}

func wire(values ...any) []byte { return fields(binary.BigEndian, values...) }

func pad(b []byte) []byte { return slices.Concat(b, make([]byte, -len(b)&3)) }

func chunk(kind, flags uint8, value []byte) []byte {
	return pad(wire(kind, flags, uint16(4+len(value)), value))
}

func data(flags uint8, tsn uint32, ssn uint16, payload []byte) []byte {
	return chunk(0, flags, wire(tsn, uint16(0), ssn, uint32(60), payload))
}

func sctpBetween(src, dst uint16, tag uint32, chunks ...[]byte) []byte {
	packet := wire(src, dst, tag, uint32(0), slices.Concat(chunks...))
	binary.LittleEndian.PutUint32(packet[8:], crc32.Checksum(packet, crc32.MakeTable(crc32.Castagnoli)))
	return packet
}

// sctp is a packet from the AMF to the node.
func sctp(chunks ...[]byte) []byte { return sctpBetween(38412, 5000, 0xabcd, chunks...) }

func udp(port uint16, payload []byte) []byte {
	return wire(port, port, uint16(8+len(payload)), uint16(0), payload)
}

// ipv4 takes the flags and the fragment offset as one field.
func ipv4(src, dst netip.Addr, protocol uint8, place uint16, payload []byte) []byte {
	header := wire(uint16(0x4500), uint16(20+len(payload)), uint16(7), place, uint8(64), protocol, uint16(0), src.AsSlice(), dst.AsSlice())
	var sum uint32
	for word := range slices.Chunk(header, 2) {
		sum += uint32(binary.BigEndian.Uint16(word))
	}
	binary.BigEndian.PutUint16(header[10:], ^uint16(sum%0xffff))
	return append(header, payload...)
}

func ipv6(next uint8, payload []byte) []byte {
	return wire(uint32(6<<28), uint16(len(payload)), next, uint8(64), amf6.AsSlice(), node6.AsSlice(), payload)
}

// packet is IPv4 and SCTP from the AMF to the node.
func packet(chunks ...[]byte) []byte { return ipv4(amf4, node4, 132, 0, sctp(chunks...)) }

func ethernet(types string, payload []byte) []byte {
	return slices.Concat(unhex("020000000002020000000001"+types), payload)
}

// pcap has one frame a second, each cut to the snap length.
func pcap(order binary.ByteOrder, link uint32, snap int, frames ...[]byte) []byte {
	file := fields(order, uint32(0xa1b2c3d4), uint16(2), uint16(4), uint64(0), uint32(snap), link)
	for i, f := range frames {
		kept := f[:min(snap, len(f))]
		file = append(file, fields(order, uint32(start.Unix())+uint32(i), uint32(0), uint32(len(kept)), uint32(len(f)), kept)...)
	}
	return file
}

func linkPcap(link uint32, frames ...[]byte) []byte {
	return pcap(binary.LittleEndian, link, 1<<18, frames...)
}

func rawPcap(frames ...[]byte) []byte { return linkPcap(101, frames...) }

// ng builds pcapng blocks in one byte order.
type ng struct{ order binary.ByteOrder }

var little, big = ng{binary.LittleEndian}, ng{binary.BigEndian}

func (n ng) block(kind uint32, values ...any) []byte {
	body := pad(fields(n.order, values...))
	return fields(n.order, kind, uint32(12+len(body)), body, uint32(12+len(body)))
}

func (n ng) section() []byte {
	return n.block(0x0a0d0d0a, uint32(0x1a2b3c4d), uint16(1), uint16(0), int64(-1))
}

func (n ng) device(link uint16, options ...any) []byte {
	return n.block(1, link, uint16(0), uint32(0), fields(n.order, options...))
}

func (n ng) frame(device uint32, ticks uint64, f []byte) []byte {
	return n.block(6, device, uint32(ticks>>32), uint32(ticks), uint32(len(f)), uint32(len(f)), f)
}

func zipped(file []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	if _, err := w.Write(file); err != nil || w.Close() != nil {
		panic("gzip failed in memory")
	}
	return out.Bytes()
}

// read returns all messages of a file. The error is nil at a clean end.
func read(file []byte) (messages []Message, stats Stats, err error) {
	r, err := NewReader(bytes.NewReader(file), ngap.Protocol)
	if err != nil {
		return nil, stats, err
	}
	for {
		m, err := r.Next()
		if errors.Is(err, io.EOF) {
			return messages, r.Stats(), nil
		}
		if err != nil {
			return messages, r.Stats(), err
		}
		messages = append(messages, m)
	}
}

func mustRead(t *testing.T, file []byte) ([]Message, Stats) {
	t.Helper()
	messages, stats, err := read(file)
	if err != nil {
		t.Fatal(err)
	}
	return messages, stats
}

// forms are captures that each hold the request, then the cancel, from the AMF to
// the node. A name with "IPv6" has those addresses.
func forms() map[string][]byte {
	one, two := data(whole, 1, 0, request), data(whole, 2, 1, cancel)
	both := sctp(one, two)
	v4, v6 := packet(one, two), ipv6(132, both)
	sack := chunk(3, 0, wire(uint32(1), uint32(65536), uint32(0)))
	inUDP := udp(9899, both)
	fragment6 := func(place uint16, payload []byte) []byte {
		return ipv6(44, wire(uint8(132), uint8(0), place, uint32(9), payload))
	}
	return map[string][]byte{
		"Ethernet with a trailer": linkPcap(1, append(ethernet("0800", v4), 0, 0, 0, 0)),
		"VLAN":                    linkPcap(1, ethernet("810000640800", v4)),
		"QinQ, IPv6":              linkPcap(1, ethernet("88a800018100006486dd", v6)),
		"Linux cooked v1":         linkPcap(113, append(unhex("00000001000602000000000100000800"), v4...)),
		"Linux cooked v2, IPv6":   linkPcap(276, append(unhex("86dd000000000002000100060200000000010000"), v6...)),
		"BSD loopback":            linkPcap(0, append(unhex("02000000"), v4...)),
		"OpenBSD loopback, IPv6":  linkPcap(108, append(unhex("00000018"), v6...)),
		"raw IPv6":                linkPcap(229, v6),
		"big-endian pcap":         pcap(binary.BigEndian, 228, 65535, v4),
		"gzip":                    zipped(rawPcap(v4)),
		"IPv6 extension headers":  rawPcap(ipv6(0, slices.Concat(unhex("3c00010400000000"+"8400010400000000"), both))),
		"IPv4 fragments":          rawPcap(ipv4(amf4, node4, 132, 6, both[48:]), ipv4(amf4, node4, 132, 0x2000, both[:24]), ipv4(amf4, node4, 132, 0x2003, both[24:48])),
		"IPv6 fragments":          rawPcap(fragment6(1, both[:48]), fragment6(1, both[:48]), fragment6(48, both[48:])),
		"UDP":                     rawPcap(ipv4(amf4, node4, 17, 0, inUDP)),
		"UDP in fragments":        rawPcap(ipv4(amf4, node4, 17, 0x2000, inUDP[:48]), ipv4(amf4, node4, 17, 6, inUDP[48:])),
		"bundled with SACK":       rawPcap(packet(sack, one), packet(sack, two)),
		"SCTP fragments": rawPcap(packet(data(flagBegin, 1, 0, request[:9])), packet(data(0, 2, 0, request[9:18])),
			packet(data(flagEnd, 3, 0, request[18:]), data(whole, 4, 1, cancel))),
		"SCTP fragments out of order": rawPcap(packet(data(flagBegin, 1, 0, request[:9])), packet(data(flagEnd, 3, 0, request[18:])),
			packet(data(0, 2, 0, request[9:18])), packet(data(whole, 4, 1, cancel))),
		"mixed link types": slices.Concat(little.section(), little.device(1), little.device(276),
			little.frame(0, 0, ethernet("0800", packet(one))),
			little.frame(1, 0, append(unhex("0800000000000002000100060200000000010000"), packet(two)...))),
		"sections in both byte orders, gzip": zipped(slices.Concat(little.section(), little.device(1), little.frame(0, 0, ethernet("0800", packet(one))),
			big.section(), big.device(101), big.block(4, uint32(0)), big.frame(0, 0, packet(two)))),
		"simple and old packet blocks": slices.Concat(little.section(), little.device(101), little.block(3, uint32(len(packet(one))), packet(one)),
			little.block(2, uint16(0), uint16(5), uint64(0), uint32(len(packet(two))), uint32(len(packet(two))), packet(two))),
	}
}
