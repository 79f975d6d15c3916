package transport

import (
	"cmp"
	"encoding/binary"
	"net"
	"net/netip"
	"time"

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
		setOption(fd, sctp.SCTP_INITMSG, sctp.InitMsg{NumOstreams: streams, MaxInstreams: streams}),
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

// setAddress binds or connects, as sctp_bindx and sctp_connectx do.
func setAddress(fd, name int, ip netip.Addr, port uint16) error {
	a := sctp.SCTPAddr{IPAddrs: []net.IPAddr{*ipAddr(ip)}, Port: int(port)}
	return setOption(fd, name, a.ToRawSockAddrBuf())
}
