package capture

import (
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

const (
	// The file's two interfaces.
	interfaceN2    = 0
	interfaceRadio = 1

	// maxFragment makes a packet fill an Ethernet MTU.
	maxFragment = 1500 - 20 - sctpHeader - dataHeader
	nodePort    = 49152
)

// Writer writes a pcapng file. The same calls give the same octets everywhere.
//
// The SCTP packets are made up from the messages, whatever transport carried them:
// each pair of node and AMF has one SCTP association, which has DATA chunks only
// and outlasts reconnections. Nodes are 10.0.0.1 and up and AMFs 172.16.0.1 and
// up, in order of first appearance.
//
// A Writer is not safe for concurrent use. Once a write has failed, every call fails.
type Writer struct {
	file *pcapgo.NgWriter
	err  error

	nodes, amfs addressBook
	// associations is keyed by the two addresses and the core's port.
	associations map[[3]uint32]association
	packet       gopacket.SerializeBuffer
	frame        []byte
}

type association struct {
	// tag is the verification tag towards the AMF, and tag+1 the one from it.
	// Wireshark tells associations apart by ports and tags, not by addresses.
	tag      uint32
	up, down sequence
}

// sequence is the numbers for the next DATA chunk of one direction.
type sequence struct {
	tsn uint32
	ssn uint16
}

// addressBook gives each name an IPv4 address from a range.
type addressBook struct {
	base, size uint32
	byName     map[string]uint32
}

func (b addressBook) lookUp(name string) (uint32, error) {
	address, known := b.byName[name]
	if !known {
		if len(b.byName) == int(b.size) {
			return 0, fmt.Errorf("the capture has no address left for %q: all %d are taken", name, b.size)
		}
		address = b.base + uint32(len(b.byName)) + 1
		b.byName[name] = address
	}
	return address, nil
}

// NewWriter starts a file. Output is buffered until Flush.
func NewWriter(out io.Writer) *Writer {
	w := &Writer{
		nodes:        addressBook{base: 10 << 24, size: 1<<24 - 2, byName: map[string]uint32{}},
		amfs:         addressBook{base: 172<<24 | 16<<16, size: 1<<20 - 2, byName: map[string]uint32{}},
		associations: map[[3]uint32]association{},
		packet:       gopacket.NewSerializeBuffer(),
	}
	// The library's default options would name the host's system.
	options := pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "pwsim"}}
	w.file, w.err = pcapgo.NewNgWriterInterface(out, pcapgo.NgInterface{Name: "n2", LinkType: linkRaw}, options)
	if w.err == nil {
		_, w.err = w.file.AddInterface(pcapgo.NgInterface{Name: "radio", LinkType: linkExported})
	}
	return w
}

// Signalling adds a message between a node and its core, in as many packets as it
// takes. The core has the protocol's port.
func (w *Writer) Signalling(at time.Time, p *ap.Protocol, node, amf string, fromNode bool, pdu []byte) error {
	if len(pdu) == 0 {
		return errors.New("SCTP cannot carry an empty message")
	}
	nodeAddress, nodeErr := w.nodes.lookUp(node)
	amfAddress, amfErr := w.amfs.lookUp(amf)
	if err := errors.Join(nodeErr, amfErr); err != nil {
		return err
	}
	key := [3]uint32{nodeAddress, amfAddress, uint32(p.Port)}
	a, known := w.associations[key]
	if !known {
		a.tag = 2*uint32(len(w.associations)) + 1
	}

	ip := layers.IPv4{Version: 4, TTL: 64, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolSCTP, SrcIP: toIP(nodeAddress), DstIP: toIP(amfAddress)}
	sctp := layers.SCTP{SrcPort: nodePort, DstPort: layers.SCTPPort(p.Port), VerificationTag: a.tag}
	next := &a.up
	if !fromNode {
		ip.SrcIP, ip.DstIP = ip.DstIP, ip.SrcIP
		sctp = layers.SCTP{SrcPort: layers.SCTPPort(p.Port), DstPort: nodePort, VerificationTag: a.tag + 1}
		next = &a.down
	}
	for from := 0; from < len(pdu) && w.err == nil; from += maxFragment {
		to := min(from+maxFragment, len(pdu))
		data := layers.SCTPData{BeginFragment: from == 0, EndFragment: to == len(pdu), TSN: next.tsn, StreamSequence: next.ssn, PayloadProtocol: layers.SCTPPayloadProtocol(p.PPID)}
		next.tsn++
		// The library leaves padding and the checksum's input as it finds them.
		clear(w.packet.Bytes())
		w.err = gopacket.SerializeLayers(w.packet, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true},
			&ip, &sctp, &data, gopacket.Payload(pdu[from:to]))
		w.write(at, interfaceN2, w.packet.Bytes())
	}
	next.ssn++
	w.associations[key] = a
	return w.err
}

func toIP(address uint32) net.IP {
	return net.IP{byte(address >> 24), byte(address >> 16), byte(address >> 8), byte(address)}
}

// SIB adds a BCCH-DL-SCH message of NR or LTE that has no sender.
func (w *Writer) SIB(at time.Time, lte bool, pdu []byte) error {
	return w.export(at, sibDissector(lte), nil, pdu)
}

// SIBFrom is SIB with a node's N2 address as the source. Wireshark joins segments
// per source, so without one it mixes up nodes that cut a warning differently.
func (w *Writer) SIBFrom(at time.Time, node string, lte bool, pdu []byte) error {
	address, err := w.nodes.lookUp(node)
	if err != nil {
		return err
	}
	return w.export(at, sibDissector(lte), toIP(address), pdu)
}

func sibDissector(lte bool) string {
	if lte {
		return dissectorLTE
	}
	return dissectorNR
}

// Paging adds an LTE PCCH message. Wireshark marks its ETWS or CMAS indication with
// an expert warning, which is no fault. NR's Short Message is part of the downlink
// control information, which Wireshark has no dissector for.
func (w *Writer) Paging(at time.Time, pdu []byte) error {
	return w.export(at, dissectorPaging, nil, pdu)
}

func (w *Writer) export(at time.Time, dissector string, src net.IP, pdu []byte) error {
	w.frame = appendOption(w.frame[:0], tagDissector, []byte(dissector))
	if src != nil {
		w.frame = appendOption(w.frame, tagSourceIPv4, src)
	}
	w.frame = append(appendOption(w.frame, tagEnd, nil), pdu...)
	w.write(at, interfaceRadio, w.frame)
	return w.err
}

func (w *Writer) write(at time.Time, index int, frame []byte) {
	if w.err == nil {
		w.err = w.file.WritePacket(gopacket.CaptureInfo{Timestamp: at, InterfaceIndex: index, CaptureLength: len(frame), Length: len(frame)}, frame)
	}
}

// Flush writes out what is buffered, leaving a complete file.
func (w *Writer) Flush() error {
	if w.err == nil {
		w.err = w.file.Flush()
	}
	return w.err
}
