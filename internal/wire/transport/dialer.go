package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"
)

// Dialer opens associations. One serves a whole fleet, whatever its protocols:
// user-space associations to the same peer share its sockets.
type Dialer struct {
	options Options
	open    context.Context
	close   context.CancelFunc

	mu     sync.Mutex
	blocks map[destination][]*portBlock
}

// NewDialer returns a Dialer. It holds nothing until the first Dial.
func NewDialer(o Options) *Dialer {
	d := &Dialer{options: o.withDefaults(), blocks: map[destination][]*portBlock{}}
	d.open, d.close = context.WithCancel(context.Background())
	return d
}

// Dial is DialFrom with the source address that the routing table picks.
func (d *Dialer) Dial(ctx context.Context, a Address) (Conn, error) {
	return d.DialFrom(ctx, netip.Addr{}, a)
}

// DialFrom opens an association from a source address; the zero or unspecified
// address leaves the choice to the routing table. It makes one attempt, which
// lasts until the context's deadline, or four heartbeats if there is none. The
// context governs the handshake only.
func (d *Dialer) DialFrom(ctx context.Context, source netip.Addr, a Address) (Conn, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(d.open, func() { cancel(net.ErrClosed) })()
	if _, bounded := ctx.Deadline(); !bounded {
		defer time.AfterFunc(max(4*d.options.Heartbeat, 2*time.Second), func() { cancel(ErrNoAnswer) }).Stop()
	}

	c, err := d.dial(ctx, chosenSource(source), a)
	if err == nil {
		return c, nil
	}
	if errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, ErrNoAnswer) {
		err = &userError{ErrNoAnswer.Error(), errors.Join(ErrNoAnswer, err)}
	}
	return nil, fmt.Errorf("dial %s: %w", a, explain(err))
}

func (d *Dialer) dial(ctx context.Context, source netip.Addr, a Address) (Conn, error) {
	if d.open.Err() != nil {
		return nil, net.ErrClosed
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	scheme, err := chooseScheme(a, d.options.Notice)
	if err != nil {
		return nil, err
	}
	if scheme == SchemeMem {
		return dialMem(ctx, source, a, d.options)
	}
	if a.Port == 0 {
		return nil, errors.New("port 0 is for listening only: give the peer's port")
	}
	paths, err := pathsTo(ctx, source, a)
	if err != nil {
		return nil, err
	}
	if scheme == SchemeSCTP {
		return dialKernel(ctx, paths, a.Protocol.PPID, d.options)
	}
	to := destination{scheme: scheme, addr: paths[0].remote, sctpPort: a.Port, local: paths[0].local}
	if source.IsValid() {
		to.local = allAddresses(source)
	}
	if scheme == SchemeUDP {
		to.sctpPort = a.Protocol.Port
	}
	return d.dialUser(ctx, source, to, a.Protocol.PPID)
}

// Close ends the dials in progress and refuses new ones. Open associations live
// on until they are closed; a shared socket goes with the last that uses it.
func (d *Dialer) Close() error {
	d.close()
	return nil
}
