package transport

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"syscall"
)

const (
	// blockSize is how many associations share a dialling socket: so few that one
	// packet for each fits in the receive buffer of an untuned Linux.
	blockSize = 256
	// firstRawDialPort divides the ports of raw IP: listeners below, dialers from here.
	firstRawDialPort = 40960
)

// destination is a peer's transport and address, and where the sockets to it are bound.
type destination struct {
	scheme Scheme
	addr   netip.AddrPort
	// sctpPort differs from the port of addr over UDP.
	sctpPort uint16
	// local is all addresses for the dials that choose their source. Each packet then
	// names its own, so that a socket serves as many sources as it has ports.
	local netip.Addr
}

func allAddresses(like netip.Addr) netip.Addr {
	if like.Is4() {
		return netip.IPv4Unspecified()
	}
	return netip.IPv6Unspecified()
}

// portBlock is a socket to one destination, with a run of local SCTP ports. The
// run is claimed for the whole host even over UDP, because Linux tells peers
// apart by address and SCTP port alone.
type portBlock struct {
	endpoint
	route route
	first uint16
	last  uint16 // the offset last given out; ports are reused in rotation
}

// dialPorts returns how many local SCTP ports there are for each destination.
func dialPorts(s Scheme) int {
	if s == SchemeRaw {
		return 1<<16 - firstRawDialPort
	}
	return 1<<16 - 1024
}

func tooManyLinks(s Scheme) error {
	return fmt.Errorf("one host has %d SCTP ports for each peer over %s: use fewer nodes, or spread them over hosts", dialPorts(s), s)
}

func (d *Dialer) dialUser(ctx context.Context, source netip.Addr, to destination, ppid uint32) (Conn, error) {
	s, err := d.allocate(source, to, ppid)
	if err != nil {
		return nil, err
	}
	c, err := s.connect(ctx)
	if err != nil {
		s.abort(err)
	}
	return c, err
}

// allocate gives a new association a socket and a port.
func (d *Dialer) allocate(source netip.Addr, to destination, ppid uint32) (*shim, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.IndexFunc(d.blocks[to], func(b *portBlock) bool { return b.count() < blockSize })
	if i < 0 {
		b, err := openBlock(to)
		if err != nil {
			return nil, err
		}
		b.removed = func() { d.dropIfEmpty(to, b) }
		b.start()
		i, d.blocks[to] = len(d.blocks[to]), append(d.blocks[to], b)
	}
	b := d.blocks[to][i]
	r := b.route
	r.local = source.WithZone("")
	for { // the block has a free port, since only allocate takes one
		b.last = (b.last + 1) % blockSize
		if port := b.first + b.last; b.sharing(keyOf(r, to.sctpPort, port)) == 0 {
			s := newShim(&b.endpoint, r, port, to.sctpPort, ppid, newInitFields(), &d.options)
			s.replies = make(chan chunk, 2)
			b.add(s)
			return s, nil
		}
	}
}

func (d *Dialer) dropIfEmpty(to destination, b *portBlock) {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.Index(d.blocks[to], b)
	if i < 0 || b.count() > 0 {
		return
	}
	b.retire()
	if d.blocks[to] = slices.Delete(d.blocks[to], i, i+1); len(d.blocks[to]) == 0 {
		delete(d.blocks, to)
	}
}

func openBlock(to destination) (*portBlock, error) {
	for _, n := range rand.Perm(dialPorts(to.scheme) / blockSize) {
		b := &portBlock{first: uint16(1<<16 - (n+1)*blockSize), last: rand.N[uint16](blockSize)}
		var err error
		b.claim, err = claim(fmt.Sprintf("%s/%d", to.addr, b.first))
		if errors.Is(err, errInUse) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if err = b.open(to); err != nil {
			b.retire()
			return nil, err
		}
		return b, nil
	}
	return nil, tooManyLinks(to.scheme)
}

// open gives a block its socket.
func (b *portBlock) open(to destination) (err error) {
	var raw syscall.RawConn
	if to.scheme == SchemeRaw {
		b.route.remote = netip.AddrPortFrom(to.addr.Addr(), 0)
		b.route.socket, raw, err = dialRaw(to, b.first)
	} else {
		b.route.remote = to.addr
		b.route.socket, raw, err = dialUDP(to)
	}
	if err != nil {
		return err
	}
	b.sockets, b.peer = []socket{b.route.socket}, to.addr.Addr().WithZone("")
	b.undelivered, err = askForICMP(raw, to.local)
	return err
}
