package transport

import (
	"encoding/binary"
	"net/netip"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// sendNow sends a datagram past package net's write lock. Hundreds of associations
// share a socket, and under load they would queue on that lock for seconds, the
// socket's reader among them. If done is false,
// the caller sends the ordinary way, which waits for room.
func sendNow(raw syscall.RawConn, p packet, to netip.AddrPort, control []byte) (done bool, err error) {
	if to.Addr().Zone() != "" {
		return false, nil
	}
	var errno syscall.Errno
	err = raw.Control(func(fd uintptr) {
		vector := unix.Iovec{Base: &p[0]}
		vector.SetLen(len(p))
		var name [unix.SizeofSockaddrInet6]byte
		header := unix.Msghdr{Iov: &vector, Iovlen: 1, Control: unsafe.SliceData(control)}
		header.SetControllen(len(control))
		header.Name, header.Namelen = &name[0], putSockaddr(&name, to)
		_, _, errno = unix.RawSyscall(unix.SYS_SENDMSG, fd, uintptr(unsafe.Pointer(&header)), 0)
	})
	if err == nil && errno != 0 {
		return errno != unix.EAGAIN, errno
	}
	return true, err
}

// putSockaddr writes a struct sockaddr_in or sockaddr_in6, and returns its size.
func putSockaddr(name *[unix.SizeofSockaddrInet6]byte, a netip.AddrPort) uint32 {
	be.PutUint16(name[2:], a.Port())
	if a.Addr().Is4() {
		binary.NativeEndian.PutUint16(name[:], unix.AF_INET)
		*(*[4]byte)(name[4:]) = a.Addr().As4()
		return unix.SizeofSockaddrInet4
	}
	binary.NativeEndian.PutUint16(name[:], unix.AF_INET6)
	*(*[16]byte)(name[8:]) = a.Addr().As16()
	return unix.SizeofSockaddrInet6
}
