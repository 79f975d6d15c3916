package transport

import (
	"cmp"
	"encoding/binary"
	"math"
	"net"
	"net/netip"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// tuneKernel sets the options of RFC 6458 section 8.1. Accepted sockets inherit them.
func tuneKernel(fd int, ppid uint32, heartbeat time.Duration) error {
	// Linux probes every interval plus RTO, doubles the RTO at each miss, and by
	// default takes minutes to give up. The RTO must outlast a delayed SACK.
	const maxRetransmissions, enableHeartbeats = 3, 1
	rtoMin := min(max(heartbeat*2/5, 300*time.Millisecond), time.Second)
	rtoMax := max(heartbeat*4/5, rtoMin)
	interval := max(heartbeat-rtoMin, time.Millisecond)

	// The dial's context ends the handshake, not a count of attempts.
	_, longestInitWait := handshakeRTO(heartbeat)
	init := sctp.InitMsg{NumOstreams: streams, MaxInstreams: streams,
		MaxAttempts: math.MaxUint16, MaxInitTimeout: uint16(max(longestInitWait, rtoMin).Milliseconds())}

	native := binary.NativeEndian
	var rto [16]byte // struct sctp_rtoinfo
	native.PutUint32(rto[4:], uint32(rtoMin.Milliseconds()))
	native.PutUint32(rto[8:], uint32(rtoMax.Milliseconds()))
	native.PutUint32(rto[12:], uint32(rtoMin.Milliseconds()))
	var association [20]byte // struct sctp_assocparams
	native.PutUint16(association[4:], maxRetransmissions)
	var path [152]byte // struct sctp_paddrparams, which is packed
	native.PutUint32(path[132:], uint32(interval.Milliseconds()))
	native.PutUint16(path[136:], maxRetransmissions)
	native.PutUint32(path[146:], enableHeartbeats)

	// On loopback the default window has room for one 64 KB packet, so each would
	// wait 200 ms for a delayed SACK. A wider window cures that for what we receive,
	// and smaller chunks for what we send.
	growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF, receiveWindow)
	maxSegment := native.AppendUint32(make([]byte, 4), 16<<10) // struct sctp_assoc_value

	return cmp.Or(
		setOption(fd, sctp.SCTP_MAXSEG, maxSegment),
		setOption(fd, sctp.SCTP_INITMSG, init),
		// With a default PPID, which goes out as it is stored, Send needs no control message.
		setOption(fd, sctp.SCTP_DEFAULT_SENT_PARAM, sctp.SndRcvInfo{PPID: native.Uint32(be.AppendUint32(nil, ppid))}),
		setOption(fd, sctp.SCTP_NODELAY, int32(1)),
		setOption(fd, sctp.SCTP_RTOINFO, rto[:]),
		setOption(fd, sctp.SCTP_ASSOCINFO, association[:]),
		setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, path[:]),
	)
}

func setOption[T sctp.InitMsg | sctp.SndRcvInfo | int32 | []byte](fd, name int, value T) error {
	octets, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return unix.SetsockoptString(fd, sctp.SOL_SCTP, name, string(octets))
}

// setAddresses binds or connects, as sctp_bindx and sctp_connectx do. The
// addresses have one port.
func setAddresses(fd, name int, addrs []netip.AddrPort) error {
	ips := make([]net.IPAddr, len(addrs))
	for i, a := range addrs {
		ips[i] = *ipAddr(a.Addr())
	}
	a := sctp.SCTPAddr{IPAddrs: ips, Port: int(addrs[0].Port())}
	return setOption(fd, name, a.ToRawSockAddrBuf())
}

// getOption reads an option into a value, whose contents the kernel may read first.
func getOption(fd, level, name int, value []byte) error {
	size := uint32(len(value))
	_, _, errno := unix.RawSyscall6(unix.SYS_GETSOCKOPT, uintptr(fd), uintptr(level), uintptr(name),
		uintptr(unsafe.Pointer(&value[0])), uintptr(unsafe.Pointer(&size)), 0)
	if errno != 0 {
		return errno
	}
	return nil
}

// peerAddresses is sctp_getpaddrs. It returns nothing once the association is gone,
// or if the peer lists more than about a hundred.
func peerAddresses(fd int) (addrs []netip.AddrPort) {
	var value [2048]byte // struct sctp_getaddrs: an identifier, a count and the addresses
	if getOption(fd, sctp.SOL_SCTP, sctp.SCTP_GET_PEER_ADDRS, value[:]) != nil {
		return nil
	}
	rest := value[8:]
	for range binary.NativeEndian.Uint32(value[4:]) {
		ip, size := netip.AddrFrom4([4]byte(rest[4:])), unix.SizeofSockaddrInet4
		if binary.NativeEndian.Uint16(rest) == unix.AF_INET6 {
			ip, size = netip.AddrFrom16([16]byte(rest[8:])).Unmap(), unix.SizeofSockaddrInet6
		}
		addrs, rest = append(addrs, netip.AddrPortFrom(ip, be.Uint16(rest[2:]))), rest[size:]
	}
	return addrs
}
