package transport

import (
	"encoding/binary"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

// askForICMP makes a socket that is not connected queue the ICMP errors about its
// packets, and returns the function that empties the queue.
func askForICMP(raw syscall.RawConn, local netip.Addr) (func(error) []icmpError, error) {
	level, option := unix.IPPROTO_IP, unix.IP_RECVERR
	if local.Is6() {
		level, option = unix.IPPROTO_IPV6, unix.IPV6_RECVERR
	}
	undelivered := func(error) (reports []icmpError) {
		_ = control(raw, func(fd int) error { // a closed socket has nothing to tell
			reports = readErrorQueue(fd)
			return nil
		})
		return reports
	}
	return undelivered, control(raw, func(fd int) error { return unix.SetsockoptInt(fd, level, option, 1) })
}

func readErrorQueue(fd int) (reports []icmpError) {
	for messages := make([]byte, 256); ; {
		quoted := make(packet, headerSize)
		n, controlN, _, to, err := unix.Recvmsg(fd, quoted, messages, unix.MSG_ERRQUEUE|unix.MSG_DONTWAIT)
		if err != nil {
			return reports
		}
		parsed, _ := unix.ParseSocketControlMessage(messages[:controlN]) // the kernel wrote them
		for _, m := range parsed {
			isError := m.Header.Level == unix.IPPROTO_IP && m.Header.Type == unix.IP_RECVERR ||
				m.Header.Level == unix.IPPROTO_IPV6 && m.Header.Type == unix.IPV6_RECVERR
			if isError && n == headerSize { // struct sock_extended_err begins with the errno
				reports = append(reports, icmpError{syscall.Errno(binary.NativeEndian.Uint32(m.Data)), addrPortOf(to), quoted})
			}
		}
	}
}
