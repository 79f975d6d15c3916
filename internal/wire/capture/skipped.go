package capture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/gopacket/layers"
)

// maxSkippedKinds bounds the kinds of traffic that are counted apart.
const maxSkippedKinds = 64

// Skipped is one kind of traffic that a Reader passed over.
type Skipped struct {
	Count int
	// Unit is what was counted, such as "frame". What follows it in a sentence.
	Unit, What string
	// Opaque is set if signalling may be hidden inside.
	Opaque bool
	// Assumable is set if Reader.Assume would have it read.
	Assumable bool
}

// traffic is a kind of Skipped. If named is set, what has a verb for the name.
// If numbered is set, it has one for the number.
type traffic struct {
	unit, what        string
	opaque, assumable bool
	named, numbered   bool
	name              string
	number            uint32
}

var (
	notIP           = traffic{unit: "frame", what: "without a whole IP header"}
	otherUDP        = traffic{unit: "packet", what: "of UDP"}
	otherFragments  = traffic{unit: "packet", what: "of other traffic with IP fragments missing"}
	sctpWithoutData = traffic{unit: "SCTP packet", what: "without data: handshakes, acknowledgements and heartbeats"}
	paging          = traffic{unit: "frame", what: "of paging"}
	furtherKinds    = traffic{unit: "frame", what: "of further kinds", opaque: true}
	interleaved     = traffic{unit: "SCTP chunk", what: "of type I-DATA, which pwsim does not read", opaque: true}
	badExport       = traffic{unit: "exported PDU", what: "with no protocol or no content", opaque: true}
	badTunnel       = traffic{unit: "packet", what: "with a tunnel header that is cut short or of an unknown version", opaque: true}
	tooDeep         = traffic{unit: "packet", what: fmt.Sprintf("inside more than %d tunnels", maxTunnels), opaque: true}
)

func encrypted(unit, how string) traffic {
	return traffic{unit: unit, what: "encrypted with %s", named: true, name: how, opaque: true}
}

func ofLinkType(link uint16) traffic {
	return traffic{unit: "frame", what: "of link type %d, which pwsim does not read", numbered: true, number: uint32(link), opaque: true, assumable: isPrivate(link)}
}

func ofDissector(name string) traffic {
	const longest = 40
	return traffic{unit: "PDU", what: "of the protocol %+q", named: true, name: name[:min(len(name), longest)]}
}

func ofEtherType(t layers.EthernetType) traffic {
	const macsec, largestLength = 0x88e5, 1500
	switch {
	case t == macsec:
		return encrypted("frame", "MACsec")
	case t == layers.EthernetTypeARP:
		return traffic{unit: "frame", what: "of ARP"}
	case t <= largestLength:
		return traffic{unit: "frame", what: "of LLC"}
	}
	return traffic{unit: "frame", what: "of EtherType 0x%04x", numbered: true, number: uint32(t)}
}

func ofIPProtocol(p layers.IPProtocol) traffic {
	switch p {
	case layers.IPProtocolESP:
		return encrypted("packet", "IPsec")
	case layers.IPProtocolTCP, layers.IPProtocolUDP, layers.IPProtocolICMPv4, layers.IPProtocolICMPv6, layers.IPProtocolIGMP:
		return traffic{unit: "packet", what: "of %s", named: true, name: p.String()}
	}
	return traffic{unit: "packet", what: "of IP protocol %d", numbered: true, number: uint32(p)}
}

func ofUDPPorts(src, dst uint16) traffic {
	const ipsec, wireGuard, ciliumWireGuard = 4500, 51820, 51871
	switch {
	case src == ipsec || dst == ipsec:
		return encrypted("packet", "IPsec")
	case src == dst && (dst == wireGuard || dst == ciliumWireGuard):
		return encrypted("packet", "WireGuard")
	}
	return otherUDP
}

func ofPPID(ppid uint32) traffic {
	const ngapInDTLS = 66
	switch ppid {
	case 0:
		return traffic{unit: "SCTP chunk", what: "with PPID 0 on ports that name no protocol", opaque: true, assumable: true}
	case ngapInDTLS:
		return encrypted("SCTP chunk", "DTLS")
	}
	return traffic{unit: "SCTP chunk", what: "with PPID %d, of another protocol", numbered: true, number: ppid}
}

// skipCounts counts the traffic that was passed over.
type skipCounts map[traffic]int

func (s skipCounts) add(t traffic) {
	if s[t] == 0 && len(s) >= maxSkippedKinds {
		t = furtherKinds
	}
	s[t]++
}

// Skipped lists what the Reader has passed over so far, the most frequent first.
// Stats has what was damaged or repeated.
func (r *Reader) Skipped() (list []Skipped) {
	counts := maps.Clone(r.skipped)
	if r.fragments.others > 0 {
		counts[otherFragments] = r.fragments.others
	}
	for t, count := range counts {
		if t.named {
			t.what = fmt.Sprintf(t.what, t.name)
		} else if t.numbered {
			t.what = fmt.Sprintf(t.what, t.number)
		}
		list = append(list, Skipped{count, t.unit, t.what, t.opaque, t.assumable})
	}
	slices.SortFunc(list, func(a, b Skipped) int {
		return cmp.Or(b.Count-a.Count, strings.Compare(a.Unit+a.What, b.Unit+b.What))
	})
	return list
}
